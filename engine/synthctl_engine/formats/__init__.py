"""Games from and to files and py-aiger."""
