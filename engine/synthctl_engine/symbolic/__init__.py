"""Sets of states and moves: as BDDs, as samples, and bounded by mutexes."""
