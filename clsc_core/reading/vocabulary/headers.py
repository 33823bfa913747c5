"""Which column a header names, and with what unit."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from clsc_core.reading.vocabulary.aliases import COLUMN_ALIASES
from clsc_core.reading.vocabulary.aliases_2 import NEW_COLUMN_ALIASES
from clsc_core.reading.vocabulary.units import (
    currency_of,
    goods_named,
    is_per_distance,
    is_unit_word,
    names_a_length,
    names_days,
)
from clsc_core.tables.format import UNUSED_PREFIX
from clsc_core.tables.roles import family_of
from clsc_core.tables.words import keyed, outside_and_inside, phrase_key, words_in

_BY_DISTANCE = {"unit_cost": "cost_per_km", "co2": "co2_per_km"}
_ANY_COLUMN = {key: name for aliases in COLUMN_ALIASES.values() for key, name in aliases.items()}
_ANY_NEW_COLUMN = {key: name for aliases in NEW_COLUMN_ALIASES.values() for key, name in aliases.items()}
_WHOSE = keyed({"": "by, for, site, facility, location, store, market, center, data, table, list"})
_PLAIN = keyed({"": "value, amount, 0, cost, quantity, qty, wert, betrag, kosten"})
_MOST_WORDS = 12
# As a header on their own they name a column and its unit at once.
_UNIT_NAMES = ("mile", "mileage", "percent", "percentage")


class Match(NamedTuple):
    column: str
    unit_words: list[list[str]]


def match_header(header: str, aliases: Mapping[str, str]) -> Match | None:
    """The longest known name in the header that has nothing but units around it."""
    whole = words_in(header)
    if header.startswith(UNUSED_PREFIX) or len(whole) > _MOST_WORDS:
        return None
    outside, inside = outside_and_inside(header)
    # "Cost (fixed)" is a fixed cost.
    tries: list[tuple[list[str], list[list[str]]]] = [(whole, [])]
    if whole[1:2] == ["per"] and currency_of(whole[0]) and all(map(is_unit_word, whole)):
        tries = [(["cost"], [whole])]  # as "$/mile" is
    tries += [([*group, *outside], inside[:place] + inside[place + 1 :]) for place, group in enumerate(inside)]
    for length in range(len(outside), 0, -1):
        for start in range(len(outside) - length + 1):
            before, after = outside[:start], outside[start + length :]
            if all(map(is_unit_word, before + after)):
                tries.append((outside[start : start + length], [before, after, *inside]))
    found = [(words, groups) for words, groups in tries if phrase_key(words) in aliases]
    if not found:
        return None
    # In "Distance in miles", the name is the word that is not a unit.
    words, groups = min(found, key=lambda each: all(map(is_unit_word, each[0])))
    column = aliases[phrase_key(words)]
    units_in_name = [word for word in words if phrase_key([word]) in _UNIT_NAMES]
    groups = [group for group in (*groups, units_in_name) if group]
    if _BY_DISTANCE.get(column) in aliases.values() and is_per_distance(groups):
        column = _BY_DISTANCE[column]
    return Match(column, groups)


def match_figure(caption: str, aliases: Mapping[str, str]) -> Match | None:
    """In a file's name or title, which may also say whose figure it is: `Fixed costs by plant 2027`."""
    outside, inside = outside_and_inside(caption)
    words = [word for word in outside if phrase_key([word]) not in _WHOSE and not re.fullmatch(r"20\d\d", word)]
    without_roles = [word for word in words if not family_of(word)]
    units = "".join(f" ({' '.join(group)})" for group in inside)
    return next(filter(None, (match_header(" ".join(each) + units, aliases) for each in (words, without_roles))), None)


def is_plain_figure(header: str) -> bool:
    """`Value`, `Cost ($)` and an empty header do not say which figure they are."""
    words = outside_and_inside(header)[0]
    return not header.startswith(UNUSED_PREFIX) and all(
        is_unit_word(word) or phrase_key([word]) in _PLAIN for word in words
    )


def match_new_header(header: str, table: str) -> Match | None:
    """Among the columns that version 2 added. The unit may decide which one it is."""
    match = match_header(header, NEW_COLUMN_ALIASES[table])
    if match is None or not match.unit_words:
        return match
    column = _in_rates(match) if table == "rates" else _by_unit(match)
    return None if column is None else Match(column, match.unit_words)


def _by_unit(match: Match) -> str:
    words = [word for group in match.unit_words for word in group]
    if names_days(words):
        return {"lead_time": "transit_days", "within_km": "within_days"}.get(match.column, match.column)
    if match.column in ("min", "max") and {"%", "percent", "pct"} & set(words):
        return f"{match.column}_share"
    return match.column


def _in_rates(match: Match) -> str | None:
    """`From km` starts a band, and `To km` ends one. A bare `Cost per km` may be a unit's or a shipment's."""
    words = [word for group in match.unit_words for word in group]
    if match.column in ("origin", "destination") and (names_a_length(words) or goods_named(words)):
        start = "from_distance" if names_a_length(words) else "from_size"
        return start if match.column == "origin" else None
    if match.column == "shipment_cost" or (match.column == "unit_cost" and goods_named(words) == "loads"):
        return "shipment_cost_per_km" if is_per_distance(match.unit_words) else "shipment_cost"
    return None if match.column == "unit_cost" and names_a_length(words) else match.column


def unit_words_of(header: str) -> list[list[str]]:
    """For a header whose meaning the planner gave: whatever in it is plainly a unit."""
    outside, inside = outside_and_inside(header)
    return [[word for word in outside if is_unit_word(word) and (len(word) > 1 or not word.isalnum())], *inside]


def header_score(cells: Sequence[str], with_new: bool = False) -> int:
    """How many cells look like headers, if `with_new` also of version 2. A row of lanes between roles does not."""
    known = [cell for cell in set(cells[:60]) if _is_known(cell, False) or (with_new and _is_known(cell, True))]
    return len(known) if any(not family_of(cell) for cell in known) else 0


@lru_cache(maxsize=4096)
def _is_known(cell: str, is_new: bool) -> bool:
    match = match_header(cell, _ANY_NEW_COLUMN if is_new else _ANY_COLUMN) if len(cell) < 80 else None
    # "Plant A" is a name.
    return match is not None and not re.search(r"\w [A-Z]$", cell)
