"""One row of `limits` in a planner's words.

Nothing here knows whether a name is singular or plural, so no name is ever the subject of a verb.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.tables.cells import NUMBER_PATTERN, measures_in, out_of_range
from clsc_core.tables.format import CUSTOMER, LIMITS, MEASURES
from clsc_core.tables.measures import ONE_OF
from clsc_core.tables.problems import cell_text
from clsc_core.tables.schema import LARGEST_NUMBER, Column
from clsc_core.wording import capitalised, listing

# The roles that are nouns. The sites of the others are called "recycling sites" and the like.
_NOUN_ROLES = ("supplier", "plant", "warehouse", "retailer", CUSTOMER)
_OTHER_ROLES = ("collection", "repair", "recycling", "disposal", "distribution")
_COUNTED_BY = {"kg": "by weight", "t": "by weight", "m3": "by volume", "pallets": "in pallets"}


def limit_sentence(
    cells: Mapping[str, str | float],
    currency: str = "",
    unit: str = "",
    *,
    roles: Collection[str] = (),
    sites: Collection[str] = (),
    periods: Sequence[str] = (),
) -> str:
    """What the row asks for, without its name. The network's names only make it read better."""
    text = {name: _text(cells.get(name)) for name in LIMITS.by_name}
    if text["measure"] not in ("", *MEASURES):
        text["measure"] = measures_in(pd.Series([text["measure"]])).iloc[0]
    if wrong := [name for name, typed in text.items() if typed and not _is_valid(LIMITS.by_name[name], typed)]:
        return f"This rule cannot be read. Fix its {listing(wrong)}."
    rule = _RuleWords(text, roles, sites, periods)
    amount, share = rule.amount_range(unit), rule.share_range()
    if not (amount or share):
        return f"No limit is set on the flow {rule.lanes()}."
    sentences = [rule.share_sentence(share)] if share else []
    if amount:
        sentences.append(f"the flow {rule.lanes()} is {amount} {rule.period() or 'a period'}")
    if rule.each and not text[rule.each]:
        sentences.append(f"this holds for each {rule.each} that has such a lane")
    if (penalty := rule.number("penalty")) is not None:
        cost = f"{_figure(penalty)} {currency}".rstrip()
        subject = "each limit" if amount and share else "it"
        sentences.append(f"{subject} may be missed at a cost of {cost} a {ONE_OF[rule.measure]}")
    return " ".join(f"{capitalised(each)}." for each in sentences)


def sites_in_words(name: str, roles: Collection[str] = ()) -> str:
    """`recycling in DE` gives "recycling sites in DE". A site or a group keeps its name."""
    noun, where = _role_noun(name, roles)
    return f"{noun}s{where}" if noun else name


def _role_noun(name: str, roles: Collection[str]) -> tuple[str, str]:
    role, joint, group = (name, "", "") if name in roles else name.partition(" in ")
    if role in _NOUN_ROLES:
        return role, joint + group
    return (f"{role} site", joint + group) if role in _OTHER_ROLES or role in roles else ("", "")


def _text(cell: object) -> str:
    return "" if pd.isna(cell) else (cell_text(cell) or "").strip()


def _is_valid(column: Column, text: str) -> bool:
    if column.choices:
        return text.lower() in column.choices
    if not column.is_numeric or (column.is_limit and text == "inf"):
        return True
    return bool(re.fullmatch(NUMBER_PATTERN, text)) and not out_of_range(column, np.array([float(text)]))[0]


def _figure(number: float) -> str:
    """A limit is never rounded: 99.95% is not 100%."""
    return f"{number:,.12g}"


def _counted(number: float, plural: str) -> str:
    is_one = number == 1 and plural in ("units", "pallets", "days")
    return f"{_figure(number)} {plural[:-1] if is_one else plural}"


def _range(least: str | None, most: str | None) -> str:
    if least and least == most:
        return f"exactly {least}"
    return " and ".join(f"{words} {each}" for words, each in (("at least", least), ("at most", most)) if each)


def _joined(*parts: str) -> str:
    return " ".join(filter(None, parts))


