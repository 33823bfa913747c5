"""The short lists beside the lines: sites, customers, items, quotes for sizes, and the books."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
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
_PER_SPACE = r"\b(per|pro|par|je) (sq|sf|sqft|sqm|square|m 2|ft 2|position|pallet position)"
# `is_timed` is 1 where the capacity is surely a throughput, and no count of places on a shelf.
_RUNNING = ("rent", "capacity", "handling", "is_timed")
_FREIGHT = r"freight|fracht|transport|shipping|carriage|fret"
_RENT = r"\brent|lease|miete|loyer"


@dataclass(frozen=True)
class BookedCosts:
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
    sites = _together(frames, (*texts, "measure"), (*POSITION, *_RUNNING))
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
    texts = ("option", "site", "city", "region", "country")
    frames = []
    for source in _of_kind(sources, kinds.QUOTES):
        rows = source.frame(*texts).assign(opening_cost=figures.numbers(source, "opening_cost", MONEY))
        rows["site"] = rows["site"].mask(rows["site"] == "", rows["city"])
        if "option" not in source and (size := next((each for each in ("area", "capacity") if each in source), None)):
            rows["option"] = f"{source.header(size)}: " + source.frame(size)[size]
        frames.append(rows.assign(**_running_costs(source, figures, account)))
    quotes = _together(frames, (*texts, "measure"), (*_RUNNING, "opening_cost"))
    return quotes[(quotes["option"] != "") & (quotes["capacity"] > 0)]


def _running_costs(source: Source, figures: Figures, account: Account) -> dict[str, "np.ndarray | str"]:
    """A year's rent and capacity, and the cost of handling one of the measure in which the capacity counts."""
    handling, handling_header = figures.numbers(source, "handling", MONEY), source.header("handling")
    handled_in, handled_size = measure_named(handling_header) or ("", 1.0)
    column = "area" if "area" in source and "capacity" not in source else "capacity"
    capacity, header = figures.numbers(source, column), source.header(column)
    is_timed = _says(header, _PER_TIME)
    if column == "area" or (_says(header, _STORAGE) and not is_timed):
        measure = handled_in or "pallets"
        capacity, is_timed = capacity * _throughput_of_space(source, header, measure, account), True
    else:
        measure, size = measure_named(header) or (handled_in or "units", handled_size)
        capacity = capacity * size * times_a_year(header)
    if handled_in not in ("", measure):
        text = f'"{handling_header}" is not used, since "{header}" in "{source.label}" counts {measure}.'
        account.lack("Sites", f"{text} Enter the cost for each of those on the Edit page.")
        handling = handling * np.nan
    rent = pd.DataFrame({name: _yearly(source, name, figures) for name in ("rent", "overhead")}).sum(
        axis=1, min_count=1
    )
    costs = {"rent": rent.to_numpy(), "capacity": capacity, "handling": handling / handled_size}
    return costs | {"measure": measure, "is_timed": np.full(len(rent), float(is_timed))}


def _says(header: str, pattern: str) -> bool:
    return re.search(pattern, " ".join(words_in(header))) is not None


def _yearly(source: Source, column: str, figures: Figures) -> np.ndarray:
    header = source.header(column)
    space = figures.numbers(source, "area" if "area" in source else "capacity") if _says(header, _PER_SPACE) else 1
    return figures.numbers(source, column, MONEY) * times_a_year(header) * space


def _throughput_of_space(source: Source, header: str, measure: str, account: Account) -> float:
    blank = account.number(f"throughput/{header}", f'{measure} a year for each of "{header}"', lowest=1e-9)
    if blank.is_answered:
        account.assume("Sites", f'Each of "{header}" handles {blank.number:g} {measure} a year.', blank)
    else:
        unused = "These quotes are not used" if source.kind == kinds.QUOTES else "Its sites have no limit"
        text = f'"{source.label}" gives space ("{header}"), but not how much can pass through it in a year.'
        account.lack("Capacity", f"{text} {unused} until you say.", blank)
    return blank.number


def read_books(sources: Sequence[Source], figures: Figures) -> BookedCosts:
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
    return BookedCosts(*(float(sum(each)) if each else np.nan for each in (freight, rent)))
