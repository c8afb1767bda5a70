"""The compiled engine, which hands a driver to the compiler and runs the machine code."""
