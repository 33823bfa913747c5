"""The second step: which table each grid is, and what each of its columns means."""
