"""A mode's prices in the format's terms, and what they make a shipment cost."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.network.network import arrays_of, network_as_typed
from clsc_core.tables.format import ENDS

RATE_COLUMNS = [
    *ENDS,
    "from_distance",
    "from_size",
    "shipment_cost",
    "shipment_cost_per_km",
    "unit_cost",
    "minimum_charge",
]
_TRUCK = {"kg": 24_000, "pallets": 33, "m3": 85}
_BAND_STEP, _FARTHEST = 1.06, 8000


@dataclass(frozen=True)
class Tariff:
    measure: str
    rates: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=RATE_COLUMNS))
    cost_per_km: float = np.nan  # for each unit of the measure, which rates cannot hold
    load: float = np.nan  # what a vehicle holds, if prices are for vehicles

    @property
    def needs_distance(self) -> bool:
        by_distance = self.rates.reindex(columns=["from_distance", "shipment_cost_per_km"]).astype(float)
        return bool(self.cost_per_km > 0 or (by_distance > 0).any(axis=None))


def card_tariff(service: str, rows: pd.DataFrame, size_of: dict[str, float], account: Account) -> Tariff:
    """`size_of` has the goods' total in each measure, to convert a card that mixes them. Its first is the usual one."""
    named = rows["measure"][rows["measure"] != ""]
    measure = named.mode()[0] if len(named) else next(iter(size_of))
    factor = rows["measure"].map(lambda own: size_of[measure] / size_of[own or measure]).astype(float)
    rows = rows.assign(
        from_size=rows["from_size"] * factor,
        **{name: rows[name] / factor for name in ("unit_cost", "unit_cost_per_km")},
    )
    load = np.nan
    if rows["is_vehicle"].all() and not rows["from_size"].any() and measure in _TRUCK:
        stated = (rows["load"] * factor).max()
        blank = account.number(
            f"load/{service}", f"{measure} on a vehicle", stated if stated > 0 else _TRUCK[measure], 1e-9
        )
        load = blank.number
        account.assume("Freight", f"{service} is priced by the vehicle, which holds {load:,g} {measure}.", blank)
    per_km = rows["unit_cost_per_km"]
    if len(rows) == 1 and not rows["minimum_charge"].max() > 0:
        return Tariff(measure, rows[RATE_COLUMNS].fillna({"unit_cost": 0}), per_km.iloc[0], load)
    if per_km.notna().any():
        text = f"The prices of {service} by size and distance are written as narrow bands of distance, to within 3%."
        account.assume("Freight", text)
        rows = _in_bands(rows)
    return Tariff(measure, rows[RATE_COLUMNS], load=load)


def _in_bands(rows: pd.DataFrame) -> pd.DataFrame:
    steps = np.round(20 * _BAND_STEP ** np.arange(np.log(_FARTHEST / 20) / np.log(_BAND_STEP)), 1)
    parts = []
    for _, own in rows.groupby([*ENDS, "from_size"]):
        edges = np.unique([*own["from_distance"], *steps[steps > own["from_distance"].min()]])
        own = own.sort_values("from_distance")
        banded = own.iloc[np.searchsorted(own["from_distance"], edges, side="right") - 1]
        middle = (edges + np.append(edges[1:], edges[-1] * _BAND_STEP)) / 2
        unit_cost = banded["unit_cost"].fillna(0) + banded["unit_cost_per_km"].fillna(0) * middle
        parts.append(banded.assign(from_distance=edges, unit_cost=unit_cost))
    return pd.concat(parts, ignore_index=True)


def rates_table(tariffs: dict[str, Tariff]) -> pd.DataFrame:
    parts = [each.rates.assign(mode=mode) for mode, each in tariffs.items() if len(each.rates)]
    return pd.concat([pd.DataFrame(columns=["mode", *RATE_COLUMNS]), *parts], ignore_index=True)


def shipment_costs(
    pairs: pd.DataFrame, tariffs: dict[str, Tariff], names: Sequence[str], groups: pd.DataFrame
) -> pd.DataFrame:
    """By pair and mode, the cost of the pair's usual shipment; nan where there is no price.

    `pairs` have start, end, km and a size in each measure. A network prices them, so that the rules exist only once.
    """
    ends = np.array(names, object)
    origin, destination, lanes = ends[pairs["start"].to_numpy()], ends[pairs["end"].to_numpy()], []
    for mode, tariff in tariffs.items():
        size = np.fmin(pairs[tariff.measure], tariff.load)
        lane = {"origin": origin, "destination": destination, "mode": mode, "shipment_size": size}
        lanes.append(pd.DataFrame(lane | {"distance": pairs["km"].fillna(0), "cost_per_km": tariff.cost_per_km}))
    buyer = f"{max(names, key=len)} +"
    tables = {
        "sites": pd.DataFrame({"site": [*names, buyer], "role": ["warehouse"] * len(names) + ["customer"]}),
        "demand": pd.DataFrame({"customer": [buyer], "quantity": 1.0}),
        "lanes": pd.concat(lanes, ignore_index=True),
        "rates": rates_table(tariffs),
        "groups": groups,
    }
    net = arrays_of(network_as_typed({name: as_table(each) for name, each in tables.items() if len(each)}))
    number = pd.Index(names).get_indexer(net.site_names)
    found = pd.Series(net.arcs.unit_cost, [number[net.arcs.origin], number[net.arcs.destination], net.arcs.mode])
    costs = {}
    for mode, tariff in tariffs.items():
        wanted = pd.MultiIndex.from_arrays([pairs["start"], pairs["end"], [net.mode_names.index(mode)] * len(pairs)])
        cost = found.reindex(wanted).to_numpy() * pairs[tariff.measure].to_numpy()
        costs[mode] = np.where(pairs["km"].isna() & tariff.needs_distance, np.nan, cost)
    return pd.DataFrame(costs, pairs.index)


def as_table(frame: pd.DataFrame) -> pd.DataFrame:
    """As the format's tables are held: numbers as floats, and no empty text."""
    frame = frame.infer_objects()
    texts = {
        name: cells.astype("str").replace("", np.nan) for name, cells in frame.items() if cells.dtype.kind not in "fi"
    }
    return frame.assign(**texts).dropna(axis=1, how="all").reset_index(drop=True)
