"""Why a game is unrealizable, what would cure it, and which parts of a realizable one do nothing."""
