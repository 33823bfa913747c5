"""What all workers of a search share: the tuning, the shared state and the statistics."""
