"""The gain of mass, and its division among organs."""
