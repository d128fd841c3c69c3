"""Controllers that need no exact winning region of the whole game, or that may not read all of it."""
