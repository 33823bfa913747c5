"""What an import assumes and asks, and what the planner answers."""
