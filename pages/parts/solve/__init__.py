"""The parts of the Solve page. Other pages use them to start and follow a solve."""
