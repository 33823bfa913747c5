"""Who comes first, where several may."""

import pandas as pd

# Smaller differences are a solver's rounding.
_ROUNDING = 1e-7


def highest(values: pd.Series) -> list:
    """The labels of all values that tie for the largest, in their order."""
    top = values.max()
    return list(values.index[values >= top - _ROUNDING * max(abs(top), 1e-2)])


def lowest(values: pd.Series) -> list:
    return highest(-values)
