"""Writes the driver: the Python source of one day, which both engines run."""
