"""Recognise a matrix with sites down and across, and what its cells measure."""

from collections.abc import Sequence

from clsc_core.reading.recognition.layout import Sheet
from clsc_core.reading.recognition.meaning import Meaning, Rank, Shape, matches_of
from clsc_core.reading.recognition.names import Names, are_mostly_in, keys_in
from clsc_core.reading.recognition.role_words import ends_by_role, roles_in
from clsc_core.reading.recognition.tables import is_marked_unused, is_passed_over, set_aside
from clsc_core.reading.vocabulary.aliases import TABLE_ALIASES
from clsc_core.reading.vocabulary.headers import header_score, unit_words_of
from clsc_core.reading.vocabulary.units import Unit, WrongUnit, is_per_distance, unit_of
from clsc_core.tables.cells import name_key
from clsc_core.tables.problems import Findings
from clsc_core.tables.roles import family_of
from clsc_core.tables.schema import CellKind
from clsc_core.tables.words import keyed, phrase_key, words_in

_NOT_A_MEASURE = ""
# In the order in which they win: "fixed cost" is a fixed cost, and "cost per km" is no distance.
_KEYWORDS = keyed({
    _NOT_A_MEASURE: "time, hour, day, duration, flow, volume, old, backup, draft",
    "fixed_cost": "fixed",
    "capacity": "capacity",
    "co2": "co2, co2e, emission",
    "unit_cost": "cost, freight, rate, tariff, price, kosten, €, $",
    "distance": "distance, dist, km, kilometer, mile, mileage, entfernung",
})  # fmt: skip
_OF_LANES_ALONE = ("unit_cost", "distance", "cost_per_km")
_BY_DISTANCE = {"unit_cost": "cost_per_km", "co2": "co2_per_km"}


def find_lanes_by_role(meanings: Sequence[Meaning]) -> None:
    """Under the headers depot, client and cost, numbered sites make a list, though it looks like a matrix."""
    for meaning in meanings:
        is_unknown = meaning.shape is None and meaning.rank is Rank.BY_COLUMNS
        if is_unknown and not is_marked_unused(meaning.sheet) and ends_by_role(meaning.sheet):
            meaning.shape = Shape("lanes")


def find_matrices(meanings: Sequence[Meaning], names: Names, findings: Findings) -> None:
    unsure = []
    _find_without_sites(meanings, names)
    for meaning in filter(_may_be_matrix, meanings):
        if _is_matrix(meaning.sheet, names.known(meaning, CellKind.SITE)):
            measure = _measure(meaning.sheet)
            meaning.shape = Shape("lanes", measure=measure) if measure else None
            meaning.rank = max(meaning.rank, Rank.BY_PART_OF_NAME)
            if not measure:
                unsure.append(meaning)
    has_lanes = any(each.shape and each.shape.table == "lanes" for each in meanings)
    for meaning in unsure:
        message = (
            'It is a matrix of sites, but nothing says of what. Write "cost" or "distance" in its name or its '
            "corner, or say so in the mapping."
        )
        set_aside(meaning, message if has_lanes else None, findings)
        if not has_lanes:
            findings.errors.append(meaning.sheet.grid.problem(message))


def _find_without_sites(meanings: Sequence[Meaning], names: Names) -> None:
    """Where nothing lists the facilities, the known names along one side of a matrix are enough."""
    has_list = any(each.shape == Shape("lanes") and not _may_be_matrix(each) for each in meanings)
    if has_list or names.lists_facilities():
        return
    waiting = [each for each in meanings if each.sheet.is_inferred_from and _may_be_matrix(each)]
    waiting = [each for each in waiting if _measure(each.sheet) in _OF_LANES_ALONE and not is_marked_unused(each.sheet)]
    while found := [each for each in waiting if _has_a_known_side(each.sheet, names.known(each, CellKind.SITE))]:
        for meaning in found:
            meaning.shape = Shape("lanes", measure=_measure(meaning.sheet))
            meaning.rank = max(meaning.rank, Rank.BY_PART_OF_NAME)
        waiting = [each for each in waiting if not any(each is other for other in found)]


