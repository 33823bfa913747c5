"""From discrete choices to a plan: a linear program settles the amounts, and compiled code costs them."""
