"""Which record each sheet holds, and what its columns mean."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from clsc_core.importing.assumptions.account import Account, Blank
from clsc_core.importing.sources import vocabulary as kinds
from clsc_core.importing.sources.dates import holds_dates
from clsc_core.importing.sources.keywords import column_by_words
from clsc_core.importing.sources.orders import join_orders
from clsc_core.importing.sources.source import Source, id_key
from clsc_core.importing.sources.units import M3, size_named
from clsc_core.importing.sources.vocabulary import ADDRESS, COLUMNS, KINDS, column_named
from clsc_core.reading.files.sources import NamedFile, grids_of, is_mapping, unpacked
from clsc_core.reading.recognition.layout import sheet_of
from clsc_core.tables.cells import clean_text
from clsc_core.tables.problems import Findings, InputError
from clsc_core.tables.words import words_in

NOT_USED = "not used"
LINES = (kinds.SHIPMENTS, kinds.RETURNS)
DESTINATION = ("customer", "customer_name", "city", "postcode", "latitude")
AMOUNTS = ("quantity", "weight", "pallets")
_FIGURES = {*AMOUNTS, "unit_weight", "volume", "freight", "surcharge", "distance", "latitude", "longitude", "rent"}
_FIGURES |= {"capacity", "handling", "opening_cost", "units_per_pallet", "value", "area", "overhead"}
_HINTS = {
    kinds.RETURNS: r"\b(returns?|rmas?|retour\w*|rucksend\w*|devoluci\w*|resi|take ?backs?)\b",
    kinds.CARD: r"\b(rates?|ratecard|\w*tarif\w*|preisliste|frachts\w+|grille|pricing)\b",
    kinds.CUSTOMERS: r"\b(customers?|clients?|kunden\w*|debitor\w*|kna|ship ?tos?|accounts|dealers?|stores)\b",
    kinds.SITES: r"\b(sites?|facilit\w+|warehouses?|depots?|plants?|dcs?|standort\w*|werke|lager\w*|entrepots?)\b",
    kinds.ITEMS: r"\b(items?|products?|articles?|artikel\w*|material\w*|skus?|mara|produits)\b",
    kinds.INVOICES: r"\b(carrier|freight|fracht\w*|transport\w*|spedit\w+)\b",
    kinds.QUOTES: r"\b(quotes?|quotations?|offers?|angebot\w*|devis|options|sizes)\b",
    kinds.BOOKS: r"\b(books?|ledger|gl|accounts|p l|budget|actuals|konten|finance)\b",
}
_RATE_HEADER = (
    r"\b(minimum|min charge|mindest\w+|cwt|rate|tarif|(per|pro|je|par) (100 )?(kg|lb|km|mi|mile|pal\w*|truck))\b"
)
# Each list's key, and the column of the lines that refers to it.
_LISTS = {
    kinds.SITES: ("site", "origin"),
    kinds.ITEMS: ("product", "product"),
    kinds.CUSTOMERS: ("customer", "customer"),
}
_SAMPLE = 300
_BY_WORDS = 10_000  # the rank of a header that is no known phrase


def sources_in(files: Iterable[NamedFile], encoding: str | None, findings: Findings) -> list[Source]:
    """Raises InputError for a file that cannot be taken apart."""
    grids = grids_of(
        [each for each in sorted(unpacked(files, findings)) if not is_mapping(each[0])], encoding, as_categories=True
    )
    if errors := [each for grid in grids for each in grid.findings.errors]:
        raise InputError(errors)
    return [Source(sheet_of(grid)) for grid in grids]


def recognise(sources: Sequence[Source], account: Account) -> None:
    """Fill in each source's kind and columns, as the planner says or else as they look."""
    for source in sources:
        source.start_anew()
        source.kind = _kind_of(source)
    _tell_lists_apart(sources)
    for source in sources:
        source.kind = account.choice(f"file/{source.label}", f"{source.label} holds", KINDS, source.kind).text
    for source in sources:
        if source.kind == kinds.SHIPMENTS:
            join_orders(source, [each for each in sources if each.kind == kinds.ORDERS], account)
        source.columns = _by_headers(source, source.kind)
    for source in sources:
        if source.kind in _LISTS:
            _key_by_lines(source, sources)
    for source in sources:
        if source.kind in LINES:
            _by_cells(source, sources)
        if source.kind == kinds.INVOICES:
            _link_invoices(source, sources)
        _by_answers(source, account)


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
        if blank.text == NOT_USED and (meanings[0] not in _FIGURES or _holds_figures(source.sheet.body[at]))
    ]


