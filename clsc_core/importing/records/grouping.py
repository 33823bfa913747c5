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
        least, most = (int(codes.min()), int(codes.max())) if len(codes) else (0, 0)
        if least == most:
            continue
        if size * (most - least + 1) >= 2**62:
            key, size = pd.factorize(key)[0], len(frame)
        # In place, since new memory costs more than the sums.
        key *= most - least + 1
        key += codes
        key -= least
        size *= most - least + 1
    # Without a hint, the table of keys starts as large as the lines and no longer fits the processor's cache.
    group, _ = pd.factorize(key, size_hint=min(size, len(frame), 2**15))
    is_new = np.ones(len(group), bool)
    np.greater(group[1:], np.maximum.accumulate(group[:-1]), out=is_new[1:])
    return group, np.flatnonzero(is_new)


def sums(group: np.ndarray, values: "np.ndarray | pd.Series", size: int = 0) -> np.ndarray:
    """nan for a group that has no number at all."""
    values = np.asarray(values, float)
    is_empty = np.isnan(values)
    if not is_empty.any():
        return np.bincount(group, values, size).astype(float)
    if is_empty.all():
        return np.full(max(size, int(group.max()) + 1), np.nan)
    totals = np.bincount(group, np.where(is_empty, 0, values), size)
    lacking = np.bincount(group[is_empty], minlength=len(totals))
    return np.where(lacking < np.bincount(group, minlength=len(totals)), totals, np.nan)


def totals_by(frame: pd.DataFrame, keys: list[str], figures: list[str]) -> pd.DataFrame:
    group, first = groups_of(frame, *keys)
    found = frame[keys].iloc[first].reset_index(drop=True)
    return found.assign(**{name: sums(group, frame[name], len(first)) for name in figures})


def text_rows(lines: pd.DataFrame, rows: np.ndarray, columns: list[str]) -> pd.DataFrame:
    """These lines' cells, with "" for empty text."""
    picked = lines[columns].iloc[rows].reset_index(drop=True)
    texts = [name for name in columns if picked[name].dtype == "category"]
    return picked.assign(**{name: picked[name].astype("str").fillna("") for name in texts})
