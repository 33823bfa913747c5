"""The format, declared once, and the reading, checking and writing of its tables."""
