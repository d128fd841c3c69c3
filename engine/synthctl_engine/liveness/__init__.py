"""Games with goals that must be met again and again, under fairness: GR(1).

A controller comes from the safety game with a bound on each wait. A loss there proves nothing, so the verdict
`unrealizable` comes from the fixpoint.
"""