def _has_a_known_side(sheet: Sheet, sites: set[str]) -> bool:
    headers = sheet.headers[1:50]
    if not all(map(sheet.holds_numbers, range(1, len(headers) + 1))) or any(map(names_a_figure, headers)):
        return False
    return are_mostly_in(list(map(name_key, headers)), sites) or are_mostly_in(keys_in(sheet.body[0]), sites)


def names_a_figure(header: str) -> bool:
    """As against a site."""
    keys = {phrase_key([word]) for word in words_in(header)}
    return bool(keys & _KEYWORDS.keys()) or (header_score([header]) > 0 and not roles_in(header) and len(header) > 1)


def _may_be_matrix(meaning: Meaning) -> bool:
    sheet = meaning.sheet
    if meaning.rank is Rank.BY_MAPPING or len(sheet.headers) < 2 or sheet.body.empty or ends_by_role(sheet):
        return False
    if meaning.shape and meaning.shape.measure:
        return False
    if meaning.shape is None:
        return not is_passed_over(sheet)
    found = {match.column for match in matches_of(sheet, Shape("lanes")) if match}
    return meaning.shape.table == "lanes" and not found >= {"origin", "destination"}


def _is_matrix(sheet: Sheet, sites: set[str]) -> bool:
    def are_places(keys: Sequence[str]) -> bool:
        return 2 * sum(key in sites or bool(family_of(key)) for key in keys) >= max(len(keys), 1)

    across = [place for place in range(1, min(len(sheet.headers), 50)) if sheet.holds_numbers(place)]
    return are_places([name_key(sheet.headers[place]) for place in across]) and are_places(list(keys_in(sheet.body[0])))


def captions_of(sheet: Sheet) -> list[str]:
    return [sheet.headers[0], sheet.title, *sheet.grid.names]


def _measure(sheet: Sheet) -> str | None:
    for caption in captions_of(sheet):
        keys = {phrase_key([word]) for word in words_in(caption)}
        measure = next((meaning for key, meaning in _KEYWORDS.items() if key in keys), None)
        if measure is not None:
            return _by_distance(measure, sheet)
    is_lanes = any(TABLE_ALIASES.get(phrase_key(words_in(name))) == "lanes" for name in sheet.grid.names)
    return "unit_cost" if is_lanes else None


def _by_distance(measure: str, sheet: Sheet) -> str:
    by_distance = any(is_per_distance([words_in(each)]) for each in captions_of(sheet))
    return _BY_DISTANCE.get(measure, measure) if by_distance else measure


def measure_inside_margins(sheet: Sheet) -> str | None:
    """A tableau's title speaks of capacities and fixed costs too. None if it names no measure, "" if a wrong one."""
    words = [word for caption in captions_of(sheet) for word in words_in(caption)]
    named = {
        _KEYWORDS.get(phrase_key([word]))
        for before, word in zip(["", *words], words, strict=False)
        if before != "fixed"
    }
    measure = next((each for each in ("unit_cost", "distance", "co2", _NOT_A_MEASURE) if each in named), None)
    if measure is None and any(TABLE_ALIASES.get(phrase_key(words_in(name))) == "lanes" for name in sheet.grid.names):
        return "unit_cost"
    return measure and _by_distance(measure, sheet)


def matrix_unit(sheet: Sheet, shape: Shape) -> Unit:
    """From its corner, its title or its name. Raises WrongUnit."""
    units = [unit_of(unit_words_of(caption), shape.value_column) for caption in captions_of(sheet)]
    scaled = [unit for unit in units if unit.is_scaled]
    if len({unit.factor for unit in scaled}) > 1:
        raise WrongUnit("its name, its title and its corner name different units")
    unit = (scaled or units)[0]
    unit.labels = {kind: label for each in units[::-1] for kind, label in each.labels.items()}
    return unit
