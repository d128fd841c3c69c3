"""The passes, from their arguments to the changed design and the report."""
