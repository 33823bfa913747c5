"""The largest input that is read. Each limit is checked before the memory for it is taken."""

from clsc_core.tables.problems import InputError, Problem

MEGABYTE = 1_000_000
MOST_FILE_BYTES = 500 * MEGABYTE
MOST_UNPACKED_BYTES = 1000 * MEGABYTE
MOST_FILES = 500
MOST_ROWS = 20_000_000
MOST_COLUMNS = 16_384
MOST_CSV_CELLS = 150_000_000
MOST_SHEET_CELLS = 20_000_000
MOST_PRODUCTS = 10_000
# Of lanes × products × periods, and of whatever else a table's rows spread over.
MOST_RESOLVED = 30_000_000


def too_large(what: str, size: float, limit: int, advice: str, table: str | None = None) -> InputError:
    """`what` has {} for the size."""
    return InputError([Problem(f"{what.format(f'{size:,.0f}')}, and the limit is {limit:,}. {advice}", table)])
