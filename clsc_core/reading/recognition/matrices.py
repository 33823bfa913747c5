"""Recognise a matrix with origins down and destinations across, and what its cells measure."""

from collections.abc import Sequence

from clsc_core.reading.recognition.layout import Sheet
from clsc_core.reading.recognition.meaning import Meaning, Rank, Shape, matches_of
from clsc_core.reading.recognition.names import Names, keys_in
from clsc_core.reading.recognition.tables import is_passed_over, set_aside
from clsc_core.reading.vocabulary.aliases import TABLE_ALIASES
from clsc_core.reading.vocabulary.headers import unit_words_of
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
_BY_DISTANCE = {"unit_cost": "cost_per_km", "co2": "co2_per_km"}


def find_matrices(meanings: Sequence[Meaning], names: Names, findings: Findings) -> None:
    unsure = []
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


def _may_be_matrix(meaning: Meaning) -> bool:
    sheet = meaning.sheet
    if meaning.rank is Rank.BY_MAPPING or len(sheet.headers) < 2 or sheet.body.empty:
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


def _captions(sheet: Sheet) -> list[str]:
    return [sheet.headers[0], sheet.title, *sheet.grid.names]


def _measure(sheet: Sheet) -> str | None:
    for caption in _captions(sheet):
        keys = {phrase_key([word]) for word in words_in(caption)}
        measure = next((meaning for key, meaning in _KEYWORDS.items() if key in keys), None)
        if measure is not None:
            by_distance = any(is_per_distance([words_in(each)]) for each in _captions(sheet))
            return _BY_DISTANCE.get(measure, measure) if by_distance else measure
    is_lanes = any(TABLE_ALIASES.get(phrase_key(words_in(name))) == "lanes" for name in sheet.grid.names)
    return "unit_cost" if is_lanes else None


def matrix_unit(sheet: Sheet, shape: Shape) -> Unit:
    """From its corner, its title or its name. Raises WrongUnit."""
    units = [unit_of(unit_words_of(caption), shape.value_column) for caption in _captions(sheet)]
    scaled = [unit for unit in units if unit.is_scaled]
    if len({unit.factor for unit in scaled}) > 1:
        raise WrongUnit("its name, its title and its corner name different units")
    unit = (scaled or units)[0]
    unit.labels = {kind: label for each in units[::-1] for kind, label in each.labels.items()}
    return unit
