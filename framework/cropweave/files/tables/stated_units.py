"""Moved to `declare`."""

from cropweave.declare.stated_units import find_conversion as find_conversion
