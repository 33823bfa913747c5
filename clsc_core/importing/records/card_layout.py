"""Which of a rate card's columns are its ends, its bands and its prices."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from clsc_core.importing.records.card_headers import (
    Band,
    band_of,
    basis_of,
    edge_of,
    starts_of,
)
from clsc_core.importing.sources.figures import Figures
from clsc_core.importing.sources.source import Source
from clsc_core.importing.sources.units import COUNT, KM, currency_named, measure_named, size_named
from clsc_core.importing.sources.vocabulary import SHIPMENTS, column_named
from clsc_core.tables.words import words_in

_MINIMUM = r"\b(min|minimum|mc|amc|mindest\w*|minimal\w*)\b"
_PRICE = r"\b(rate|price|cost|charge|tarif\w*|preis|prix|fee|fracht\w*|satz|per|flat|base|amount)\b"
_SURCHARGE = r"\b(fuel|fsc|surcharge|diesel\w*)\b"
_NO_PRICE = r"\b(days?|transit|valid|note|class|lead|comment)\b"
_DISTANCE_WORDS = r"\b(distance|entfernung|km|miles?|mileage)\b"
ZONE_HEADER = r"(?i)zone ?\w+|[A-Z]{2}(?<!MC)(?<!KM)(?<!KG)(?<!LB)(?<!TO)"
_LOAD = r"\b(payload|capacity|max weight|max load|max pallets)\b"


@dataclass
class CardLayout:
    """The positions of a card's columns."""

    keys: dict[str, int]
    bands: dict[str, np.ndarray]  # from_distance and from_size, by row, in the header's unit
    units: dict[str, tuple[str, float] | None]
    prices: list[int]
    minimum: int | None = None
    surcharge: int | None = None
    basis: int | None = None
    load: tuple[str, float] | None = None  # what a vehicle holds
    unused: list[int] = field(default_factory=list)


def layout_of(source: Source, figures: Figures) -> CardLayout:
    sheet, layout = source.sheet, CardLayout({}, {}, {}, [])
    edges: dict[str, dict[str, int]] = {"from_distance": {}, "from_size": {}}
    for at, header in enumerate(sheet.headers):
        words, cells = " ".join(words_in(header)), sheet.text(at)
        if cells.isna().all():
            continue
        has_ranges = np.mean([(band := band_of(each)) is not None and band.is_range for each in cells.dropna()]) > 0.6
        is_figures = sheet.holds_numbers(at) and not has_ranges
        key = _key_of(header)
        if re.search(_NO_PRICE, words):
            layout.unused.append(at)
        elif at and is_figures and (band_of(header) or re.fullmatch(ZONE_HEADER, header)):
            layout.prices.append(at)
        elif is_figures and len(sheet.body) < 4 and re.search(_LOAD, words) and (unit := measure_named(header)):
            layout.load = unit[0], float(np.nanmax(figures.numbers(source, at))) * unit[1]
        elif (edge := edge_of(header)) and (is_figures or has_ranges):
            edges[edge[0]].setdefault("range" if has_ranges else edge[1], at)
        elif has_ranges and not key:
            example = " ".join(cells.dropna().head(3))
            is_distance = size_named(example, KM) or re.search(_DISTANCE_WORDS, words)
            edges["from_distance" if is_distance else "from_size"].setdefault("range", at)
        elif key:
            layout.keys.setdefault(key, at)
        elif is_figures and re.search(_SURCHARGE, words):
            layout.surcharge = at
        elif is_figures and re.search(_MINIMUM, words):
            layout.minimum = at
        elif is_figures and (re.search(_PRICE, words) or currency_named(header) or basis_of(header)):
            layout.prices.append(at)
        elif not is_figures and all(basis_of(f"per {each}") for each in cells.dropna()):
            layout.basis = at
        else:
            layout.unused.append(at)
    groups = source.sheet.body[[]].assign(**{key: sheet.text(at).ffill() for key, at in layout.keys.items()})
    for name, found in edges.items():
        if found:
            kind = next(each for each in ("range", "from", "plain", "to") if each in found)
            at = found[kind]
            layout.bands[name] = _starts(source, at, kind, groups, figures)
            text = f"{sheet.headers[at]} {' '.join(sheet.text(at).dropna().head(3))}"
            layout.units[name] = band_unit(name, re.split(r"[\\]", text)[0] if "\\" in text else text)
    return layout


def _key_of(header: str) -> str | None:
    column = (column_named(header, SHIPMENTS) or ("",))[0]
    if column == "mode" or words_in(header) in (["carrier"], ["product"], ["type"], ["equipment"]):
        return "mode"
    if column.startswith("origin"):
        return "origin"
    return "destination" if column in ("customer", "zone", "country", "region", "city", "postcode") else None


def _starts(source: Source, at: int, kind: str, groups: pd.DataFrame, figures: Figures) -> np.ndarray:
    """Where each row's band starts. A band that gives only its end starts where the one before it ends."""
    if kind == "range":
        bands = [band_of(each) if each else None for each in source.sheet.text(at).fillna("")]
    else:
        numbers = figures.numbers(source, at, COUNT)
        is_end = kind == "to" or (kind == "plain" and np.nanmin(numbers) > 1)
        bands = [Band(np.nan, each) if is_end else Band(each, np.nan) for each in numbers]
    starts = np.zeros(len(bands))
    for rows in groups.reset_index(drop=True).assign(all=0).groupby([*groups, "all"], dropna=False).indices.values():
        starts[rows] = starts_of([bands[row] for row in rows])
    return starts


def band_unit(band: str, text: str) -> tuple[str, float] | None:
    if band == "from_size":
        return measure_named(text)
    return ("km", size) if (size := size_named(text, KM)) else None
