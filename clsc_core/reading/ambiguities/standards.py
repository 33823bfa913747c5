"""The units in which a network counts goods, time and money, and what in its files says so."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from clsc_core.reading.ambiguities.measures import figure_for
from clsc_core.reading.ambiguities.rescaling import meaning_of, where
from clsc_core.reading.numbers.conventions import NumberColumn
from clsc_core.reading.recognition.meaning import LABELS_SAMPLED, PERIOD_BY, Meaning
from clsc_core.reading.recognition.unused import holds_figures
from clsc_core.reading.vocabulary.dimensions import dimension_named, dimension_of
from clsc_core.reading.vocabulary.units import currency_of, goods_named
from clsc_core.tables.dates import readings_as_dates, step_of
from clsc_core.tables.format import DEMAND
from clsc_core.tables.period_labels import span_named, span_of
from clsc_core.tables.words import words_in


@dataclass(frozen=True)
class Standard:
    label: str
    sentence: str  # what says so
    is_of_periods: bool = False
    is_of_demand: bool = False
    is_assumed: bool = False  # the demand names no unit, but seems to be in another than the other columns


def standards_of(
    labelled: Sequence[tuple[NumberColumn, str, str]],
    columns: Sequence[NumberColumn],
    tables: Mapping[str, pd.DataFrame | None],
    meanings: Sequence[Meaning],
) -> dict[str, Standard]:
    """By the kind of unit. Demand, its periods and the settings lead; else the first column that names a unit."""
    found: dict[str, Standard] = {}
    currency = currency_of(setting(tables, "currency"))
    leading = []
    for each, kind, label in labelled:
        leads = label == currency if kind == "money" else _is_demand(each)
        if leads:
            leading.append((each, kind, label))
    for each, kind, label in (*leading, *labelled):
        sentence = f"{where(each)} is {'by the' if kind == 'time' else 'in'} {label}"
        found.setdefault(kind, Standard(label, sentence, is_of_demand=_is_demand(each)))
    if "time" in found and (span := _span_of_periods(tables.get("demand", tables.get("returns")), meanings)):
        found["time"] = Standard(span, f"each period is one {span}", is_of_periods=True)
    if "goods" in found and not found["goods"].is_of_demand:
        quantity = next(filter(_is_demand if "demand" in tables else _is_returned, columns), None)
        found["goods"] = _goods_of_demand(quantity, found["goods"], tables, meanings)
    return found


def _is_demand(each: NumberColumn) -> bool:
    return each.part.table == "demand" and each.name in ("quantity", *DEMAND.corners)


def _is_returned(each: NumberColumn) -> bool:
    return each.part.table == "returns" and each.name == "quantity"


def setting(tables: Mapping[str, pd.DataFrame | None], name: str) -> str:
    settings = tables.get("settings")
    if settings is None or not {"setting", "value"} <= set(settings):
        return ""
    values = settings["value"][settings["setting"].str.casefold() == name].dropna()
    return values.iloc[0] if len(values) else ""


def _span_of_periods(demand: pd.DataFrame | None, meanings: Sequence[Meaning]) -> str | None:
    """By the mapping, the labels, or a header such as Week over plain numbers."""
    if demand is None or "period" not in demand:
        return None
    uses = [pair for each in meanings if each.holds_demand for pair in zip(each.sheet.headers, each.uses, strict=True)]
    if chosen := [PERIOD_BY[use.means] for _, use in uses if use.means in PERIOD_BY]:
        return chosen[0]
    labels = demand["period"].dropna().unique()[:LABELS_SAMPLED].tolist()
    if len(labels) < 2:
        return None
    if readings := readings_as_dates(labels):
        # 01/02 and 01/03 are more likely months than days, so the longer step wins.
        steps = [step_of(dates.values()) for dates in readings]
        return next((step for step in steps if step not in (None, "day")), "day")
    spans = set(map(span_of, labels))
    if len(spans) == 1 and None not in spans:
        return spans.pop()
    return next((span_named(words_in(header)) for header, use in uses if use.means == "period"), None)


def _goods_of_demand(
    quantity: NumberColumn | None,
    named: Standard,
    tables: Mapping[str, pd.DataFrame | None],
    meanings: Sequence[Meaning],
) -> Standard:
    """Demand that names no unit is in that of the other columns, unless something speaks against it."""
    if quantity is not None and quantity.unit.is_given:
        return named
    if stated := goods_named(words_in(setting(tables, "unit"))):
        if stated != "units" or dimension_of(named.label):
            return Standard(stated, f"the setting unit is {stated}", is_of_demand=True)
        return named
    figure = figure_for(named.label, tables)
    if quantity is None:
        return Standard("", f"products has the column {figure}", is_assumed=True) if figure else named
    header = quantity.part.headers.get(quantity.name, "")
    own, wanted = dimension_named(words_in(header)), dimension_of(named.label)
    if own is not None and own == wanted:
        return named
    if wanted and (own == "count" or (own and wanted == "weight")):
        return Standard("", f"the demand is {where(quantity)}", is_assumed=True)
    if figure and goods_named(words_in(header)) != named.label:
        what = "the demand is" if _is_demand(quantity) else "the returns are"
        return Standard("", f"{what} {where(quantity)}, and products has the column {figure}", is_assumed=True)
    meaning = meaning_of(quantity, meanings)
    for other, place in measuring_columns(meanings, named.label):
        if other is meaning or other.shape is None:
            sentence = f'the demand is {where(quantity)}, and "{other.sheet.headers[place]}" in {other.label} is unused'
            return Standard("", sentence, is_assumed=True)
    return named


def measuring_columns(meanings: Sequence[Meaning], label: str) -> list[tuple[Meaning, int]]:
    """The unused columns of numbers that measure goods as `label` does: a Weight for kg, or Pallets for pallets."""
    found = []
    for meaning in meanings:
        is_left_out = meaning.shape is None and meaning.choice is None and not meaning.sheet.grid.is_report
        places = range(len(meaning.sheet.headers)) if is_left_out else meaning.unknown_places(with_set_aside=True)
        for place in places:
            words = words_in(meaning.sheet.headers[place])
            is_alike = dimension_of(label) is not None and dimension_named(words) == dimension_of(label)
            is_named = label != "units" and goods_named(words) == label
            if (is_alike or is_named) and holds_figures(meaning, place):
                found.append((meaning, place))
    return found
