"""What every solver shares: the incumbent, the clock, declared parameters and compiled loops."""
