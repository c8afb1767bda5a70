"""Leaf area and the structure that bears it."""
