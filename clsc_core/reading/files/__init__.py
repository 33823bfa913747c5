"""The first step: from bytes to grids of cells, and the mapping file that guides it."""
