"""Puts strategies together, checks their wiring and orders them."""
