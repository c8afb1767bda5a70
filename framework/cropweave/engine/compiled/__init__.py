"""The compiled engine, which turns a driver into machine code through Numba."""
