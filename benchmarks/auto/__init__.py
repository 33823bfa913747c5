"""`auto` against `exact` and a textbook MILP."""
