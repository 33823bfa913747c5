"""Proofs that there is no plan which need no solver."""
