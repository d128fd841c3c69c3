"""Makes a correct controller smaller."""
