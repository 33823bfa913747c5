"""Recognise demand with periods, products or customers across the columns."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

from clsc_core.reading.files.choices import ColumnChoice
from clsc_core.reading.recognition.layout import Sheet
from clsc_core.reading.recognition.meaning import ACROSS, DERIVED, Meaning
from clsc_core.reading.recognition.names import Names
from clsc_core.reading.rows.totals import is_total
from clsc_core.reading.vocabulary.aliases import COLUMN_ALIASES
from clsc_core.reading.vocabulary.headers import Match
from clsc_core.reading.vocabulary.units import is_unit_word
from clsc_core.tables.cells import header_key, name_key
from clsc_core.tables.format import DEMAND, UNUSED_PREFIX
from clsc_core.tables.period_labels import looks_like_period, moment_of
from clsc_core.tables.schema import CellKind
from clsc_core.tables.words import keyed, phrase_key, words_in

_QUANTITY_WORD = r"(?i)^(demand|quantity|qty|forecast)\b[\s_:.-]*|^(demand|quantity|qty)_|[\s_-]+(demand|quantity|qty)$"
_KNOWN_HEADERS = [*COLUMN_ALIASES["demand"], *COLUMN_ALIASES["sites"]]
_DESCRIPTIONS = keyed({
    "": "zip, zip code, postcode, plz, population, resident, inhabitant, einwohner, habitant, household, employee, "
        "priority, area, revenue, umsatz, weight, gewicht, actual, budget, plan, target, last year, this year, low, "
        "base, high, average, mean, std dev, min, max, kg, pallet, piece, pcs, tonne, value",
})  # fmt: skip


def label_and_unit(header: str) -> tuple[str, list[list[str]]]:
    """`Demand Jan 2027 (000s)` is the label `Jan 2027`, in thousands."""
    units = []
    while end := re.search(r"\s*[(\[]([^()\[\]]+)[)\]]$", header):
        if not all(map(is_unit_word, words_in(end[1]))):
            break
        units.append(words_in(end[1]))
        header = header[: end.start()]
    label = re.sub(_QUANTITY_WORD, "", header)
    return re.sub(r"^[(\[](.*)[)\]]$", r"\1", label) or header, units


def names_across(
    meaning: Meaning, matches: list[Match | None], chosen: Mapping[int, ColumnChoice], names: Names
) -> dict[int, str]:
    """For each column that holds quantities under a name, what kind of name it is. Where that is unsure, none."""
    sheet = meaning.sheet
    said = [each.means for each in chosen.values()]
    free = {place: match for place, match in enumerate(matches) if place not in chosen}
    found = [match.column for match in free.values() if match] + [DERIVED.get(means, means) for means in said]
    is_plain = "quantity" in said or any(header_key(sheet.headers[place]) == "quantity" for place in free)
    if is_plain or set(found) & set(DEMAND.corners):
        return {}
    labels = {}
    for place, match in free.items():
        header = sheet.headers[place]
        if not header or header.startswith(UNUSED_PREFIX) or is_total(header):
            continue
        # Several headers that all say "demand" may differ by a name.
        may_be_name = match is None or (match.column == "quantity" and found.count("quantity") > 1)
        if may_be_name and sheet.holds_numbers(place):
            labels[place] = label_and_unit(header)[0]
    if not labels:
        return {}
    is_demand = meaning.shape is not None and meaning.shape.table == "demand"
    for key, kind in (("product", CellKind.PRODUCT), ("period", CellKind.PERIOD), ("customer", CellKind.SITE)):
        if key in found or (key == "customer" and "site" in found):
            continue
        known = names.known(meaning, kind)
        sure = [place for place, label in labels.items() if name_key(label) in known]
        if "quantity" not in found and sure:
            others = [label for place, label in labels.items() if place not in sure]
            if is_demand and any(map(_is_no_name, others)):
                return {}
            return dict.fromkeys(labels if is_demand else sure, key)
    periods = {place: label for place, label in labels.items() if looks_like_period(label)}
    # Beside one column of quantities, a single header that looks like a period is not enough.
    least_periods = 2 if found.count("quantity") == 1 else 1
    if "period" not in found and len(periods) >= least_periods:
        is_sure = "product" in found or "period across" in said or _are_surely_periods(list(periods.values()))
        if is_sure:
            return dict.fromkeys(periods, "period")
        if "product across" not in said:
            return {}
    of_demand = {place: label for place, label in labels.items() if re.search(_QUANTITY_WORD, sheet.headers[place])}
    if keys := [ACROSS[means] for means in said if means in ACROSS]:
        return dict.fromkeys(labels if is_demand else of_demand, keys[0])
    if found.count("quantity") == 1 or {"product", "period"} <= set(found):
        return {}
    # Residents and Homes are counts too, so the headers must show that they name what is wanted.
    if (
        is_demand
        and "product" not in found
        and (_is_by_product(sheet) or all(map(_looks_like_product, labels.values())))
    ):
        of_demand = labels
    if len(of_demand) < 2 or any(map(_is_no_name, of_demand.values())):
        return {}
    return dict.fromkeys(of_demand, "period" if "product" in found else "product")


def _is_by_product(sheet: Sheet) -> bool:
    """By its title or its name, as in `Demand by product`."""
    words = [word for caption in (sheet.title, *sheet.grid.names) for word in words_in(caption)]
    return any(COLUMN_ALIASES["demand"].get(phrase_key([word])) == "product" for word in words)


def _looks_like_product(label: str) -> bool:
    """`A`, `EB-1001` and `Product blue` do."""
    words = words_in(label)
    if len(words) > 1 and COLUMN_ALIASES["demand"].get(phrase_key(words[:1])) == "product":
        return True
    return re.fullmatch(r"[A-Z]|[A-Z]{1,4}[-_]?(?!(19|20)\d\d$)\d{3,}[A-Z]?", label) is not None


def _are_surely_periods(labels: list[str]) -> bool:
    """P1 and 4711 could as well be products."""
    if all(label.isdecimal() for label in labels):
        first = min(map(int, labels))
        return first <= 1 or 1990 <= int(str(first)[:4]) <= 2100
    return not all(re.fullmatch(r"(?i)p[ _-]?\d+", label) for label in labels)


def _is_no_name(label: str) -> bool:
    """A misspelt header, a figure that describes the customer, or a product and a period in one."""
    words = words_in(label)
    is_near = get_close_matches(phrase_key(words), _KNOWN_HEADERS, 1, 0.8) if len(label) > 4 else []
    return bool(is_near or phrase_key(words) in _DESCRIPTIONS or moment_of(label.partition(" ")[2]))
