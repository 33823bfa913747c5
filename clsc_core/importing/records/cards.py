"""A carrier's rate card, as a list or as a grid of bands, to rows that price a shipment."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.records.card_headers import (
    BASES,
    WEIGHT_CLASSES,
    Band,
    Basis,
    band_of,
    basis_of,
    edge_of,
    starts_of,
    zone_key,
)
from clsc_core.importing.sources.figures import Figures
from clsc_core.importing.sources.source import Source
from clsc_core.importing.sources.units import COUNT, KM, MONEY, currency_named, measure_named, size_named
from clsc_core.importing.sources.vocabulary import CARD, SHIPMENTS, column_named
from clsc_core.tables.words import words_in

PRICES = ("shipment_cost", "shipment_cost_per_km", "unit_cost", "unit_cost_per_km", "minimum_charge")
_KEYS = ("mode", "origin", "destination")
_MINIMUM = r"\b(min|minimum|mc|amc|mindest\w*|minimal\w*)\b"
_PRICE = r"\b(rate|price|cost|charge|tarif\w*|preis|prix|fee|fracht\w*|satz|per|flat|base|amount)\b"
_SURCHARGE = r"\b(fuel|fsc|surcharge|diesel\w*)\b"
_NO_PRICE = r"\b(days?|transit|valid|note|class|lead|comment)\b"
_VEHICLE = r"\b(truck|truckload|ftl|tl|load|lkw|camion|vehicle|trailer|container|komplett\w*)\b"
_DISTANCE_WORDS = r"\b(distance|entfernung|km|miles?|mileage)\b"
_ZONE = r"(?i)zone ?\w+|[A-Z]{2}(?<!MC)(?<!KM)(?<!KG)(?<!LB)(?<!TO)"
_LOAD = r"\b(payload|capacity|max weight|max load|max pallets)\b"
_COLUMNS = [*_KEYS, "from_distance", "from_size", *PRICES, "measure", "load", "is_vehicle"]


@dataclass
class _Layout:
    """The positions of a card's columns."""

    keys: dict[str, int]
    bands: dict[str, np.ndarray]  # from_distance and from_size, by row, in the header's unit
    units: dict[str, tuple[str, float] | None]
    prices: list[int]
    minimum: int | None = None
    surcharge: int | None = None
    basis: int | None = None
    load: tuple[str, float] | None = None  # what a vehicle holds


def read_cards(sources: Sequence[Source], figures: Figures, account: Account) -> pd.DataFrame:
    """Rows of `rates`, with each one's `measure`, a vehicle's `load`, and a `unit_cost_per_km` that rates lack."""
    layouts = {each: _layout(each, figures) for each in sources if each.kind == CARD}
    zones: dict[str, float] = {}
    for source, layout in list(layouts.items()):
        if not layout.prices and "destination" in layout.keys and (unit := layout.units.get("from_distance")):
            names = source.sheet.text(layout.keys["destination"]).fillna("").map(zone_key)
            zones |= dict(zip(names, layouts.pop(source).bands["from_distance"] * unit[1], strict=True))
    frames = [pd.DataFrame(columns=_COLUMNS)] if not layouts else []
    for source, layout in layouts.items():
        rows = _card(source, layout, figures, account)
        if rows.empty:
            account.lack("Freight", f'No prices were found in "{source.label}". Enter them in rates on the Edit page.')
        start = rows["destination"].map(lambda name: zones.get(zone_key(name), np.nan)).astype(float)
        rows = rows.assign(
            from_distance=start.fillna(rows["from_distance"]), destination=rows["destination"].where(start.isna(), "")
        )
        # Several cards that name no service are each a service of their own.
        frames.append(
            rows.assign(mode=rows["mode"].replace("", source.sheet.grid.names[0] if len(layouts) > 1 else ""))
        )
    return pd.concat(frames, ignore_index=True)[_COLUMNS]


