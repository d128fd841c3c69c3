"""From the user's source files to a module in the host's design."""
