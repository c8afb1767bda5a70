"""The models that come with cropweave, and their parameter sets."""
