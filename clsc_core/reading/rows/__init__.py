"""The rows that each sheet gives to a table: where each came from, which are totals, and how they are joined."""
