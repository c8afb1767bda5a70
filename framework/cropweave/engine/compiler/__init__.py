"""Compiles a subset of Python to machine code that runs several members side by side. It knows nothing of models."""
