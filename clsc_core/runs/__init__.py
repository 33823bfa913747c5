"""Solves in a child process, so that a time limit, Stop or a crash always leaves the best plan."""
