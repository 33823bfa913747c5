"""Columns that are known by their cells: the codes and names that one sheet shares with another."""

from collections.abc import Sequence

from clsc_core.importing.sources import vocabulary as kinds
from clsc_core.importing.sources.columns import FIGURE_COLUMNS, LINES, SAMPLE
from clsc_core.importing.sources.dates import holds_dates
from clsc_core.importing.sources.source import Source, id_key
from clsc_core.importing.sources.vocabulary import ADDRESS
from clsc_core.tables.cells import clean_text

# Each list's key, and the column of the lines that refers to it.
LISTS = {
    kinds.SITES: ("site", "origin"),
    kinds.ITEMS: ("product", "product"),
    kinds.CUSTOMERS: ("customer", "customer"),
}


def keys_in(source: Source, position: int | None) -> set[str]:
    if position is None:
        return set()
    return set(map(id_key, clean_text(source.distinct(position)[1].head(100_000)).dropna()))


def sample_of(source: Source, position: int) -> list[str]:
    return list(map(id_key, clean_text(source.sheet.body[position].head(SAMPLE).dropna()).dropna()))


def share_in(sample: Sequence[str], keys: set[str]) -> float:
    return sum(each in keys for each in sample) / max(len(sample), 1)


def key_by_lines(source: Source, sources: Sequence[Source]) -> None:
    """A list with several ids is keyed by the one that the lines use."""
    key, column = LISTS[source.kind]
    used = [
        name
        for each in sources
        if each.kind in LINES and column in each
        for name in sample_of(each, each.columns[column])
    ]
    taken = {at for name, at in source.columns.items() if name in (*ADDRESS, *FIGURE_COLUMNS)}
    shares = {at: share_in(used, keys_in(source, at)) for at in source.sheet.body if at not in taken}
    best = max(shares, key=shares.__getitem__, default=None)
    if best is not None and shares[best] > max(0.5, shares.get(source.columns.get(key, -1), 0)):
        source.columns = {name: at for name, at in source.columns.items() if at != best} | {key: best}


def by_cells(source: Source, sources: Sequence[Source]) -> None:
    """A column with an unknown header is known by its dates, or by names that the lists have."""
    lists = {column: (kind, key) for kind, (key, column) in LISTS.items()}
    for column in ("date", *lists):
        if column in source or f"{column}_name" in source:
            continue
        free = [at for at in source.sheet.body if at not in source.columns.values()]
        if column == "date":
            fitting = [at for at in free if holds_dates(clean_text(source.sheet.body[at].head(SAMPLE)))]
        else:
            kind, key = lists[column]
            own = [each for each in sources if each.kind == kind]
            keys = set().union(
                *(keys_in(each, each.columns.get(name)) for each in own for name in (key, "name", "customer_name"))
            )
            fitting = [at for at in free if keys and share_in(sample_of(source, at), keys) > 0.9]
        if fitting:
            source.columns[column] = fitting[0]


def link_invoices(source: Source, sources: Sequence[Source]) -> None:
    """An invoice has several numbers, and the one that counts is the one that the lines have too."""
    lines = [each for each in sources if each.kind == kinds.SHIPMENTS]
    keys = set().union(*(keys_in(each, each.columns.get("shipment")) for each in lines))
    free = [at for at in source.sheet.body if at != source.columns.get("freight")]
    shares = {at: share_in(sample_of(source, at), keys) for at in free}
    if shares and max(shares.values()) > 0:
        source.columns["shipment"] = max(shares, key=shares.__getitem__)
