"""The two hosts of the passes: a system Yosys through the shim, and the embedded Yosys of pyosys."""
