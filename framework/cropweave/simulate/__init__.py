"""Runs a model on weather, soil and management, and holds the result."""
