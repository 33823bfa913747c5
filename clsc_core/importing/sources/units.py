"""The units that a header, a title or a cell names."""

from itertools import pairwise

from clsc_core.reading.vocabulary.units import Unit, WrongUnit, currency_of, goods_named, unit_of
from clsc_core.tables.period_labels import TIMES_A_YEAR
from clsc_core.tables.schema import CellKind, Column
from clsc_core.tables.words import words_in

KG_A_POUND = 0.45359237
WEIGHT_UNITS = {"kg": 1.0, "lb": KG_A_POUND, "g": 1e-3, "t": 1e3}
VOLUME_UNITS = {"m3": 1.0, "cubic feet": 0.028316846592, "litres": 1e-3}
KG, M3, KM, MONEY, COUNT = (Column("", CellKind.NUMBER, "", unit) for unit in ("kg", "m3", "km", "money", "units"))
FRACTION = Column("", CellKind.NUMBER, "", "fraction")
_A_YEAR = Column("", CellKind.NUMBER, "", "money a period")


def size_named(text: str, measure: Column) -> float | None:
    """The kg, m3 or km in the unit that the text names."""
    words = words_in(text)
    if measure is KG and "cwt" in words:
        return 100 * KG_A_POUND
    pairs = [list(pair) for pair in pairwise(words)] if measure is M3 else []
    # On its own, m is a million as often as a metre.
    for group in (*pairs, *([word] for word in words if word != "m" and not word.isdecimal())):
        try:
            unit = unit_of([group], measure)
        except WrongUnit:
            continue
        if unit.is_scaled and (measure is not KM or unit.length):
            return unit.factor
    return None


def measure_named(text: str) -> tuple[str, float] | None:
    """One of the format's measures, and how many of it the text's unit is."""
    words = words_in(text)
    if goods_named(words) == "pallets" or "pal" in words:
        return "pallets", 1.0
    for name, measure in (("kg", KG), ("m3", M3)):
        if size := size_named(text, measure):
            return name, size
    return ("units", 1.0) if goods_named(words) in ("units", "cases", "boxes") else None


def currency_named(text: str) -> str | None:
    # Fr is Friday and France too.
    return next((found for word in words_in(text) if word != "fr" and (found := currency_of(word))), None)


def scale_named(header: str) -> float:
    """1,000 for "Rent (kEUR)"."""
    words = [word for word in words_in(header.split("/")[0].split(" per ")[0]) if not word.isdecimal() or word == "000"]
    scales = (_unit(word).factor for word in words if word not in ("m", "mm", "ct", "cent"))
    return next((each for each in scales if each > 12), 1.0)


def times_a_year(header: str) -> float:
    """A rent or a capacity is a year's unless its header says otherwise."""
    spans = (_unit(word).labels.get("time") for word in words_in(header) if word not in ("h", "an"))
    return next((TIMES_A_YEAR[span] for span in spans if span in TIMES_A_YEAR), 1.0)


def _unit(word: str) -> Unit:
    try:
        return unit_of([[word]], _A_YEAR)
    except WrongUnit:
        return Unit()
