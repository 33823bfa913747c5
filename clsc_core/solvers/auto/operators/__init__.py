"""The operators of the adaptive large neighbourhood search, and their protocol."""
