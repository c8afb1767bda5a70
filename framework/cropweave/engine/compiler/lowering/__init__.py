"""Turns the typed tree into LLVM's IR, for one lane or for several. The IR suits any 64-bit processor."""
