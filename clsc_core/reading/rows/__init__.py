"""The rows that each sheet gives to a table, and how several sheets' rows are joined."""
