"""Finds the strategies, variables and compositions of installed packages."""
