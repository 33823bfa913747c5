"""The board pack: slides whose text, tables, charts and maps can all be edited in PowerPoint."""
