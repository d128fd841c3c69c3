"""Safety games, their certificates and results, and the cost of a controller."""
