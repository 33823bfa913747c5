"""The names that a network declares, and their order."""
