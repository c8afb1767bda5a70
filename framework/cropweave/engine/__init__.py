"""Generates the driver of a wired model, and runs it in Python or as machine code."""
