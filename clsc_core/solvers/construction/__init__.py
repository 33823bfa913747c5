"""Construction and repair: goods are placed one order at a time, in compiled code."""
