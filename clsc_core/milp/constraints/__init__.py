"""The variables, the constraints of each rule, and the one list of rules."""
