"""Whether an upload is a company's records, as against a network's tables."""

from collections.abc import Iterable

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.sources.recognition import recognise, sources_in
from clsc_core.importing.sources.source import Source
from clsc_core.importing.sources.vocabulary import CARD, CUSTOMERS, INVOICES, NOTHING, SHIPMENTS, column_named
from clsc_core.reading.files.sources import TEXT_SUFFIXES, NamedFile, is_mapping, unpacked
from clsc_core.reading.vocabulary.aliases import TABLE_ALIASES
from clsc_core.tables.problems import Findings, InputError
from clsc_core.tables.words import phrase_key, words_in

_HEAD_BYTES = 50_000


def looks_like_history(files: Iterable[NamedFile]) -> bool:
    """There are shipment lines that say more than a table of demand does, and there is no table of lanes."""
    try:
        listed = unpacked(files, Findings())
        sources = sources_in([(name, _head(name, content)) for name, content in listed], None, Findings())
    except InputError:
        return False
    recognise(sources, Account({}))
    if any(is_mapping(name) for name, _ in listed) or any(map(_is_lanes, sources)):
        return False
    has_addresses = any(each.kind == CUSTOMERS and each.has_any("city", "postcode") for each in sources)
    has_invoices = any(each.kind == INVOICES for each in sources)
    for lines in (each for each in sources if each.kind == SHIPMENTS):
        is_priced = "freight" in lines or has_invoices
        has_origin = lines.has_any("origin", "origin_name", "origin_city", "origin_postcode")
        is_placed = has_addresses or lines.has_any("city", "postcode")
        is_logged = lines.has_any("date", "shipment") and "demand" not in _names(lines)
        if (is_logged and (is_priced or has_origin or is_placed)) or (is_priced and has_origin and is_placed):
            return True
    return False


def _head(name: str, content: bytes) -> bytes:
    if len(content) < _HEAD_BYTES or not name.lower().endswith(TEXT_SUFFIXES) or content.startswith(b"PK"):
        return content
    end = content.rfind(b"\n", 0, _HEAD_BYTES) + 1
    # In UTF-16 a line's end has two bytes.
    return content[: end + (content[end : end + 1] == b"\0" and end % 2)]


def _names(source: Source) -> set[str]:
    return {phrase_key(words_in(name)) for name in source.sheet.grid.names}


def _is_lanes(source: Source) -> bool:
    if "lane" in _names(source):
        return True
    if source.kind not in (NOTHING, CARD):
        return False
    ends = {match[0] for header in source.sheet.headers if (match := column_named(header, SHIPMENTS))}
    is_named = any(TABLE_ALIASES.get(name) == "lanes" for name in _names(source))
    return (source.kind == NOTHING and is_named) or (
        ends >= {"origin", "customer"} and (is_named or source.kind == NOTHING)
    )
