"""Reads, checks and holds weather, whatever its format."""
