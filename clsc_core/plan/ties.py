"""Who comes first, where several may."""

import pandas as pd

from clsc_core.wording import listing, percent

# Smaller differences are a solver's rounding.
_ROUNDING = 1e-7


def highest(values: pd.Series) -> list:
    """The labels of all values that tie for the largest, in their order."""
    top = values.max()
    return list(values.index[values >= top - _ROUNDING * max(abs(top), 1e-2)])


def lowest(values: pd.Series) -> list:
    return highest(-values)


def largest_sentence(amounts: pd.Series, noun: str, with_share: bool = False) -> str:
    """A sentence to append, with all that tie. An income or a credit is no candidate, and makes shares meaningless."""
    if amounts.max() <= 0:
        return ""
    names = highest(amounts)
    is_tie = len(names) > 1
    lead = f" The largest {noun}s are {listing(names)}" if is_tie else f" The largest {noun} is {names[0]}"
    if with_share and amounts.min() >= 0:
        share = f"{percent(amounts.max() / amounts.sum())} of the total"
        return f"{lead}, each {share}." if is_tie else f"{lead}, {share}."
    return f"{lead}, equally." if is_tie else f"{lead}."
