"""A plan, its costing and its audit, and the tables of a result."""
