"""What the designer reads: why a monitor is unrealizable, or what its controller does."""
