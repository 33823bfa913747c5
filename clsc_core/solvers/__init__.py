"""The solvers, and the one contract that they keep."""
