"""Simulated annealing on the flows of a plan, seen as a fixed-charge network flow problem."""
