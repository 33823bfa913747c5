"""Frames to CSV bytes that a spreadsheet opens safely."""

import pandas as pd

from clsc_core.tables.problems import cell_text

# A spreadsheet runs such text as a formula. An apostrophe in front keeps it text.
_FORMULA = r"'*[=+\-@\t\r]"
_NEGATIVE_NUMBER = r"-(0|[1-9][0-9]*)(\.[0-9]+)?(e[+-][0-9]+)?"


def unguarded(text: pd.Series) -> pd.Series:
    return text.mask(text.str.match("'" + _FORMULA), text.str[1:])


def _guard(text: pd.Series) -> pd.Series:
    return text.mask(text.str.match(_FORMULA) & ~text.str.fullmatch(_NEGATIVE_NUMBER), "'" + text)


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """UTF-8 at full precision. Excel needs a byte-order mark to show accents, so only then is there one."""
    safe = frame.copy()
    for name in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = _guard(safe[name].astype("str"))
    safe.columns = _guard(pd.Series(safe.columns, dtype="str"))
    text = safe.to_csv(index=False, lineterminator="\n", float_format=cell_text)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
