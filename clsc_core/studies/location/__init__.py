"""Continuous location: the best places for sites anywhere, by distance and by coverage."""
