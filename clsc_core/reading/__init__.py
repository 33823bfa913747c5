"""From files as planners save them to the tables of the format, with an account of each guess."""