def _layout(source: Source, figures: Figures) -> _Layout:
    sheet, layout = source.sheet, _Layout({}, {}, {}, [])
    edges: dict[str, dict[str, int]] = {"from_distance": {}, "from_size": {}}
    for at, header in enumerate(sheet.headers):
        words, cells = " ".join(words_in(header)), sheet.text(at)
        if cells.isna().all() or re.search(_NO_PRICE, words):
            continue
        has_ranges = np.mean([(band := band_of(each)) is not None and band.is_range for each in cells.dropna()]) > 0.6
        is_figures = sheet.holds_numbers(at) and not has_ranges
        key = _key_of(header)
        if at and is_figures and (band_of(header) or re.fullmatch(_ZONE, header)):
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
    groups = source.sheet.body[[]].assign(**{key: sheet.text(at).ffill() for key, at in layout.keys.items()})
    for name, found in edges.items():
        if found:
            kind = next(each for each in ("range", "from", "plain", "to") if each in found)
            at = found[kind]
            layout.bands[name] = _starts(source, at, kind, groups, figures)
            text = f"{sheet.headers[at]} {' '.join(sheet.text(at).dropna().head(3))}"
            layout.units[name] = _unit(name, re.split(r"[\\]", text)[0] if "\\" in text else text)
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


def _unit(band: str, text: str) -> tuple[str, float] | None:
    if band == "from_size":
        return measure_named(text)
    return ("km", size) if (size := size_named(text, KM)) else None


def _card(source: Source, layout: _Layout, figures: Figures, account: Account) -> pd.DataFrame:
    sheet = source.sheet
    keys = {key: sheet.text(at).ffill().fillna("") for key, at in layout.keys.items()}
    base = pd.DataFrame(dict.fromkeys(_KEYS, "") | keys | layout.bands, sheet.body.index)
    base["minimum_charge"] = np.nan if layout.minimum is None else figures.numbers(source, layout.minimum, MONEY)
    across = {at: band for at in layout.prices if (band := band_of(sheet.headers[at]))}
    around = " ; ".join(
        [sheet.title, *(each for at, each in enumerate(sheet.headers) if at not in across), source.name]
    )
    banded = None
    if across:
        headers = " ".join(sheet.headers[at] for at in across)
        banded = "from_distance" if size_named(headers, KM) or "from_size" in layout.bands else "from_size"
        headers += " lb" * any(each.casefold() in WEIGHT_CLASSES for each in headers.split())
        layout.units[banded] = _unit(banded, headers) or _unit(banded, re.sub(r"(?i)(per|/) ?\w+", "", around))
    starts = dict(zip(across, starts_of(list(across.values())), strict=True))
    parts = []
    for at in layout.prices:
        prices = figures.numbers(source, at, MONEY) * (
            1 if currency_named(sheet.headers[at]) else _rate(around, figures)
        )
        part = base.assign(price=prices, **({banded: starts[at]} if banded and at in across else {}))
        if at not in across and re.fullmatch(_ZONE, sheet.headers[at]):
            part["destination"] = sheet.headers[at]
        own = None if at in across else basis_of(sheet.headers[at])
        stated = [basis_of(f"per {each}") for each in sheet.text(layout.basis).fillna("")] if layout.basis else own
        parts.append(part.assign(basis=stated if isinstance(stated, list) else [own] * len(part), at=at))
    if not parts:
        return pd.DataFrame(columns=_COLUMNS)
    rows = pd.concat(parts).dropna(subset="price")
    rows = rows.assign(**{name: rows.get(name, 0.0) for name in ("from_distance", "from_size")})
    if rows["basis"].isna().any():
        usual = _unstated_basis(source, rows[rows["basis"].isna()], around, layout, account)
        rows["basis"] = [each or usual for each in rows["basis"]]
    return _priced(source, rows, layout, figures, account)


def _rate(text: str, figures: Figures) -> float:
    return figures.exchange_rate(currency_named(text))


