"""The benchmark: `python -m bench --help`. It runs synthctl as a user does and imports none of it."""


class BenchError(Exception):
    """Shown as it is, with no traceback."""
