"""The papers' eight methods, a module for each."""
