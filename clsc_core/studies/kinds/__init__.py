"""A module for each kind of study, with its options, points and findings, and the helpers that it alone needs."""
