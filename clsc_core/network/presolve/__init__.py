"""What can be known before a solve: variable bounds, dominated arcs, reachability and unboundedness."""
