"""The text of a CSV file to a grid of text."""

import csv
import io
import re
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from clsc_core.reading.files.grid import Grid, Unreadable, frame_of_rows
from clsc_core.reading.vocabulary.headers import header_score
from clsc_core.tables.categories import mapped
from clsc_core.tables.csv_files import unguarded
from clsc_core.tables.limits import MOST_COLUMNS, MOST_CSV_CELLS, MOST_ROWS

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_BLOCK_BYTES = 2**22
_ONE_NUMBER = r"[^\w,;\t|]*\d[\d. ]*(,\d+)?[^\w,;\t|]*"
_SAMPLE_BYTES, _SAMPLE_ROWS, _BATCH_ROWS = 400_000, 50, 20_000


def fill_from_utf8(grid: Grid, data: bytes, as_categories: bool = False) -> None:
    """With `as_categories`, the columns of a large file hold each text once, which saves time and memory."""
    # A byte-order mark stays, since cutting it off would copy the file.
    data = data.rstrip(b"\x1a\0")
    if b"\0" in data:
        raise Unreadable('The file is not text. Save it again as "CSV UTF-8".')
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # A spreadsheet hides this line, and does not count it.
    if stated := re.match(rb'(?:\xef\xbb\xbf)?"?sep=([,;\t|])"?[,;\t|]*\n', data, re.IGNORECASE):
        data = data[stated.end() :]
    lines = data.count(b"\n")
    if not data.endswith(b"\n"):
        lines += 1
    if lines > MOST_ROWS:
        raise Unreadable(
            f"The file has {lines:,} rows, and the limit is {MOST_ROWS:,}. Let a role stand for its sites."
        )
    separator = (
        stated[1].decode() if stated else _likeliest_separator(data[:_SAMPLE_BYTES].decode("utf-8-sig", "ignore"))
    )
    cells = _regular_cells(data, separator, lines, as_categories and lines > _BATCH_ROWS)
    if cells is None:
        cells, grid.widths = _any_cells(data.decode("utf-8-sig"), separator)
    if b"'" in data or (b'"' in data and b'="' in data):
        cells = pd.DataFrame({position: mapped(column, _as_meant) for position, column in cells.items()}, copy=False)
    grid.cells = cells.set_axis(cells.index + 1)
    grid.separator = separator if cells.shape[1] > 1 else ""
    if grid.separator not in ("", ","):
        grid.guess(f"Columns are separated by {SEPARATORS[separator]}.")


def _as_meant(text: pd.Series) -> pd.Series:
    """A cell such as ="00123" is how exports keep a spreadsheet from dropping the zeros."""
    if not text.str.startswith(("'", '="')).any():
        return text
    return unguarded(text.str.replace(r'^="([^"]*)"$', r"\1", regex=True))


def _likeliest_separator(text: str) -> str:
    sample = (line for line in text.split("\n") if line.strip(" ,;\t|"))
    lines = list(islice(sample, _SAMPLE_ROWS)) or [""]
    # A lone column of numbers with decimal commas has no separator at all.
    is_lone = not any(each in lines[0] for each in SEPARATORS) and header_score(lines[:1])
    if is_lone and all(re.fullmatch(_ONE_NUMBER, line) for line in lines[1:]):
        return ";"

    def merit(separator: str) -> tuple[int, bool, float, int, int]:
        rows = [_cells_of(line, separator) for line in lines]
        widths = [len(row) for row in rows]
        scores = [header_score(row) if len(row) > 1 else 0 for row in rows]
        if max(scores):
            header = int(np.argmax(scores))
        else:
            # With no known header, the first of the rows that have the commonest width stands in for it.
            commonest = max(reversed(widths), key=widths.count)
            header = widths.index(commonest)
        fitting = np.mean([width <= widths[header] for width in widths[header:]])
        return max(scores), widths[header] > 1, float(fitting), -header, widths[header]

    return max(SEPARATORS, key=merit)


def _cells_of(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _check_size(rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise Unreadable(f"A row has {columns:,} cells, and the limit is {MOST_COLUMNS:,}. List them in rows instead.")
    if rows * columns > MOST_CSV_CELLS:
        raise Unreadable(f"The file has more than the limit of {MOST_CSV_CELLS:,} cells. Remove unused columns.")


def _regular_cells(data: bytes, separator: str, lines: int, as_categories: bool) -> pd.DataFrame | None:
    """Quickly, if each line is one row and all are equally wide."""
    end = data.find(b"\n")
    first_line = (data[:end] if end >= 0 else data).decode("utf-8-sig")
    width = len(_cells_of(first_line, separator)) if '"' in first_line else first_line.count(separator) + 1
    _check_size(lines, width)
    if b'"' in data and (f'{separator} "'.encode() in data or data.count(b'"') % 2):
        return None
    names = [str(number) for number in range(width)]
    kind = pa.dictionary(pa.int32(), pa.large_string()) if as_categories else pa.large_string()
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=lines > _BATCH_ROWS, block_size=_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, kind), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != lines:
        return None
    if not as_categories:
        return table.to_pandas().set_axis(range(width), axis=1)
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        return pd.DataFrame(dict(enumerate(pool.map(_categories, table.columns))), copy=False)


def _categories(column: pa.ChunkedArray) -> pd.Series:
    """Plain text where most cells differ, as numbers of documents do."""
    if sum(len(chunk.dictionary) for chunk in column.chunks) > len(column) / 3:
        return column.cast(pa.large_string()).to_pandas()
    coded = column.combine_chunks()
    return pd.Series(pd.Categorical.from_codes(coded.indices.to_numpy(), coded.dictionary.to_pandas(), validate=False))


def _any_cells(text: str, separator: str) -> tuple[pd.DataFrame, np.ndarray]:
    unpadded = re.sub(rf'" +(?=[{separator}\n]|\Z)', '"', text) if '" ' in text else text
    for attempt in dict.fromkeys([text, unpadded]):
        reader = csv.reader(io.StringIO(attempt), delimiter=separator, skipinitialspace=True, strict=True)
        batches, widths, widest = [], [], 0
        rows: list[list[str]] = []
        try:
            for row in reader:
                rows.append(row)
                widths.append(len(row))
                if len(row) > widest or len(rows) == _BATCH_ROWS:
                    widest = max(widest, len(row))
                    _check_size(len(widths), widest)
                    batches.append(frame_of_rows(rows, "str"))
                    rows = []
        except csv.Error:
            continue
        return pd.concat([*batches, frame_of_rows(rows, "str")], ignore_index=True), np.array(widths)
    raise Unreadable('A quote (") is opened and not closed. Close it or remove it.', len(widths) + 1)
