"""Scenarios: their changes as they are read, edited and applied."""
