"""The second step: which table each grid is, what its columns mean, which are unused, and the form of a question."""
