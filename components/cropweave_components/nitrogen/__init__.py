"""Nitrogen in the crop."""