def _by_answers(source: Source, account: Account) -> None:
    meanings = {spoken(name): name for name in COLUMNS.get(source.kind, ())}
    ordered = sorted(enumerate(column_blanks(source, account)), key=lambda each: each[1].is_answered)
    source.columns = {meanings[blank.text]: at for at, blank in ordered if blank.text != NOT_USED}


def _by_headers(source: Source, kind: str) -> dict[str, int]:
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
    if cells.head(_SAMPLE).isna().all() and cells.isna().all():
        return None
    by_words = column_by_words(header, COLUMNS[kind])
    for column, rank in filter(None, [column_named(header, kind), by_words and (by_words, _BY_WORDS)]):
        if column == "date" and (by_words != "date" or rank == _BY_WORDS):
            fits = holds_dates(clean_text(cells.head(_SAMPLE)))
        elif column in _FIGURES:
            fits = _holds_figures(cells)
        else:
            fits = not (rank == _BY_WORDS and column in ("origin", "customer") and _has_decimals(cells))
        if fits:
            return ("area" if (column, by_words) == ("option", "area") else column), rank
        if column == "quantity":
            return "quantity_unit", rank  # A column Unit holds a count in some files, and EA or CS in others.
    return None


def _has_decimals(cells: pd.Series) -> bool:
    return bool(clean_text(cells.head(_SAMPLE)).str.fullmatch(r"\W*\d+[.,]\d+\W*").any())


def _holds_figures(cells: pd.Series) -> bool:
    sample = clean_text(cells.head(20 * _SAMPLE).dropna().head(_SAMPLE))
    return sample.empty or sample.str.match(r"\W*([A-Z]{3} ?)?\d").mean() > 0.4


def _hints(source: Source, kind: str) -> bool:
    return re.search(_HINTS[kind], " ".join(words_in(f"{source.name} {source.sheet.title[:80]}"))) is not None


def _kind_of(source: Source) -> str:
    if source.sheet.body.empty or source.sheet.grid.is_report:
        return kinds.NOTHING
    found = {kind: set(_by_headers(source, kind)) for kind in COLUMNS}
    lines, headers = found[kinds.SHIPMENTS], " | ".join(" ".join(words_in(each)) for each in source.sheet.headers)
    is_logged = bool(lines & {"date", "shipment"})
    sizes = found[kinds.QUOTES]
    is_sized = "option" in sizes and "capacity" in sizes and not found[kinds.SITES] & {"role", *ADDRESS}
    if not is_logged and (is_sized or (_hints(source, kinds.QUOTES) and "rent" in sizes)):
        return kinds.QUOTES
    if _hints(source, kinds.ITEMS) and not is_logged and not lines & set(DESTINATION[2:]) and "quantity" not in lines:
        return kinds.ITEMS
    if _hints(source, kinds.INVOICES) and "shipment" in lines and not lines & {"quantity", *DESTINATION}:
        return kinds.INVOICES
    has_prices = _hints(source, kinds.CARD) or (re.search(_RATE_HEADER, headers) and not lines & {"product", *ADDRESS})
    if len(found[kinds.ZONES]) == len(source.sheet.headers) > 1 and "zone" in lines:
        return kinds.ZONES
    if (has_prices or ("zone" in lines and re.search(r"\b(km|miles?)\b", headers))) and not is_logged:
        return kinds.CARD
    if not is_logged and "product" not in lines and "capacity" in found[kinds.SITES] and "customer" not in lines:
        return kinds.SITES
    if lines & set(AMOUNTS) and lines & set(DESTINATION) and (is_logged or lines & {"origin", "freight", "product"}):
        is_returns = _hints(source, kinds.RETURNS) or re.search(_HINTS[kinds.RETURNS], headers)
        is_mixed = "type" in lines and re.search(r"ship|order|sales|liefer", source.name.casefold())
        return kinds.RETURNS if is_returns and not is_mixed and not _is_flag(source) else kinds.SHIPMENTS
    if found[kinds.INVOICES] >= {"shipment", "freight"} and not lines & {"product", *DESTINATION}:
        return kinds.INVOICES
    if "shipment" in lines and _hints(source, kinds.RETURNS):
        return kinds.RETURNS
    if lines >= {"shipment", "product"} or ("date" in lines and lines & set(AMOUNTS)):
        return kinds.RETURNS if _hints(source, kinds.RETURNS) else kinds.SHIPMENTS
    if "shipment" in lines and lines & {"date", "customer", "customer_name"}:
        return kinds.ORDERS
    if "product" in found[kinds.ITEMS] and found[kinds.ITEMS] & {"weight", "family", "volume", "units_per_pallet"}:
        return kinds.ITEMS
    is_customers = found[kinds.CUSTOMERS] & {"customer", "customer_name"} and found[kinds.CUSTOMERS] & set(ADDRESS)
    is_sites = found[kinds.SITES] & {"site", "name"} and found[kinds.SITES] & {"role", "rent", *ADDRESS}
    if is_customers and not (is_sites and (_hints(source, kinds.SITES) or "customer" not in lines)):
        return kinds.CUSTOMERS
    if is_sites:
        return kinds.CUSTOMERS if _hints(source, kinds.CUSTOMERS) else kinds.SITES
    return (
        kinds.BOOKS if _hints(source, kinds.BOOKS) or re.search(r"\b(gl|account|konto)\b", headers) else kinds.NOTHING
    )


