"""The parts of a plan that a sub-MIP decides anew."""
