"""Layered soils, from tables, DSSAT files or a texture."""
