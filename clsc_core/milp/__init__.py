"""The network as one sparse mixed-integer program, and the engines that solve it."""
