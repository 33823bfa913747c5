"""A column is not dropped if that makes different rows into repeats of one another."""

import re

import pandas as pd

from clsc_core.reading.files.choices import IGNORE
from clsc_core.reading.recognition.meaning import (
    ACROSS,
    LABELS_SAMPLED,
    ROLE_AT,
    UNIT_COLUMN,
    YEAR_OF_PERIOD,
    Meaning,
    Shape,
    Use,
)
from clsc_core.reading.recognition.questions import Answer, Question, change_at
from clsc_core.reading.vocabulary.aliases import REMARKS
from clsc_core.tables.dates import readings_as_dates
from clsc_core.tables.format import DEMAND, TABLES, UNUSED_PREFIX
from clsc_core.tables.period_labels import moment_of, names_a_period, span_named
from clsc_core.tables.words import singular, words_in

_DOCUMENTS = {"order", "invoice", "shipment", "delivery", "document", "doc", "line", "row", "record", "transaction",
              "po", "so", "rma", "ticket", "commande", "facture", "pedido", "factura", "ordine", "vbeln"}  # fmt: skip
_NUMBER_WORDS = {"id", "no", "nr", "num", "number", "nummer", "numero", "n", "ref", "reference", "code", "de", "sale"}
_GERMAN_DOCUMENT = r"(auftrag|bestell|beleg|rechnung|lieferschein|lieferung|sendung)(ung)?s?(nummer|nr)?"


def settle_dropped_keys(meaning: Meaning, shape: Shape) -> list[Question]:
    """Take a column that plainly holds periods, and ask about any other. Dates are left for their own question."""
    if shape.table in ("settings", "scenarios", "limits", "history") or not meaning.unknown_places(with_set_aside=True):
        return []
    _take_periods(meaning, shape)
    telling = [place for place in distinguishing_places(meaning, shape) if _may_be_key(meaning, place)]
    if meaning.holds_demand:
        if has_order_numbers(meaning):
            telling = [place for place in telling if _looks_like_time(meaning, place)]
        if not meaning.has("period"):
            telling = [place for place in telling if not readings_as_dates(meaning.labels_in(place))]
    if telling:
        return [_ask(meaning, shape, telling[0])]
    return _ask_whose_demand(meaning) if shape.table == "demand" and not meaning.has("customer") else []


def _keys(meaning: Meaning, shape: Shape) -> list[str]:
    if shape.table == "sites" and meaning.holds_demand:
        return ["site", "product", "period"]
    return list(TABLES[shape.table].keys)


def _key_cells(meaning: Meaning, shape: Shape) -> pd.DataFrame:
    keys = _keys(meaning, shape)
    cells = {
        place: meaning.sheet.text(place)
        for place, use in enumerate(meaning.uses)
        if use.column in (*keys, *ROLE_AT.values()) and use.means not in ACROSS
    }
    return pd.DataFrame(cells or {-1: 0}, index=meaning.sheet.body.index)


def distinguishing_places(meaning: Meaning, shape: Shape) -> list[int]:
    """The columns that are left out, though they alone tell some rows apart."""
    body = meaning.sheet.body
    keys = _key_cells(meaning, shape)
    keys = keys[keys.duplicated(keep=False)]
    if keys.empty:
        return []
    group = keys.groupby(list(keys), dropna=False, sort=False).ngroup()
    values = [
        place
        for place, use in enumerate(meaning.uses)
        if use.means in ACROSS or use.column not in (IGNORE, UNIT_COLUMN, *_keys(meaning, shape))
    ]
    # Rows that fill different cells are one row.
    times_filled = body.loc[group.index, values].notna().groupby(group).sum()
    if not (times_filled > 1).any(axis=None):
        return []
    return [
        place
        for place in meaning.unknown_places(with_set_aside=True)
        if meaning.sheet.text(place)[group.index].groupby(group).nunique().gt(1).any()
    ]


def _take_periods(meaning: Meaning, shape: Shape) -> None:
    if "period" not in shape.columns or (shape.table == "sites" and not meaning.holds_demand):
        return
    place_of_period = meaning.position_of("period")
    for place in distinguishing_places(meaning, shape):
        if not meaning.has("period") and _holds_periods(meaning, place):
            meaning.uses[place] = Use("period", is_by_cells=True)
            place_of_period = place
    if place_of_period is None or meaning.uses[place_of_period].is_chosen:
        return
    # Of the two columns Year and Month, neither names the period alone.
    for other in meaning.unknown_places(with_set_aside=True):
        for year, part in ((other, place_of_period), (place_of_period, other)):
            if _holds_years(meaning, year) and _holds_parts_of_a_year(meaning, part):
                has_one_year = len(meaning.labels_in(year)) == 1
                meaning.uses[year] = Use(IGNORE, is_set_aside=True) if has_one_year else Use(YEAR_OF_PERIOD)
                meaning.uses[part] = Use("period")
                return


