"""Coordinates for towns, regions, countries and postcodes, found offline."""
