"""What the eight methods share: fitness, selection, stopping rules and the main loop."""
