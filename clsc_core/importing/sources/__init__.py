"""Which record each file holds, and its columns as names, numbers and dates."""
