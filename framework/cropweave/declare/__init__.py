"""What a scientist writes: strategies, their ports, units and ranges."""
