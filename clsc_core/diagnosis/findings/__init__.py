"""What a cause is, and the planner's words for it."""
