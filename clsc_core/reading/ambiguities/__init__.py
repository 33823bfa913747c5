"""What could be read in two ways that cost differently, and so becomes a question unless the files settle it."""
