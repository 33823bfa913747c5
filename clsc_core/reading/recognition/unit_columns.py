"""A column such as UoM or Currency gives the unit of the numbers beside it, as their header could."""

import re

from clsc_core.reading.files.choices import IGNORE
from clsc_core.reading.recognition.layout import Sheet
from clsc_core.reading.recognition.meaning import ACROSS, UNIT_COLUMN, Meaning, Shape
from clsc_core.reading.recognition.questions import Answer, Question, change_at
from clsc_core.reading.recognition.unused import holds_figures
from clsc_core.reading.vocabulary.units import (
    Unit,
    WrongUnit,
    currency_of,
    is_per_distance,
    is_unit_word,
    same_label,
    unit_of,
)
from clsc_core.tables.cells import clean_text
from clsc_core.tables.format import UNUSED_PREFIX
from clsc_core.tables.schema import Column
from clsc_core.tables.words import keyed, phrase_key, words_in
from clsc_core.wording import listing

_HEADER_WORDS = keyed({
    "": "unit, uom, um, measure, basis, per, einheit, mengeneinheit, me, meins, vrkme, unite, unidad, unita, currency, "
        "curr, ccy, wahrung, waehrung, waers, devise, moneda, valuta",
})  # fmt: skip
_MOST_UNITS = 20


def unit_places(sheet: Sheet) -> list[int]:
    """By header and cells together: MI may be Michigan, and Units the quantity."""
    places = []
    for place, header in enumerate(sheet.headers):
        words = [*words_in(header), *words_in(header.casefold())]
        if any(phrase_key([word]) in _HEADER_WORDS for word in words) and not header.startswith(UNUSED_PREFIX):
            labels = clean_text(sheet.body[place].dropna().head(200)).unique()[:_MOST_UNITS]
            if 2 * sum(map(_is_unit, labels)) > len(labels):
                places.append(place)
    return places


def _is_unit(label: str) -> bool:
    """`EUR/100 kg` is one, but `5 €/kg` is an amount."""
    words = words_in(re.sub(r"(?i)(?<=/)\s*\d+|(?<=per) \d+|(?<=m)[3³]", " ", label))
    return bool(words) and all(is_unit_word(word) and not word.isdecimal() for word in words)


def take_unit_columns(meaning: Meaning, shape: Shape) -> list[Question]:
    questions = []
    for place in (place for place, use in enumerate(meaning.uses) if use.means == UNIT_COLUMN):
        labels = meaning.labels_in(place)[:_MOST_UNITS]
        for target, column in _targets(meaning, shape, place, labels).items():
            if doubt := _take(meaning, target, column, place, labels):
                questions.append(_ask(meaning, shape, target, place, doubt))
                break
    return questions


def _targets(meaning: Meaning, shape: Shape, place: int, labels: list[str]) -> dict[int, Column]:
    """A currency is that of each sum of money. Another unit is that of the nearest numbers, first to its left."""
    columns = {}
    for each, use in enumerate(meaning.uses):
        column = shape.column_for(use.means)
        if column and column.is_numeric and not use.unit.is_given:
            columns[each] = column
    if all(map(currency_of, labels)):
        return {each: column for each, column in columns.items() if column.unit.startswith("money")}
    if across := {each: column for each, column in columns.items() if meaning.uses[each].means in ACROSS}:
        return across
    for each in (*range(place - 1, -1, -1), *range(place + 1, len(meaning.uses))):
        use = meaning.uses[each]
        column = shape.columns.get(use.means)
        is_unused_figure = use.means == IGNORE and holds_figures(meaning, each)
        if is_unused_figure or (column and column.is_numeric):
            return {each: columns[each]} if each in columns and columns[each].unit != "degrees" else {}
    return {}


def _take(meaning: Meaning, target: int, column: Column, place: int, labels: list[str]) -> str:
    """Gives the target its unit, or returns why that cannot be done."""
    own = meaning.uses[target].unit
    name = f'"{meaning.sheet.headers[target]}"'
    quoted = listing([f'"{label}"' for label in labels])
    try:
        first, *others = [_unit(label, column) for label in labels] or [Unit()]
    except WrongUnit as reason:
        return f"It gives the unit of {name} as {quoted}, which does not fit {column.name}: {reason}."
    if not all(_agree(first, other) and first.factor == other.factor for other in others):
        if column.name != "quantity" or not _has_one_for_each_product(meaning, place):
            return f"It gives {name} in different units: {quoted}. If that is so, convert the numbers to one unit."
        first = Unit(labels={"goods": " or ".join(labels)})
    if not _agree(own, first) or (own.is_scaled and first.is_scaled and own.factor != first.factor):
        return f"It gives the unit of {name} as {quoted}, but that header names another."
    own.labels = first.labels | own.labels
    own.length = own.length or first.length
    if first.is_scaled and not own.is_scaled:
        own.scale(first.factor)
        own.is_percent = first.is_percent
    return ""


def _unit(label: str, column: Column) -> Unit:
    """Beside a rate, `kg` means per kg."""
    words = words_in(label)
    is_basis = column.unit.startswith("money") and "per" not in words and not any(map(currency_of, words))
    if is_basis:
        words = ["per", *words]
    return unit_of([words], column)


def _agree(one: Unit, other: Unit) -> bool:
    return all(same_label(label, other.labels.get(kind, label)) for kind, label in one.labels.items())


def _has_one_for_each_product(meaning: Meaning, place: int) -> bool:
    product, sheet = meaning.position_of("product"), meaning.sheet
    return product is not None and bool(sheet.text(place).groupby(sheet.text(product)).nunique().le(1).all())


def _ask(meaning: Meaning, shape: Shape, target: int, place: int, doubt: str) -> Question:
    header = meaning.sheet.headers[target]
    answers = []
    labels = meaning.labels_in(place)
    is_rate = shape.table == "lanes" and meaning.uses[target].means == "unit_cost" and not meaning.has("cost_per_km")
    if is_rate and len(labels) == 1 and is_per_distance([["per", *words_in(labels[0])]]):
        answers.append(Answer(f'"{header}" is a rate by distance', [change_at(meaning, target, "cost_per_km")]))
    answers.append(Answer("Leave it out, and take the numbers as they are", [change_at(meaning, place, IGNORE)]))
    return Question(meaning, meaning.sheet.headers[place], f"{doubt} What should be done?", answers)
