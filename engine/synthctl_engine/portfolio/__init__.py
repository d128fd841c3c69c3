"""Which methods run, the default method, and the cache of results."""
