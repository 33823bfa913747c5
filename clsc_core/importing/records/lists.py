"""The short lists beside the lines: sites, customers, items, quotes for sizes, and the books."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.importing.account import Account
from clsc_core.importing.records.lines import POSITION
from clsc_core.importing.records.weights import kilograms
from clsc_core.importing.sources import vocabulary as kinds
from clsc_core.importing.sources.figures import Figures
from clsc_core.importing.sources.source import Source
from clsc_core.importing.sources.units import M3, MONEY, VOLUME_UNITS, measure_named, times_a_year
from clsc_core.reading.rows.totals import is_total
from clsc_core.tables.words import words_in

PLACE = ("city", "region", "postcode", "country")
_STORAGE = r"\b(sq|sqft|sqm|square|area|floor|flache|surface|positions?|storage|stellpl\w+|(m|ft) 2)\b"
_PER_TIME = r"\b(per|pro|par|a) (yr|year|annum|month|mo|week|day|jahr|monat|an|mois)\b|\b(annual|yearly|monthly|pa)\b"
_FREIGHT = r"freight|fracht|transport|shipping|carriage|fret"
_RENT = r"\brent|lease|miete|loyer"


@dataclass(frozen=True)
class Books:
    """nan for what they do not state."""

    freight: float
    rent: float


def _of_kind(sources: Sequence[Source], kind: str) -> list[Source]:
    return [each for each in sources if each.kind == kind]


def _together(frames: list[pd.DataFrame], texts: Sequence[str], figures: Sequence[str]) -> pd.DataFrame:
    empty = pd.DataFrame({name: pd.Series(dtype="str" if name in texts else float) for name in (*texts, *figures)})
    return pd.concat([empty, *frames], ignore_index=True)


def _with_position(source: Source, texts: Sequence[str], figures: Figures) -> pd.DataFrame:
    return source.frame(*texts).assign(**{name: figures.numbers(source, name) for name in POSITION})


def site_list(sources: Sequence[Source], figures: Figures, account: Account) -> pd.DataFrame:
    texts = ("site", "name", "role", "status", *PLACE)
    frames = [
        _with_position(each, texts, figures).assign(**_running_costs(each, figures, account))
        for each in _of_kind(sources, kinds.SITES)
    ]
    sites = _together(frames, (*texts, "measure"), (*POSITION, "rent", "capacity", "handling"))
    named = sites["site"].mask(sites["site"] == "", sites["name"])
    return sites[(named != "") & ~named.map(is_total).astype(bool)].reset_index(drop=True)


def customer_list(sources: Sequence[Source], figures: Figures) -> pd.DataFrame:
    texts = ("customer", "customer_name", *PLACE, "zone")
    frames = [_with_position(each, texts, figures) for each in _of_kind(sources, kinds.CUSTOMERS)]
    return _together(frames, texts, POSITION)


def zone_list(sources: Sequence[Source]) -> pd.DataFrame:
    texts = ("zone", "region", "postcode", "country")
    return _together([each.frame(*texts) for each in _of_kind(sources, kinds.ZONES)], texts, ())


def item_list(sources: Sequence[Source], figures: Figures, account: Account) -> pd.DataFrame:
    texts = ("product", "name", "family")
    frames = [
        each.frame(*texts).assign(
            weight=kilograms(each, "weight", figures, account),
            volume=_volumes(each, figures, account),
            units_per_pallet=figures.numbers(each, "units_per_pallet"),
            value=figures.numbers(each, "value", MONEY),
        )
        for each in _of_kind(sources, kinds.ITEMS)
    ]
    numbers = ["weight", "volume", "units_per_pallet", "value"]
    items = _together(frames, texts, numbers)
    # Item lists hold 0 where nobody has measured.
    return items.assign(**items[numbers].where(items[numbers] > 0))


def _volumes(source: Source, figures: Figures, account: Account) -> np.ndarray:
    volumes = figures.numbers(source, "volume", M3)
    if "volume" not in source or figures.names_unit(source, "volume", M3):
        return volumes
    header = source.header("volume")
    blank = account.choice(f"volume unit/{header}", f'Unit of "{header}"', list(VOLUME_UNITS), None)
    if blank.is_answered:
        account.assume("Articles", f'The column "{header}" of the item list is in {blank.text}.', blank)
    else:
        account.lack("Articles", f'The column "{header}" of the item list names no unit, and is not used.', blank)
    return volumes * VOLUME_UNITS.get(blank.text, np.nan)


def quote_list(sources: Sequence[Source], figures: Figures, account: Account) -> pd.DataFrame:
    frames = [
        each.frame("option", "site").assign(
            **_running_costs(each, figures, account), opening_cost=figures.numbers(each, "opening_cost", MONEY)
        )
        for each in _of_kind(sources, kinds.QUOTES)
    ]
    quotes = _together(frames, ("option", "site", "measure"), ("rent", "capacity", "handling", "opening_cost"))
    return quotes[(quotes["option"] != "") & (quotes["capacity"] > 0)]


def _running_costs(source: Source, figures: Figures, account: Account) -> dict[str, "np.ndarray | str"]:
    """A year's rent and capacity, and the cost of handling one of the measure in which the capacity counts."""
    rent_header, header, handling_header = (source.header(name) for name in ("rent", "capacity", "handling"))
    rent = figures.numbers(source, "rent", MONEY) * times_a_year(rent_header)
    capacity, handling = figures.numbers(source, "capacity"), figures.numbers(source, "handling", MONEY)
    words = " ".join(words_in(header))
    handled_in, handled_size = measure_named(handling_header) or ("", 1.0)
    if re.search(_STORAGE, words) and not re.search(_PER_TIME, words):
        if re.search(r"\b(per|pro|par) (sq|sqft|square|m 2|ft 2|position)", " ".join(words_in(rent_header))):
            rent = rent * capacity
        measure = handled_in or "pallets"
        blank = account.number(f"throughput/{header}", f'{measure} a year for each of "{header}"', lowest=1e-9)
        if blank.is_answered:
            account.assume("Sites", f'Each of "{header}" handles {blank.number:g} {measure} a year.', blank)
        else:
            unused = "These quotes are" if source.kind == kinds.QUOTES else "That capacity is"
            text = f'"{source.label}" gives space ("{header}"), but not how much can pass through it in a year.'
            account.lack("Sites", f"{text} {unused} not used until you say.", blank)
        capacity = capacity * blank.number
    else:
        measure, size = measure_named(header) or (handled_in or "units", handled_size)
        capacity = capacity * size * times_a_year(header)
    if handled_in not in ("", measure):
        text = f'"{handling_header}" is not used, since "{header}" in "{source.label}" counts {measure}.'
        account.lack("Sites", f"{text} Enter the cost for each of those on the Edit page.")
        handling = handling * np.nan
    return {"rent": rent, "capacity": capacity, "handling": handling / handled_size, "measure": measure}


def read_books(sources: Sequence[Source], figures: Figures) -> Books:
    freight: list[float] = []
    rent: list[float] = []
    for source in _of_kind(sources, kinds.BOOKS):
        sheet = source.sheet
        texts = [at for at in sheet.body if not sheet.holds_numbers(at)]
        amounts = [at for at in sheet.body if at not in texts and sheet.body[at].notna().any()]
        if not texts or not amounts:
            continue
        # The last column is the latest year, or the total of the months.
        money = abs(figures.numbers(source, amounts[-1], MONEY))
        labels = pd.concat([sheet.text(at).fillna("") for at in texts], axis=1).agg(" ".join, axis=1).str.casefold()
        is_line = ~labels.str.contains("total|summe") & ~np.isnan(money)
        is_other = labels.str.contains(r"inbound|freight.in\b|eingang|return|retour")
        freight += list(money[is_line & labels.str.contains(_FREIGHT) & ~is_other])
        rent += list(money[is_line & labels.str.contains(_RENT)])
    return Books(*(float(sum(each)) if each else np.nan for each in (freight, rent)))
