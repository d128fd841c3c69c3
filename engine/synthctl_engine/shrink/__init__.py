"""The default way to a small controller: learn covers on BDDs, then rewire the circuit in its closed loop."""