def _holds_periods(meaning: Meaning, place: int) -> bool:
    labels = meaning.labels_in(place)[:LABELS_SAMPLED]
    if readings_as_dates(labels):
        return False
    is_counted = _span_in_header(meaning, place) is not None and all(label.isdecimal() for label in labels)
    return is_counted or all(map(names_a_period, labels))


def _span_in_header(meaning: Meaning, place: int) -> str | None:
    header = meaning.sheet.headers[place]
    return span_named(words_in(header)) if len(header) > 1 else None


def _holds_years(meaning: Meaning, place: int) -> bool:
    labels = meaning.labels_in(place)
    return _span_in_header(meaning, place) == "year" and all(re.fullmatch(r"(19|20)\d\d", each) for each in labels)


def _holds_parts_of_a_year(meaning: Meaning, place: int) -> bool:
    labels = meaning.labels_in(place)[:LABELS_SAMPLED]
    has_year = any(map(_names_a_year, labels))
    is_part = _span_in_header(meaning, place) not in (None, "year") or meaning.uses[place].means == "period"
    return is_part and not has_year


def _names_a_year(label: str) -> bool:
    if re.search(r"\d{4}", label):
        return True
    moment = moment_of(label)
    return bool(moment and moment.year)


def _may_be_key(meaning: Meaning, place: int) -> bool:
    """A weight or a remark differs from row to row too, but names nothing."""
    sheet, labels = meaning.sheet, meaning.labels_in(place)
    if _is_order_number(sheet.headers[place]) or REMARKS.intersection(map(singular, words_in(sheet.headers[place]))):
        return False
    if not sheet.holds_numbers(place) or _looks_like_time(meaning, place):
        return True
    if not all(re.fullmatch(r"[0-9]{1,9}", label) for label in labels):
        return False
    numbers = sorted(map(int, labels))
    is_code = len({len(label) for label in labels}) == 1 and sheet.text(place).dropna().duplicated().any()
    return is_code or numbers[-1] - numbers[0] < len(numbers)


def _looks_like_time(meaning: Meaning, place: int) -> bool:
    if meaning.has("period") and meaning.holds_demand and has_order_numbers(meaning):
        return False
    labels = meaning.labels_in(place)[:LABELS_SAMPLED]
    are_years = all(re.fullmatch(r"(19[89]|20[0-6])\d([01]\d)?", label) for label in labels)
    has_span = any(span_named([word]) for word in words_in(meaning.sheet.headers[place]) if len(word) > 2)
    return are_years or (has_span and not meaning.sheet.holds_numbers(place)) or bool(readings_as_dates(labels))


def _is_order_number(header: str) -> bool:
    words = [singular(word) for word in words_in(header.removeprefix(UNUSED_PREFIX))]
    nouns = [word for word in words if word not in _NUMBER_WORDS and word != "°"]
    if not nouns:
        return bool(words)
    return all(word in _DOCUMENTS or re.fullmatch(_GERMAN_DOCUMENT, word) for word in nouns)


def has_order_numbers(meaning: Meaning) -> bool:
    """Then the rows are lines of orders, and are meant to be added up."""
    pairs = zip(meaning.sheet.headers, meaning.uses, strict=True)
    return any(use.means == IGNORE and _is_order_number(header) for header, use in pairs)


def _ask(meaning: Meaning, shape: Shape, place: int) -> Question:
    missing = [key for key in _keys(meaning, shape) if key in shape.columns and not meaning.has(key)]
    answers = [Answer(f"It is the {key}", [change_at(meaning, place, key)]) for key in missing]
    outcome = "Leave it out, and add up such rows" if meaning.holds_demand else "Leave it out"
    examples = " and ".join(f'"{label}"' for label in meaning.labels_in(place)[:2])
    text = (
        f"Some rows differ only in this column, as by {examples}, and would repeat one another without it. "
        "What does it mean? If only some of its rows count, remove the others."
    )
    answers.append(Answer(outcome, [change_at(meaning, place, IGNORE)]))
    return Question(meaning, meaning.sheet.headers[place], text, answers)


def _ask_whose_demand(meaning: Meaning) -> list[Question]:
    """With no customer, each customer wants each row. That is not to be assumed while a column may name them."""
    places = [place for place in meaning.unknown_places() if _may_name_customers(meaning, place)]
    if not places:
        return []
    headers = meaning.sheet.headers
    answers = [Answer(f'"{headers[each]}" is the customer', [change_at(meaning, each, "customer")]) for each in places]
    answers.append(Answer("Each customer wants all of it", [change_at(meaning, each, IGNORE) for each in places]))
    return [Question(meaning, None, "No column is known to be the customer. Whose demand is it?", answers)]


def _may_name_customers(meaning: Meaning, place: int) -> bool:
    sheet = meaning.sheet
    if REMARKS.intersection(map(singular, words_in(sheet.headers[place]))):
        return False
    has_quantity = any(meaning.has(name) for name in ("quantity", *DEMAND.corners)) or meaning.holds_demand
    return has_quantity and len(meaning.labels_in(place)) > 1 and not sheet.holds_numbers(place)
