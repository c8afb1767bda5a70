"""Radiation in a canopy: what its leaves intercept and absorb."""
