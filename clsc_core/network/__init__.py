"""Tables resolved into frozen arrays, and generators of networks."""
