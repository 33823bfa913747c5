"""A carrier's rate card, as a list or as a grid of bands, to rows that price a shipment."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.records.card_headers import (
    BASES,
    WEIGHT_CLASSES,
    Basis,
    band_of,
    basis_of,
    starts_of,
    zone_key,
)
from clsc_core.importing.records.card_layout import ZONE_HEADER, CardLayout, band_unit, layout_of
from clsc_core.importing.sources.figures import Figures
from clsc_core.importing.sources.source import Source
from clsc_core.importing.sources.units import KM, MONEY, currency_named, measure_named, size_named
from clsc_core.importing.sources.vocabulary import CARD
from clsc_core.tables.words import words_in
from clsc_core.wording import listing

PRICES = ("shipment_cost", "shipment_cost_per_km", "unit_cost", "unit_cost_per_km", "minimum_charge")
_KEYS = ("mode", "origin", "destination")
_VEHICLE = r"\b(truck|truckload|ftl|tl|load|lkw|camion|vehicle|trailer|container|komplett\w*)\b"
_COLUMNS = [*_KEYS, "from_distance", "from_size", *PRICES, "measure", "load", "is_vehicle"]


def read_cards(sources: Sequence[Source], figures: Figures, account: Account) -> pd.DataFrame:
    """Rows of `rates`, with each one's `measure`, a vehicle's `load`, and a `unit_cost_per_km` that rates lack."""
    layouts = {each: layout_of(each, figures) for each in sources if each.kind == CARD}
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
        else:
            _report(source, layout, account)
        start = rows["destination"].map(lambda name: zones.get(zone_key(name), np.nan)).astype(float)
        rows = rows.assign(
            from_distance=start.fillna(rows["from_distance"]), destination=rows["destination"].where(start.isna(), "")
        )
        # Several cards that name no service are each a service of their own.
        frames.append(
            rows.assign(mode=rows["mode"].replace("", source.sheet.grid.names[0] if len(layouts) > 1 else ""))
        )
    return pd.concat(frames, ignore_index=True)[_COLUMNS]


def _card(source: Source, layout: CardLayout, figures: Figures, account: Account) -> pd.DataFrame:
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
        layout.units[banded] = band_unit(banded, headers) or band_unit(banded, re.sub(r"(?i)(per|/) ?\w+", "", around))
    starts = dict(zip(across, starts_of(list(across.values())), strict=True))
    parts = []
    for at in layout.prices:
        prices = figures.numbers(source, at, MONEY) * (
            1 if currency_named(sheet.headers[at]) else _rate(around, figures)
        )
        part = base.assign(price=prices, **({banded: starts[at]} if banded and at in across else {}))
        if at not in across and re.fullmatch(ZONE_HEADER, sheet.headers[at]):
            part["destination"] = sheet.headers[at]
        own = None if at in across else basis_of(sheet.headers[at])
        stated = [basis_of(f"per {each}") for each in sheet.text(layout.basis).fillna("")] if layout.basis else own
        parts.append(part.assign(basis=stated if isinstance(stated, list) else [own] * len(part), at=at))
    if not parts:
        return pd.DataFrame(columns=_COLUMNS)
    rows = _with_alternatives_apart(pd.concat(parts).dropna(subset="price"), sheet.headers, set(across))
    rows = rows.assign(**{name: rows.get(name, 0.0) for name in ("from_distance", "from_size")})
    if rows["basis"].isna().any():
        usual = _unstated_basis(source, rows[rows["basis"].isna()], around, layout, account)
        rows["basis"] = [each or usual for each in rows["basis"]]
    return _priced(source, rows, layout, figures, account)


def _with_alternatives_apart(rows: pd.DataFrame, headers: list[str], grid: set[int]) -> pd.DataFrame:
    """A base charge and a rate per kg add up. Two rates per kg, or one beside a truck's price, are two services."""
    names = rows["at"].map(headers.__getitem__).astype("str")
    line = [rows.index, rows["destination"].to_numpy()]
    is_listed = ~rows["at"].isin(grid).to_numpy()
    alike = rows.groupby([*line, rows["basis"].astype("str").to_numpy()])["at"].transform("size") > 1
    is_vehicle = names.map(lambda each: bool(re.search(_VEHICLE, " ".join(words_in(each))))).astype(bool)
    beside_others = ~is_vehicle.groupby(line).transform("all")
    is_apart = is_listed & (alike | (is_vehicle & beside_others)).to_numpy()
    return rows.assign(mode=np.where(is_apart, (rows["mode"] + " " + names).str.strip(), rows["mode"]))


def _report(source: Source, layout: CardLayout, account: Account) -> None:
    headers = source.sheet.headers
    prices = [f'"{headers[at]}"' for at in (*layout.prices, layout.minimum, layout.surcharge) if at is not None]
    text = f"Taken from {source.label} ({source.kind}): the prices {listing(prices, 8)}."
    unused = [f'"{headers[at]}"' for at in layout.unused]
    account.assume("Freight", f"{text} Not used: {listing(unused, 8)}." if unused else text)


def _rate(text: str, figures: Figures) -> float:
    return figures.exchange_rate(currency_named(text))


def _unstated_basis(source: Source, rows: pd.DataFrame, around: str, layout: CardLayout, account: Account) -> Basis:
    """Prices that rise with the size are a shipment's. Those that fall are for a unit, which only a title can name."""
    stated = next(filter(None, map(basis_of, around.split(" ; "))), None)
    by_size = rows.groupby("from_size")["price"].mean()
    rises = len(by_size) > 1 and by_size.iloc[-1] > by_size.iloc[0]
    usual = next((name for name, each in BASES.items() if each == stated), "per shipment" if rises else None)
    blank = account.choice(f"prices/{source.label}", "The prices are", list(BASES), usual)
    question = f'What are the prices in "{source.label}" for?'
    account.settle("Freight", question, f'The prices in "{source.label}" are {blank.text}.', blank)
    return BASES.get(blank.text, Basis())


def _priced(source: Source, rows: pd.DataFrame, layout: CardLayout, figures: Figures, account: Account) -> pd.DataFrame:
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
            layout.units[name] = band_unit(name, blank.text)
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
