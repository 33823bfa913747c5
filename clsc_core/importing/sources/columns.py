"""What a sheet's columns mean, by their headers or as the planner says."""

from dataclasses import replace

import pandas as pd

from clsc_core.importing.assumptions.account import Account, Blank
from clsc_core.importing.sources import vocabulary as kinds
from clsc_core.importing.sources.dates import holds_dates
from clsc_core.importing.sources.keywords import column_by_words
from clsc_core.importing.sources.source import Source
from clsc_core.importing.sources.units import M3, size_named
from clsc_core.importing.sources.vocabulary import COLUMNS, column_named
from clsc_core.tables.cells import clean_text

NOT_USED = "not used"
LINES = (kinds.SHIPMENTS, kinds.RETURNS)
DESTINATION = ("customer", "customer_name", "city", "postcode", "latitude")
AMOUNTS = ("quantity", "weight", "pallets")
FIGURE_COLUMNS = {
    *AMOUNTS,
    "unit_weight",
    "volume",
    "freight",
    "surcharge",
    "distance",
    "latitude",
    "longitude",
    "rent",
}
FIGURE_COLUMNS |= {"capacity", "handling", "opening_cost", "units_per_pallet", "value", "area", "overhead"}
SAMPLE = 300
_BY_WORDS = 10_000  # the rank of a header that is no known phrase


def spoken(column: str) -> str:
    return column.replace("_", " ").replace("origin", "ship-from")


def column_blanks(source: Source, account: Account) -> list[Blank]:
    if source.kind not in COLUMNS:
        return []
    choices = [NOT_USED, *map(spoken, COLUMNS[source.kind])]
    found = {position: spoken(name) for name, position in source.columns.items()}
    return [
        account.choice(f"column/{source.label}/{header}", header, choices, found.get(at, NOT_USED))
        for at, header in enumerate(source.unique_headers())
    ]


def spare_columns(source: Source, account: Account, *meanings: str) -> list[Blank]:
    """The unused columns that could have one of these meanings."""
    return [
        replace(blank, choices=(NOT_USED, *map(spoken, meanings)))
        for at, blank in enumerate(column_blanks(source, account))
        if blank.text == NOT_USED and (meanings[0] not in FIGURE_COLUMNS or _holds_figures(source.sheet.body[at]))
    ]


def by_answers(source: Source, account: Account) -> None:
    meanings = {spoken(name): name for name in COLUMNS.get(source.kind, ())}
    ordered = sorted(enumerate(column_blanks(source, account)), key=lambda each: each[1].is_answered)
    source.columns = {meanings[blank.text]: at for at, blank in ordered if blank.text != NOT_USED}


def by_headers(source: Source, kind: str) -> dict[str, int]:
    if kind not in COLUMNS:
        return {}
    best: dict[str, list[tuple[int, int, int]]] = {}
    for position, header in enumerate(source.sheet.headers):
        if match := _meaning(header, source.sheet.body[position], kind):
            # Of "Weight" and "Weight (kg)", or "Customer" and "Customer no.", the latter says more.
            best.setdefault(match[0], []).append((match[1], -len(header), position))
    columns = {column: min(found)[2] for column, found in best.items()}
    volume = source.sheet.headers[columns["volume"]] if "volume" in columns else ""
    # Planners call a quantity a volume too.
    if kind in LINES and "quantity" not in columns and "vol" in volume.casefold() and not size_named(volume, M3):
        columns["quantity"] = columns.pop("volume")
    for code, name in (("customer", "customer_name"), ("site", "name")):
        if len(best.get(code, ())) > 1 and name not in columns:
            first, second = sorted(best[code])[:2]
            if first[0] == second[0]:
                columns[name] = second[2]
    return columns


def _meaning(header: str, cells: pd.Series, kind: str) -> tuple[str, int] | None:
    """The column that the header names and the cells allow, with its rank."""
    if cells.head(SAMPLE).isna().all() and cells.isna().all():
        return None
    by_words = column_by_words(header, COLUMNS[kind])
    for column, rank in filter(None, [column_named(header, kind), (by_words, _BY_WORDS) if by_words else None]):
        if column == "date" and (by_words != "date" or rank == _BY_WORDS):
            fits = holds_dates(clean_text(cells.head(SAMPLE)))
        elif column in FIGURE_COLUMNS:
            fits = _holds_figures(cells)
        else:
            fits = not (rank == _BY_WORDS and column in ("origin", "customer") and _has_decimals(cells))
        if fits:
            return ("area" if (column, by_words) == ("option", "area") else column), rank
        if column == "quantity":
            return "quantity_unit", rank  # A column Unit holds a count in some files, and EA or CS in others.
    return None


def _has_decimals(cells: pd.Series) -> bool:
    return bool(clean_text(cells.head(SAMPLE)).str.fullmatch(r"\W*\d+[.,]\d+\W*").any())


def _holds_figures(cells: pd.Series) -> bool:
    sample = clean_text(cells.head(20 * SAMPLE).dropna().head(SAMPLE))
    return sample.empty or sample.str.match(r"\W*([A-Z]{3} ?)?\d").mean() > 0.4
