"""From typed tables to arrays, with a module for each table."""
