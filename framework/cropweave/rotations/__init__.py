"""Runs crops in sequence on one field, carrying its soil from each to the next."""
