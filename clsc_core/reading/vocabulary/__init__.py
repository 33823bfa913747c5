"""The words that files use for tables, columns and units."""
