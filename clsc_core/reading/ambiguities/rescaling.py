"""From a column of numbers back to the headers that gave it, to which an answer gives a factor."""

from collections.abc import Sequence

from clsc_core.reading.numbers.conventions import NumberColumn
from clsc_core.reading.recognition.meaning import ACROSS, Meaning, meaning_with
from clsc_core.reading.recognition.questions import MappingChange


def meaning_of(each: NumberColumn, meanings: Sequence[Meaning]) -> Meaning:
    return meaning_with(each.part.grid, meanings)


def where(each: NumberColumn) -> str:
    """As a message names it."""
    file = each.part.grid.label or each.part.table
    return file if each.name in each.part.spread else f'"{each.part.headers.get(each.name) or each.name}" in {file}'


def changes_for(each: NumberColumn, meanings: Sequence[Meaning], factor: float, blank: str = "") -> list[MappingChange]:
    meaning = meaning_of(each, meanings)
    meant = ACROSS if each.name in each.part.spread else {each.name}
    changes = [
        MappingChange(meaning, header, use.means, factor, blank, measure=each.unit.measure)
        for header, use in zip(meaning.sheet.headers, meaning.uses, strict=True)
        if use.means in meant
    ]
    # The first column of a matrix gives its unit to all.
    return changes[:1] if meaning.shape and meaning.shape.cells else changes