def _is_flag(source: Source) -> bool:
    """Shipment lines may have a column such as "Return reason", which is then mostly empty."""
    if _hints(source, kinds.RETURNS):
        return False
    named = [at for at, each in enumerate(source.sheet.headers) if re.search(_HINTS[kinds.RETURNS], each.casefold())]
    samples = [source.sheet.body[at].head(_SAMPLE) for at in named]
    return all(each.isna().mean() > 0.5 or each.nunique() <= 2 < len(each) for each in samples)


def _keys(source: Source, position: int | None) -> set[str]:
    if position is None:
        return set()
    return set(map(id_key, clean_text(source.distinct(position)[1].head(100_000)).dropna()))


def _sample(source: Source, position: int) -> list[str]:
    return list(map(id_key, clean_text(source.sheet.body[position].head(_SAMPLE).dropna()).dropna()))


def _share_in(sample: Sequence[str], keys: set[str]) -> float:
    return sum(each in keys for each in sample) / max(len(sample), 1)


def _tell_lists_apart(sources: Sequence[Source]) -> None:
    """A list of ids, names and addresses is of whichever end of the lines it names."""
    lines = [(each, _by_headers(each, each.kind)) for each in sources if each.kind == kinds.SHIPMENTS]
    for source in sources:
        if source.kind == kinds.SITES and not _hints(source, kinds.SITES):
            own = _by_headers(source, kinds.SITES)
            keys = _keys(source, own.get("site")) | _keys(source, own.get("name"))
            named = {
                end
                for each, columns in lines
                for end in ("origin", "customer")
                if end in columns and _share_in(_sample(each, columns[end]), keys) > 0.5
            }
            if named == {"customer"}:
                source.kind = kinds.CUSTOMERS


def _key_by_lines(source: Source, sources: Sequence[Source]) -> None:
    """A list with several ids is keyed by the one that the lines use."""
    key, column = _LISTS[source.kind]
    used = [
        name
        for each in sources
        if each.kind in LINES and column in each
        for name in _sample(each, each.columns[column])
    ]
    taken = {at for name, at in source.columns.items() if name in (*ADDRESS, *_FIGURES)}
    shares = {at: _share_in(used, _keys(source, at)) for at in source.sheet.body if at not in taken}
    best = max(shares, key=shares.__getitem__, default=None)
    if best is not None and shares[best] > max(0.5, shares.get(source.columns.get(key, -1), 0)):
        source.columns = {name: at for name, at in source.columns.items() if at != best} | {key: best}


def _by_cells(source: Source, sources: Sequence[Source]) -> None:
    """A column with an unknown header is known by its dates, or by names that the lists have."""
    lists = {column: (kind, key) for kind, (key, column) in _LISTS.items()}
    for column in ("date", *lists):
        if column in source or f"{column}_name" in source:
            continue
        free = [at for at in source.sheet.body if at not in source.columns.values()]
        if column == "date":
            fitting = [at for at in free if holds_dates(clean_text(source.sheet.body[at].head(_SAMPLE)))]
        else:
            kind, key = lists[column]
            own = [each for each in sources if each.kind == kind]
            keys = set().union(
                *(_keys(each, each.columns.get(name)) for each in own for name in (key, "name", "customer_name"))
            )
            fitting = [at for at in free if keys and _share_in(_sample(source, at), keys) > 0.9]
        if fitting:
            source.columns[column] = fitting[0]


def _link_invoices(source: Source, sources: Sequence[Source]) -> None:
    """An invoice has several numbers, and the one that counts is the one that the lines have too."""
    lines = [each for each in sources if each.kind == kinds.SHIPMENTS]
    keys = set().union(*(_keys(each, each.columns.get("shipment")) for each in lines))
    free = [at for at in source.sheet.body if at != source.columns.get("freight")]
    shares = {at: _share_in(_sample(source, at), keys) for at in free}
    if shares and max(shares.values()) > 0:
        source.columns["shipment"] = max(shares, key=shares.__getitem__)
