"""The construction heuristic, which routes one order at a time in compiled code, and the decoder that runs it."""
