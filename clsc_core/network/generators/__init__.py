"""Seeded random networks: from the ranges that each paper prints, and on a map."""