@dataclass(frozen=True)
class _RuleWords:
    """The phrases of one valid row. Each is empty where the row says nothing."""

    text: Mapping[str, str]
    roles: Collection[str]
    sites: Collection[str]
    periods: Sequence[str]

    @property
    def each(self) -> str:
        return self.text["each"].lower()

    @property
    def measure(self) -> str:
        return self.text["measure"].lower() or "units"

    def number(self, name: str) -> float | None:
        if not self.text[name]:
            return None
        number = float(self.text[name])
        return None if LIMITS.by_name[name].is_limit and number >= LARGEST_NUMBER else number

    def amount_range(self, unit: str) -> str:
        label = {"units": unit or "units", "m3": "m³"}.get(self.measure, self.measure)
        return _range(*(None if each is None else _counted(each, label) for each in map(self.number, ("min", "max"))))

    def share_range(self) -> str:
        shares = map(self.number, ("min_share", "max_share"))
        return _range(*(None if each is None else f"{_figure(100 * each)}%" for each in shares))

    def period(self) -> str:
        label = self.text["period"]
        is_plain = re.search(r"(?i)\d{4}|period|week|month|quarter|year", label)
        return label and f"in {label if is_plain else f'period {label}'}"

    def product(self) -> str:
        return self.text["product"] and f"of {self.text['product']}"

    def end(self, which: str, preposition: str, each: str = "each") -> str:
        name = self.text[which]
        if self.each != which or name in self.sites:
            return name and f"{preposition} {sites_in_words(name, self.roles)}"
        noun, where = _role_noun(name, self.roles)
        if noun:
            return f"{preposition} {each} {noun}{where}"
        return f"{preposition} {each} {f'site of {name}' if name else which}"

    def reach(self) -> tuple[str, str]:
        km, days = self.number("within_km"), self.number("within_days")
        return "" if km is None else _counted(km, "km"), "" if days is None else _counted(days, "days")

    def way(self) -> str:
        reach = " and ".join(filter(None, self.reach()))
        return _joined(self.text["mode"] and f"by {self.text['mode']}", reach and f"on lanes of at most {reach}")

    def lanes(self) -> str:
        route = _joined(self.end("origin", "from"), self.end("destination", "to"), self.way())
        return _joined(self.product(), route or "on all lanes together")

    def share_sentence(self, share: str) -> str:
        base = self.text["share_of"].lower()
        if base == "sales":
            sentence = self._of_sales(share)
        elif base == "departures":
            goods = _joined("the flow", self.product(), self.end("origin", "from") or "on all lanes")
            sentence = f"{share} of {goods}{self._counted_by()} {self._does('destination', 's')}"
        else:
            goods = _joined("deliveries", self.product(), self.end("destination", "to") or "on all lanes")
            sentence = f"{share} of {goods}{self._counted_by()} {self._does('origin', '')}"
        return f"{self.period()}, {sentence}" if self.period() else sentence

    def _counted_by(self) -> str:
        return f", {_COUNTED_BY[self.measure]}," if self.measure in _COUNTED_BY else ""

    def _does(self, far_end: str, s: str) -> str:
        """What sets the amount apart from its base. `s` ends a verb whose subject is singular."""
        go = "goes" if s else "go"
        verb, preposition = (f"come{s}", "from") if far_end == "origin" else (go, "to")
        if end := self.end(far_end, preposition, "each" if self.text["min_share"] else "any one"):
            return _joined(verb, end, self.way())
        km, days = self.reach()
        if self.text["mode"] or (km and days):
            return f"{go} {self.way()}"
        if km or days:
            return f"travel{s} at most {km}" if km else f"take{s} at most {days}"
        return f"{verb} {preposition} any site"

    def _of_sales(self, share: str) -> str:
        is_collected = _role_noun(self.text["origin"], self.roles)[0] == CUSTOMER
        flow = f"collections {self.lanes()} are" if is_collected else f"the flow {self.lanes()} is"
        sales = "sales of these goods" if self.product() else "all sales"
        if self.text["origin"] or self.each == "origin":
            is_plain = not (self.text["destination"] or self.each == "destination")
            sales += " there" if is_plain else f" at {'that origin' if self.each == 'origin' else 'those origins'}"
        return f"{flow} {share}{self._counted_by()} of {sales}{self._when_sold()}"

    def _when_sold(self) -> str:
        earlier, at_most, exception = int(self.number("lookback") or 0), "up to ", " (the first period uses its own)"
        if self.text["period"] in self.periods:
            earlier, at_most, exception = min(earlier, self.periods.index(self.text["period"])), "the ", ""
        if earlier > 1:
            return f", averaged over {at_most}{earlier:,} periods before{exception}"
        return f" in the period before{exception}" if earlier else " in the same period"
