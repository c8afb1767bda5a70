"""Clocks: the times of day at which sub-daily strategies run."""
