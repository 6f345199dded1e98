"""An account, its factors and its periods."""
