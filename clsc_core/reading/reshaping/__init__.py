"""The third step: from a sheet of any shape to rows of the format's tables."""
