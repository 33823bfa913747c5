"""Recognise demand with periods, products or customers across the columns."""

import re
from difflib import get_close_matches

from clsc_core.reading.aliases import COLUMN_ALIASES
from clsc_core.reading.headers import Match
from clsc_core.reading.meaning import Meaning
from clsc_core.reading.names import Names
from clsc_core.reading.totals import is_total
from clsc_core.reading.units import is_unit_word
from clsc_core.tables.cells import header_key, name_key
from clsc_core.tables.format import DEMAND, UNUSED_PREFIX
from clsc_core.tables.period_labels import looks_like_period, moment_of
from clsc_core.tables.schema import Kind
from clsc_core.tables.words import phrase_key, words_in

_QUANTITY_WORD = r"(?i)^(demand|quantity|qty|forecast)\b[\s_:.-]*|^(demand|quantity|qty)_|[\s_-]+(demand|quantity|qty)$"
_KNOWN_HEADERS = [*COLUMN_ALIASES["demand"], *COLUMN_ALIASES["sites"], "zip", "postcode", "population", "priority"]


def label_and_unit(header: str) -> tuple[str, list[list[str]]]:
    """`Demand Jan 2027 (000s)` is the label `Jan 2027`, in thousands."""
    units = []
    while (end := re.search(r"\s*[(\[]([^()\[\]]+)[)\]]$", header)) and all(map(is_unit_word, words_in(end[1]))):
        units.append(words_in(end[1]))
        header = header[: end.start()]
    label = re.sub(_QUANTITY_WORD, "", header)
    return re.sub(r"^[(\[](.*)[)\]]$", r"\1", label) or header, units


def names_across(meaning: Meaning, matches: list[Match | None], names: Names) -> dict[int, str]:
    """For each column that holds quantities under a name, what kind of name it is."""
    sheet = meaning.sheet
    found = [match.column for match in matches if match]
    if any(header_key(header) == "quantity" for header in sheet.headers) or set(found) & set(DEMAND.corners):
        return {}
    labels = {
        place: label_and_unit(header)[0]
        for place, (header, match) in enumerate(zip(sheet.headers, matches, strict=True))
        if header and not header.startswith(UNUSED_PREFIX) and not is_total(header)
        if (match is None or (match.column == "quantity" and found.count("quantity") > 1))
        and sheet.holds_numbers(place)
    }
    if not labels:
        return {}
    for key, kind in (("product", Kind.PRODUCT), ("period", Kind.PERIOD), ("customer", Kind.SITE)):
        known = set() if key in found or (key == "customer" and "site" in found) else names.known(meaning, kind)
        if "quantity" not in found and any(name_key(label) in known for label in labels.values()):
            return dict.fromkeys(
                labels
                if meaning.shape and meaning.shape.table == "demand"
                else [place for place, label in labels.items() if name_key(label) in known],
                key,
            )
    periods = {place: label for place, label in labels.items() if looks_like_period(label)}
    if "period" not in found and len(periods) > (found.count("quantity") == 1):
        if "product" in found or _are_surely_periods(list(periods.values())):
            return dict.fromkeys(periods, "period")
        _ask(meaning, list(periods.values()))
        return {}
    if meaning.shape and meaning.shape.table == "sites":
        labels = {place: label for place, label in labels.items() if re.search(_QUANTITY_WORD, sheet.headers[place])}
    if len(labels) < 2 or found.count("quantity") == 1 or {"product", "period"} <= set(found):
        return {}
    if any(_is_no_name(label) for label in labels.values()):
        return {}
    return dict.fromkeys(labels, "period" if "product" in found else "product")


def _are_surely_periods(labels: list[str]) -> bool:
    """P1 and 4711 could as well be products."""
    if all(label.isdecimal() for label in labels):
        first = min(map(int, labels))
        return first <= 1 or 1990 <= int(str(first)[:4]) <= 2100
    return not all(re.fullmatch(r"(?i)p[ _-]?\d+", label) for label in labels)


def _is_no_name(label: str) -> bool:
    """A misspelt header, or a product and a period in one."""
    is_near = get_close_matches(phrase_key(words_in(label)), _KNOWN_HEADERS, 1, 0.8) if len(label) > 4 else []
    return bool(is_near or moment_of(label.partition(" ")[2]))


def _ask(meaning: Meaning, labels: list[str]) -> None:
    message = (
        f'Columns such as {labels[0]} may be periods or products. Write them as "Period 1", add a column product '
        "or period, or say which in the mapping."
    )
    meaning.sheet.grid.findings.errors.append(meaning.sheet.grid.problem(message))
