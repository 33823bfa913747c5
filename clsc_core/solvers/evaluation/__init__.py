"""From discrete choices to a plan: a linear program finds the quantities, and compiled code costs them."""
