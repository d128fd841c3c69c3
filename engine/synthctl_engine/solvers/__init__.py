"""The outside solvers, in the engine's literals: SAT, BDDs, ABC and QBF."""
