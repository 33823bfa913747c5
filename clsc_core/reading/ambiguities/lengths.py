"""A distance that names no unit is in km, unless other columns are in miles: then it is asked about."""

from collections.abc import Sequence

from clsc_core.reading.ambiguities.rescaling import changes_for, meaning_of, where
from clsc_core.reading.numbers.conventions import NumberColumn
from clsc_core.reading.recognition.meaning import Meaning
from clsc_core.reading.recognition.questions import Answer, Question
from clsc_core.reading.vocabulary.units import LENGTH_NAMES, names_a_length
from clsc_core.tables.words import words_in
from clsc_core.wording import listing


def ask_about_lengths(columns: Sequence[NumberColumn], meanings: Sequence[Meaning]) -> list[Question]:
    foreign = [(each, km) for each in columns for km in _lengths_named(each) if km != 1]
    bare = [each for each in columns if each.column.unit == "km" and _is_bare(each)]
    distances = [each for each in columns if each.name == "distance"]
    if distances and all(each.cells.notna().all() for each in distances):
        # Coordinates only draw the map, unless a rule for a whole role needs them.
        bare = [each for each in bare if each.name not in ("x", "y") or _has_lanes_without(distances, columns)]
    if not foreign or not bare:
        return []
    named, km = foreign[0]
    verb = "names" if len(bare) == 1 else "name"
    text = (
        f"{where(named)} counts in {LENGTH_NAMES[km]}, but {listing([where(each) for each in bare])} {verb} no unit. "
        "What unit are the distances in?"
    )
    answers = []
    for factor in (km, 1.0):
        changes = [change for each in bare for change in changes_for(each, meanings, each.unit.factor * factor)]
        answers.append(Answer(f"In {LENGTH_NAMES[factor]}", changes))
    return [Question(meaning_of(bare[0], meanings), None, text, answers)]


def _lengths_named(each: NumberColumn) -> list[float]:
    return [unit.length for unit in (each.unit, *each.readings.units) if unit.length is not None]


def _is_bare(each: NumberColumn) -> bool:
    is_named = _lengths_named(each) or names_a_length(words_in(each.part.headers.get(each.name, "")))
    return not each.unit.is_given and not is_named and bool(each.cells.notna().any())


def _has_lanes_without(distances: Sequence[NumberColumn], columns: Sequence[NumberColumn]) -> bool:
    measured = [each.part for each in distances]
    lanes = [each.part for each in columns if each.part.table == "lanes"]
    if any(part.only_annotates for part in measured):
        return False
    measured_ids = {id(part) for part in measured}
    return any(id(part) not in measured_ids for part in lanes)
