"""One design for several futures: a two-stage stochastic program, and the designs that it is set against."""