def _unstated_basis(source: Source, rows: pd.DataFrame, around: str, layout: _Layout, account: Account) -> Basis:
    """Prices that rise with the size are a shipment's. Those that fall are for a unit, which only a title can name."""
    stated = next(filter(None, map(basis_of, around.split(" ; "))), None)
    by_size = rows.groupby("from_size")["price"].mean()
    rises = len(by_size) > 1 and by_size.iloc[-1] > by_size.iloc[0]
    usual = next((name for name, each in BASES.items() if each == stated), "per shipment" if rises else None)
    blank = account.choice(f"prices/{source.label}", "The prices are", list(BASES), usual)
    question = f'What are the prices in "{source.label}" for?'
    account.settle("Freight", question, f'The prices in "{source.label}" are {blank.text}.', blank)
    return BASES.get(blank.text, Basis())


def _priced(source: Source, rows: pd.DataFrame, layout: _Layout, figures: Figures, account: Account) -> pd.DataFrame:
    by_unit = [each for each in rows["basis"] if each.measure]
    for name, choices in (("from_distance", {"km": "km", "miles": "miles"}), ("from_size", {"kg": "kg", "lb": "lb"})):
        if name in layout.units and layout.units[name] is None:
            what = "distances" if name == "from_distance" else "sizes"
            usual = None
            if name == "from_size" and by_unit and by_unit[0].measure == "kg":
                usual = "lb" if by_unit[0].size % 1 else "kg"
            units = [*choices, *(["pallets"] if name == "from_size" else [])]
            blank = account.choice(f"{what}/{source.label}", f"Unit of the {what}", units, usual)
            place = f'The {what} in "{source.label}" name no unit'
            account.settle("Freight", f"{place}. Which is it?", f"{place}, and are read as {blank.text}.", blank)
            layout.units[name] = _unit(name, blank.text)
    rows["from_distance"] *= (layout.units.get("from_distance") or ("", 1))[1]
    sized_in, size = layout.units.get("from_size") or ("", 1)
    rows["from_size"] *= size
    extra = (
        0
        if layout.surcharge is None
        else figures.fractions(source, layout.surcharge)[source.rows.get_indexer(rows.index)]
    )
    basis = pd.DataFrame([vars(each) for each in rows["basis"]], rows.index)
    price = (rows["price"] * (1 + extra) / basis["size"] / basis["km"].replace(0, 1)).to_numpy()
    column = (basis["km"] > 0).to_numpy() + 2 * (basis["measure"] != "").to_numpy()
    rows = rows.assign(**{name: np.where(column == at, price, np.nan) for at, name in enumerate(PRICES[:4])})
    headers = [source.sheet.headers[at] for at in rows["at"]]
    loads = [_load_named(each) or layout.load for each in headers]
    rows = rows.assign(
        minimum_charge=rows["minimum_charge"] * (1 + extra),
        measure=[
            own or (sized_in if start else "") or (load[0] if load else "")
            for own, start, load in zip(basis["measure"], rows["from_size"], loads, strict=True)
        ],
        load=[load[1] if load else np.nan for load in loads],
        is_vehicle=[
            not own and bool(re.search(_VEHICLE, " ".join(words_in(f"{header} {mode} {source.name}"))))
            for own, header, mode in zip(basis["measure"], headers, rows["mode"], strict=True)
        ],
    )
    keys = [*_KEYS, "from_distance", "from_size"]
    merged = dict.fromkeys(["measure", "load", "minimum_charge", "is_vehicle"], "max")
    totals = rows.groupby(keys, sort=False)
    return totals[list(PRICES[:4])].sum(min_count=1).join(totals.agg(merged)).reset_index()


def _load_named(header: str) -> tuple[str, float] | None:
    """From "per truck (33 pallets)"."""
    if not re.search(_VEHICLE, " ".join(words_in(header))):
        return None
    found = re.search(r"(\d[\d,. ]*)\s*([^\W\d]+)", header)
    unit = found and measure_named(found[2])
    return (unit[0], float(re.sub(r"[, ]|\.(?=\d{3})", "", found[1])) * unit[1]) if found and unit else None
