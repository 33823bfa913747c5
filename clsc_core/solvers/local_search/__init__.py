"""Improve a design by small moves."""
