"""Compares models with measurements."""
