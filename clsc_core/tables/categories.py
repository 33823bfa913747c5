"""Columns of text that hold each distinct text once."""

from collections.abc import Callable

import numpy as np
import pandas as pd


def recoded(codes: np.ndarray, texts: "pd.Series | list") -> pd.Categorical:
    """The categorical in which code `i` is `texts[i]`. Texts may repeat or be missing, and so is code -1."""
    new, distinct = pd.factorize(pd.Series(texts, dtype="str"))
    narrow = np.append(new, -1).astype(np.min_scalar_type(-len(distinct) - 2))
    return pd.Categorical.from_codes(narrow.take(codes), distinct, validate=False)


def mapped(cells: pd.Series, change: Callable[[pd.Series], pd.Series]) -> pd.Series:
    """`change` takes and gives text. Of a categorical it sees each text once."""
    if not isinstance(cells.dtype, pd.CategoricalDtype):
        return change(cells)
    texts = pd.Series(cells.cat.categories)
    changed = change(texts)
    return cells if changed.equals(texts) else pd.Series(recoded(cells.cat.codes.to_numpy(), changed), cells.index)
