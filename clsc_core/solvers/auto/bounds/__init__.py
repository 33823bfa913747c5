"""Lower bounds for networks of any size, by row and column generation and branch and bound."""
