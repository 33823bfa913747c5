"""Which record each sheet holds."""

import re
from collections.abc import Iterable, Sequence

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.sources import vocabulary as kinds
from clsc_core.importing.sources.columns import (
    AMOUNTS,
    DESTINATION,
    LINES,
    SAMPLE,
    by_answers,
    by_headers,
)
from clsc_core.importing.sources.links import LISTS, by_cells, key_by_lines, keys_in, link_invoices, sample_of, share_in
from clsc_core.importing.sources.orders import join_orders
from clsc_core.importing.sources.source import Source
from clsc_core.importing.sources.vocabulary import ADDRESS, COLUMNS, KINDS
from clsc_core.reading.files.sources import NamedFile, grids_of, is_mapping, unpacked
from clsc_core.reading.recognition.layout import sheet_of
from clsc_core.tables.problems import Findings, InputError
from clsc_core.tables.words import words_in

# For each kind of record, the columns that a sheet would have as that.
Found = dict[str, set[str]]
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
        source.columns = by_headers(source, source.kind)
    for source in sources:
        if source.kind in LISTS:
            key_by_lines(source, sources)
    for source in sources:
        if source.kind in LINES:
            by_cells(source, sources)
        if source.kind == kinds.INVOICES:
            link_invoices(source, sources)
        by_answers(source, account)


def _hints(source: Source, kind: str) -> bool:
    return re.search(_HINTS[kind], " ".join(words_in(f"{source.name} {source.sheet.title[:80]}"))) is not None


def _kind_of(source: Source) -> str:
    if source.sheet.body.empty or source.sheet.grid.is_report:
        return kinds.NOTHING
    found = {kind: set(by_headers(source, kind)) for kind in COLUMNS}
    headers = " | ".join(" ".join(words_in(each)) for each in source.sheet.headers)
    # Without dates or documents' numbers, a sheet is more likely a list than lines.
    is_logged = found[kinds.SHIPMENTS] & {"date", "shipment"}
    kind = None if is_logged else _plain_list(source, found, headers)
    return kind or _kind_of_lines(source, found, headers) or _other_list(source, found, headers)


def _plain_list(source: Source, found: Found, headers: str) -> str | None:
    lines, sizes, sites = found[kinds.SHIPMENTS], found[kinds.QUOTES], found[kinds.SITES]
    is_sized = sizes >= {"option", "capacity"} and not sites & {"role", *ADDRESS}
    if is_sized or (_hints(source, kinds.QUOTES) and "rent" in sizes):
        return kinds.QUOTES
    if _hints(source, kinds.ITEMS) and not lines & {"quantity", *ADDRESS}:
        return kinds.ITEMS
    if "zone" in lines and len(found[kinds.ZONES]) == len(source.sheet.headers) > 1:
        return kinds.ZONES
    has_prices = _hints(source, kinds.CARD) or (re.search(_RATE_HEADER, headers) and not lines & {"product", *ADDRESS})
    if has_prices or ("zone" in lines and re.search(r"\b(km|miles?)\b", headers)):
        return kinds.CARD
    return kinds.SITES if "capacity" in sites and not lines & {"product", "customer"} else None


def _kind_of_lines(source: Source, found: Found, headers: str) -> str | None:
    lines = found[kinds.SHIPMENTS]
    if "shipment" in lines and not lines & set(DESTINATION):
        is_billed = "freight" in found[kinds.INVOICES] and "product" not in lines
        if is_billed or (_hints(source, kinds.INVOICES) and "quantity" not in lines):
            return kinds.INVOICES
    if (
        lines & set(AMOUNTS)
        and lines & set(DESTINATION)
        and lines & {"date", "shipment", "origin", "freight", "product"}
    ):
        is_returns = _hints(source, kinds.RETURNS) or re.search(_HINTS[kinds.RETURNS], headers)
        is_mixed = "type" in lines and re.search(r"ship|order|sales|liefer", source.name.casefold())
        return kinds.RETURNS if is_returns and not is_mixed and not _is_flag(source) else kinds.SHIPMENTS
    has_lines = lines >= {"shipment", "product"} or ("date" in lines and lines & set(AMOUNTS))
    if _hints(source, kinds.RETURNS) and (has_lines or lines & {"shipment", *AMOUNTS}):
        return kinds.RETURNS
    if has_lines:
        return kinds.SHIPMENTS
    return kinds.ORDERS if "shipment" in lines and lines & {"date", "customer", "customer_name"} else None


def _other_list(source: Source, found: Found, headers: str) -> str:
    items, customers, sites = found[kinds.ITEMS], found[kinds.CUSTOMERS], found[kinds.SITES]
    if "product" in items and items & {"weight", "family", "volume", "units_per_pallet"}:
        return kinds.ITEMS
    is_customers = customers & {"customer", "customer_name"} and customers & set(ADDRESS)
    is_sites = sites & {"site", "name"} and sites & {"role", "rent", *ADDRESS}
    if is_customers and not (is_sites and (_hints(source, kinds.SITES) or "customer" not in found[kinds.SHIPMENTS])):
        return kinds.CUSTOMERS
    if is_sites:
        return kinds.CUSTOMERS if _hints(source, kinds.CUSTOMERS) else kinds.SITES
    is_books = _hints(source, kinds.BOOKS) or re.search(r"\b(gl|account|konto)\b", headers)
    return kinds.BOOKS if is_books else kinds.NOTHING


def _is_flag(source: Source) -> bool:
    """Shipment lines may have a column such as "Return reason", which is then mostly empty."""
    if _hints(source, kinds.RETURNS):
        return False
    named = [at for at, each in enumerate(source.sheet.headers) if re.search(_HINTS[kinds.RETURNS], each.casefold())]
    samples = [source.sheet.body[at].head(SAMPLE) for at in named]
    return all(each.isna().mean() > 0.5 or each.nunique() <= 2 < len(each) for each in samples)


def _tell_lists_apart(sources: Sequence[Source]) -> None:
    """A list of ids, names and addresses is of whichever end of the lines it names."""
    lines = [(each, by_headers(each, each.kind)) for each in sources if each.kind == kinds.SHIPMENTS]
    for source in sources:
        if source.kind == kinds.SITES and not _hints(source, kinds.SITES):
            own = by_headers(source, kinds.SITES)
            keys = keys_in(source, own.get("site")) | keys_in(source, own.get("name"))
            named = {
                end
                for each, columns in lines
                for end in ("origin", "customer")
                if end in columns and share_in(sample_of(each, columns[end]), keys) > 0.5
            }
            if named == {"customer"}:
                source.kind = kinds.CUSTOMERS
