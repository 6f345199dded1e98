"""The web project: settings, the command line, and thin views over `cases`."""
