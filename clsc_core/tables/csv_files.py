"""Frames to CSV bytes that a spreadsheet opens safely."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from clsc_core.tables.problems import cell_text

# A spreadsheet runs such text as a formula. An apostrophe in front keeps it text.
_FORMULA = r"'*[=+\-@\t\r]"
_NEGATIVE_NUMBER = r"-(0|[1-9][0-9]*)(\.[0-9]+)?(e[+-][0-9]+)?"


def unguarded(text: pd.Series) -> pd.Series:
    return text.mask(text.str.match("'" + _FORMULA), text.str[1:])


def _guard(text: pd.Series) -> pd.Series:
    return text.mask(text.str.match(_FORMULA) & ~text.str.fullmatch(_NEGATIVE_NUMBER), "'" + text)


def _quoted(text: pd.Series) -> pd.Series:
    return text.mask(text.str.contains(r'[",\r\n]'), '"' + text.str.replace('"', '""') + '"')


def _written(cells: pd.Series) -> pa.Array:
    """Each distinct value is worked on once, which is what makes a table of a million rows quick."""
    codes, values = (cells if pd.api.types.is_numeric_dtype(cells) else cells.astype("str")).factorize()
    if pd.api.types.is_numeric_dtype(cells):
        texts = list(map(cell_text, values.tolist()))
    else:
        texts = _quoted(_guard(pd.Series(values, dtype="str"))).tolist()
    return pa.array([*texts, ""], pa.large_string()).take(np.where(codes < 0, len(texts), codes))


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """UTF-8 at full precision. Excel needs a byte-order mark to show accents, so only then is there one."""
    lines = [",".join(_quoted(_guard(pd.Series(frame.columns, dtype="str"))))]
    if not frame.empty:
        columns = [_written(cells) for _, cells in frame.items()]
        lines += pc.binary_join_element_wise(*columns, pa.scalar(",", pa.large_string())).to_pylist()
    if frame.shape[1] == 1:
        # Else it would be an empty line, and no row.
        lines = [line or '""' for line in lines]
    text = "\n".join(lines) + "\n"
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
