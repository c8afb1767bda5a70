"""The functions that compiled code may call, written in the subset itself on top of a few primitives."""
