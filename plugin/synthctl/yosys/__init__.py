"""What the passes need of a Yosys, and how they borrow its design."""
