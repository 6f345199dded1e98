"""Loading files of several kinds together, each through its ordinary import."""
