"""Runs a model over many parameters, sites, years and managements at once."""
