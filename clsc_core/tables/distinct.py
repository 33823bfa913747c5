"""The distinct names in a column. A million rows are gone through once, however many checks ask."""

import weakref
from collections.abc import Iterable

import numpy as np
import pandas as pd

# By the identity of the Arrow array that holds the text, which never changes.
_known: dict[int, tuple[np.ndarray, list[str]]] = {}


def coded(cells: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Each cell's position among the distinct names, -1 if it is empty; and those names, as they first appear."""
    # astype is slow even when it has nothing to do.
    is_text = isinstance(cells.array, pd.arrays.ArrowStringArray)
    text = (cells if is_text else cells.astype("str")).array.__arrow_array__()
    if text.null_count == len(text):
        return np.broadcast_to(np.int64(-1), len(text)), []
    if id(text) not in _known:
        codes, names = cells.factorize()
        codes.flags.writeable = False
        _known[id(text)] = codes, names.tolist()
        weakref.finalize(text, _known.pop, id(text), None)
    return _known[id(text)]


def distinct(cells: pd.Series) -> list[str]:
    return list(coded(cells)[1])


def among(cells: pd.Series, names: Iterable[str]) -> np.ndarray:
    codes, own = coded(cells)
    wanted = set(names)
    # An empty cell has the code -1, which picks the False at the end.
    found = np.array([*(name in wanted for name in own), False])
    return found[codes] if found.any() else np.zeros(len(codes), bool)
