"""Thermal time and the stages of development."""
