"""Generates the driver of a wired model, and runs it in Python or compiled."""
