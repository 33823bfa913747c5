"""Today: history as it was shipped, and the best routing through the sites that are there."""
