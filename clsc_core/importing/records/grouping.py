"""Sums over millions of lines, by whole-number codes."""

import numpy as np
import pandas as pd


def codes_of(cells: pd.Series) -> np.ndarray:
    """From -1, for an empty cell."""
    if isinstance(cells.dtype, pd.CategoricalDtype):
        return cells.cat.codes.to_numpy()
    return cells.to_numpy() if cells.dtype.kind == "i" else pd.factorize(cells)[0]


def groups_of(frame: pd.DataFrame, *columns: str) -> tuple[np.ndarray, np.ndarray]:
    """Each line's group, numbered as they first appear, and each group's first line."""
    key, size = np.zeros(len(frame), np.int64), 1
    for name in columns:
        codes = codes_of(frame[name])
        width = int(codes.max(initial=-1)) + 2
        if size * width >= 2**62:
            key = pd.factorize(key)[0]
            size = len(frame)
        if width > 1:
            key, size = key * width + codes + 1, size * width
    group, distinct = pd.factorize(key)
    first = np.empty(len(distinct), np.int64)
    first[group[::-1]] = np.arange(len(group))[::-1]
    return group, first


def sums(group: np.ndarray, values: "np.ndarray | pd.Series", size: int = 0) -> np.ndarray:
    """nan for a group that has no number at all."""
    values = np.asarray(values, float)
    is_empty = np.isnan(values)
    if not is_empty.any():
        return np.bincount(group, values, size).astype(float)
    size = max(size, int(group.max()) + 1)
    filled = group[~is_empty]
    return np.where(np.bincount(filled, minlength=size) > 0, np.bincount(filled, values[~is_empty], size), np.nan)


def totals_by(frame: pd.DataFrame, keys: list[str], figures: list[str]) -> pd.DataFrame:
    group, first = groups_of(frame, *keys)
    found = frame[keys].iloc[first].reset_index(drop=True)
    return found.assign(**{name: sums(group, frame[name], len(first)) for name in figures})
