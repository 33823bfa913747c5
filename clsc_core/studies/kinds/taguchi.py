"""Taguchi's orthogonal arrays with three levels, and the levels at which each method's parameters are tried."""

from itertools import product

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints

_RATES = (0.1, 0.3, 0.5)
# The last five are Table 3 of the robust paper, which prints 0.9 twice for `cooling`. The other papers give no
# levels, so those lie around their values.
LEVELS: dict[str, dict[str, tuple[float, ...]]] = {
    "aco": {
        "ants": (25, 50, 100),
        "alpha": (1, 2, 3),
        "beta": (2, 5, 8),
        "persistence": (0.7, 0.8, 0.9),
        "deposit": (100, 500, 1000),
    },
    "scant": {"ants": (2, 10, 20), "alpha": (0.5, 1, 2), "beta": (2, 4, 6), "persistence": (0.8, 0.9, 0.98)},
    "memetic": {"population": (30, 60, 120), "crossover_rate": (0.3, 0.5, 0.8), "local_searches": (1, 5, 20)},
    "ga": {"population": (50, 100, 200), "arithmetic_rate": _RATES, "blend_rate": _RATES, "mutation_rate": _RATES},
    "ica": {"countries": (100, 150, 200), "empires": (20, 30, 40), "revolution_rate": _RATES, "deflection": _RATES},
    "pso": {"particles": (50, 100, 200), "damping": _RATES, "own_pull": (1.5, 2, 3), "swarm_pull": (1.5, 2, 3)},
    "abc": {"bees": (100, 150, 200), "limit": (50, 100, 150)},
    "sa": {"temperature": (1000, 1500, 2000), "cooling": (0.8, 0.85, 0.9)},
}
# Each column is a sum, modulo 3, of the digits of the row's number. The independent ones come first, so that few
# parameters are not mixed up with each other's interactions.
_COLUMNS = {
    "L9": ("10", "01", "11", "21"),
    "L27": ("100", "010", "001", "111", "211", "121", "221", "110", "210", "101", "201", "011", "021"),
}
ARRAYS = {name: len(columns) for name, columns in _COLUMNS.items()}


def orthogonal_array(name: str) -> Ints:
    """A row for each trial and a column for each parameter, of the levels 0, 1 and 2."""
    weights = np.array([[int(digit) for digit in column] for column in _COLUMNS[name]])
    row_digits = np.array(list(product(range(3), repeat=weights.shape[1])))
    return (row_digits @ weights.T) % 3


def signal_to_noise(responses: Floats) -> float:
    """In decibels, where smaller responses are better."""
    return float(-10 * np.log10(np.mean(np.square(responses)))) + 0.0
