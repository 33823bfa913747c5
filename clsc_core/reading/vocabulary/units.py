"""What a unit in a header or a cell does to a column's numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from clsc_core.tables.schema import Column
from clsc_core.tables.words import singular

KM_A_MILE = 1.609344
_CODES = "usd eur gbp jpy cny rmb chf cad aud nzd inr sek nok dkk pln czk huf brl mxn zar krw try rub sgd hkd aed irr"


def _each(meanings: dict) -> dict:
    return {singular(word): meaning for meaning, words in meanings.items() for word in words.split()}


# fmt: off
_SCALES = _each({
    1e-2: "cent ct ¢ pence", 12.0: "dozen", 1e2: "hundred", 1e3: "k thousand thou tsd tausend milliers", 1e5: "lakh",
    1e6: "million millionen mn mio mm mln", 1e7: "crore", 1e9: "billion bn",
})
_DISTANCES = _each({
    1.0: "km kilometer", KM_A_MILE: "mi mile mileage meile meilen milla", 1e-3: "meter", 1.852: "nmi nm",
})
LENGTH_NAMES = {1.0: "kilometres", KM_A_MILE: "miles", 1e-3: "metres", 1.852: "nautical miles"}
# What a number is counted in: it cannot be converted, so all columns must agree on it.
_LABELS = {
    "money": _each({code.upper(): code for code in _CODES.split()}) | _each({
        "EUR": "€ euro", "$": "$ dollar", "GBP": "£", "¥": "¥ yen yuan", "INR": "₹ rs rupee", "KRW": "₩", "RUB": "₽",
        "TRY": "₺", "₪": "₪", "฿": "฿", "kr": "kr", "PLN": "zł", "CZK": "kc", "CHF": "fr",
    }),
    "goods": _each({
        "units": "unit pcs pc piece each ea item stk stuck stueck st pza pieza pezzi pz",
        "tonnes": "t ton tonne tonnen tonelada", "kg": "kg kilo kilogram kilogramm",
        "g": "g gram", "lb": "lb pound",
        "pallets": "pallet plt palette paletten palet", "cases": "case carton", "boxes": "box boxes",
        "litres": "l litre liter", "gallons": "gal gallon", "m3": "cbm", "cwt": "cwt", "kt": "kt",
        "containers": "container teu", "loads": "truck truckload load trip shipment vehicle ftl",
    }),
    "time": _each({
        "year": "year yr annum annual annually yearly pa jahr jahrlich an annuel ano anual anno annuo",
        "quarter": "quarter qtr quarterly", "month": "month mo monthly monat monatlich mois mensuel mes mensual mese",
        "week": "week wk weekly woche semaine semana", "day": "day daily tag jour dia", "hour": "hour hr h hourly",
    }),
}
_FILLERS = _each({True: "in of x s and us period co2 co2e ° deg degree decimal road total"})
_KILOS = _each({
    1.0: "kg kilo kilogram kilogramm", 1e-3: "g gr gram gramm", 1e3: "t ton tonne tonnen", 0.45359237: "lb pound",
    0.028349523125: "oz ounce",
})
_CUBIC_METRES = _each({
    1.0: "m3 cbm", 1e-3: "l ltr litre liter dm3", 1e-6: "ml cm3 ccm", 0.028316846592: "ft3 cuft cft",
    1.6387064e-5: "in3",
})
_DAYS = _each({1.0: "d day tag tage tagen jour dia", 7.0: "week wk woche wochen semaine semana"})
# By the format's unit, the units that are converted into it.
_SIZES = {"kg": _KILOS, "m3": _CUBIC_METRES, "days": _DAYS | _each({1 / 24: "h hr hour"}), "km": _DISTANCES}
_REMARKS = _each({True: "in of s gross net packed total average avg calendar working business unit item each ea pc "
                        "pcs piece st stk"})
# fmt: on
# One sign serves several currencies.
_SIGNS = {
    "$": ("USD", "CAD", "AUD", "NZD", "MXN", "SGD", "HKD"),
    "¥": ("JPY", "CNY", "RMB"),
    "kr": ("SEK", "NOK", "DKK"),
}
# A cost per unit is for whatever the quantities count, but one per piece is not.
_ANY_UNIT = ("unit", "item", "each", "ea")
_PERCENT = ("%", "percent", "pct", "percentage")
_PER = ("per", "a", "pro", "je", "par", "por")
_JOINED = {"tkm": ["t", "km"], "teur": ["k", "eur"], "keur": ["k", "eur"], "kusd": ["k", "usd"], "meur": ["m", "eur"],
           "musd": ["m", "usd"], "kgco": ["kg"], "tco": ["t"]}  # fmt: skip


class WrongUnit(Exception):
    """Its text says why the unit does not fit the column."""


@dataclass
class Unit:
    factor: float = 1.0
    is_scaled: bool = False  # whether anything was said about the factor, as by "km"
    is_percent: bool = False
    labels: dict[str, str] = field(default_factory=dict)
    length: float | None = None  # the km in the unit of distance that it names
    is_given: bool = False  # by a factor in the mapping
    measure: str | None = None  # that its sites, modes or rules are to have

    def scale(self, factor: float) -> None:
        self.factor, self.is_scaled = self.factor * factor, True


def is_unit_word(word: str) -> bool:
    stem = singular(word)
    tables = (_SCALES, _DISTANCES, _FILLERS, _JOINED, *_LABELS.values())
    return stem in (*_PERCENT, *_PER, "m") or _power_of_ten(word) is not None or any(stem in each for each in tables)


def changes_scale(words: Sequence[str]) -> bool:
    """Whether a title says that its figures are in thousands, miles or the like."""
    stems = [singular(each) for word in words for each in _JOINED.get(word, [word])]
    is_money = any(stem in _LABELS["money"] for stem in stems)
    return any(
        stem == "000"
        or (stem in _SCALES and len(stem) > 2)
        or stem == "mile"
        or (is_money and stem in ("k", "m", "mn"))
        for stem in stems
    )


def is_per_distance(groups: Sequence[Sequence[str]]) -> bool:
    return any(under and word in _DISTANCES for group in groups for word, under in _placed(group))


def same_label(one: str, other: str) -> bool:
    return one == other or other in _SIGNS.get(one, ()) or one in _SIGNS.get(other, ())


def currency_of(word: str) -> str | None:
    return _LABELS["money"].get(singular(word.casefold()))


def goods_named(words: Sequence[str]) -> str | None:
    return next((label for word in words if (label := _LABELS["goods"].get(singular(word)))), None)


def names_a_length(words: Sequence[str]) -> bool:
    return any(singular(word) in _DISTANCES for word in words)


def names_days(words: Sequence[str]) -> bool:
    """Or weeks or hours, which are converted to days."""
    return any(singular(word) in _SIZES["days"] for word in words)


def _power_of_ten(word: str) -> float | None:
    return 10.0 ** word.count("0") if re.fullmatch(r"(000){1,3}|10{2,9}", word) else None


def _placed(group: Sequence[str]) -> list[tuple[str, bool]]:
    """Each word, and whether it stands under the line of a fraction."""
    placed, under = [], False
    for word in (each for whole in group for each in _JOINED.get(whole, [whole])):
        if word in _PER:
            under = True
        else:
            placed.append((singular(word), under))
    return placed


def unit_of(groups: Sequence[Sequence[str]], column: Column) -> Unit:
    """`groups` are runs of words, such as those in one pair of brackets. Raises WrongUnit."""
    unit = Unit()
    if column.unit in ("kg", "m3", "days", "km a day", "kg a m3"):
        return _physical_unit(groups, column)
    if column.name == "units_per_pallet":
        return unit
    measure, _, per = column.unit.partition(" a ")
    distances = set()
    for group in groups:
        placed = _placed(group)
        has_money = any(word in _LABELS["money"] for word, _ in placed)
        for place, (word, under) in enumerate(placed):
            if word == "m":
                if placed[place + 1 : place + 2] == [("3", under)]:
                    word = "cbm"
                elif measure == "km":
                    word = "meter"
                elif has_money and not under:
                    word = "mn"
            if word in _DISTANCES:
                if not (measure == "km" and not under) and "km" not in (per or measure.removeprefix("km")):
                    raise WrongUnit("it is not measured by distance")
                distances.add(_DISTANCES[word])
            elif (scale := _SCALES.get(word) or _power_of_ten(word)) and not (word == "mm" and measure == "km"):
                unit.scale(1 / scale if under else scale)
            elif word in _PERCENT:
                if column.unit != "fraction":
                    raise WrongUnit("it is not a percentage")
                unit.is_percent = True
            elif word not in _FILLERS:
                _add_label(unit, word, under, column)
    if len(distances) > 1:
        raise WrongUnit("two units of distance are named")
    for km in distances:
        unit.scale(km if measure == "km" else 1 / km)
        unit.length = km
    if unit.is_percent:
        unit.scale(0.01)
    return unit


def _physical_unit(groups: Sequence[Sequence[str]], column: Column) -> Unit:
    """A weight, a volume, a duration or a ratio of them is converted, so it need agree with no other column."""
    measure, _, per = column.unit.partition(" a ")
    sizes = {False: _SIZES[measure], True: _SIZES.get(per, _DAYS) if per else {}}
    named: dict[bool, float] = {}
    for group in groups:
        text = re.sub(r"\b(?:cu|cubic) (ft|feet|foot)\b", "cuft", " ".join(group))
        text = re.sub(r"\b(m|dm|cm|ft|in) 3\b", r"\g<1>3", re.sub(r"\bcubic met(er|re)s?\b", "cbm", text))
        for word, under in _placed(text.split()):
            if word in sizes[under]:
                if named.setdefault(under, sizes[under][word]) != sizes[under][word]:
                    raise WrongUnit("two units are named")
            elif word not in _REMARKS:
                raise WrongUnit(f'"{word}" is not a unit that can be converted')
    unit = Unit(length=named.get(False) if measure == "km" else None)
    if named:
        unit.scale(named.get(False, 1) / named.get(True, 1))
    return unit


def _add_label(unit: Unit, word: str, under: bool, column: Column) -> None:
    measure, _, per = column.unit.partition(" a ")
    kind = next((kind for kind, labels in _LABELS.items() if word in labels), None)
    if kind is None:
        if word in ("m", "mil", "mille", "rad", "radian") or (measure == "km" and not word.isdecimal()):
            raise WrongUnit(f'"{word}" is not a unit that can be converted')
        if word.isdecimal() and under and word != "3":
            unit.scale(1 / max(int(word[:12]), 1))
        if not under or word.isdecimal():
            return  # A remark, as in "Demand (forecast)".
    label = _LABELS[kind][word] if kind else word
    if kind == "money" and measure != "money":
        raise WrongUnit("it is not a sum of money")
    if kind == "time" and measure == "km":
        raise WrongUnit("it is a distance, not a time")
    if kind == "time" and column.name in ("discount_rate", "carrying_rate"):
        if label != "year":
            raise WrongUnit("it is a yearly rate")
        return
    if kind in ("goods", None):
        kind = "CO2" if measure == "CO2" and not under else "goods"
        by_vehicle = (
            column.name.startswith(("trip_", "vehicle_", "shipment_cost", "minimum_charge")) and label == "loads"
        )
        if by_vehicle or (under and word in _ANY_UNIT and "unit" in per):
            return
        if measure in ("km", "degrees") or (under and "unit" not in per) or (under and label == "loads"):
            raise WrongUnit(f"it is not counted per {word}" if under else f"it is not counted in {label}")
    unit.labels[kind] = label
