"""The network's tables, made from the records."""
