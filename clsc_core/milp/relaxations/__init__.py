"""Models whose optimum is a lower bound on the cost of any plan."""
