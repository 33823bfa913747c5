"""Networks, scenarios and runs, saved as they change."""
