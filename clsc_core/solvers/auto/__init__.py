"""The default solver: an adaptive large neighbourhood search, beside a prover that bounds the optimum."""
