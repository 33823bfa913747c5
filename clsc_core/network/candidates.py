"""Add candidate sites at new places, each with the costs and lanes of a site that the network has."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.network.network import Network, arrays_of, circuity_of
from clsc_core.network.resolve.distances import great_circle
from clsc_core.tables.cells import distinct_names, name_key
from clsc_core.tables.format import ADDRESS_COLUMNS
from clsc_core.tables.problems import InputError, suggestion
from clsc_core.wording import count

# The columns that name the site, in the tables that say what it does and costs. Rules and history are its own.
_NAMED_IN = {
    **dict.fromkeys(("options", "operations", "recipes", "stock", "discounts"), ("site",)),
    "splits": ("site",),
    "groups": ("member",),
    **dict.fromkeys(("lanes", "rates"), ("origin", "destination")),
}
_OF_ITS_PLACE = (
    "latitude",
    "longitude",
    "x",
    "y",
    "found_for",
    *ADDRESS_COLUMNS,
    "status",
    "needs",
    "option",
    "closing_cost",
)
_OF_ITS_PAST = {"options": ["current"], "stock": ["initial"], "lanes": ["distance"]}
_PRICES = ("unit_cost", "unit_cost_min", "unit_cost_low", "unit_cost_high", "unit_cost_max", "co2", "transit_days")
_LEAST_QUOTES = 3


@dataclass(frozen=True)
class Candidates:
    names: list[str]
    tables: dict[str, pd.DataFrame]  # those that change, whole
    cautions: list[str]


def candidates_added(network: Network, places: pd.DataFrame, like: str | None) -> Candidates:
    """`places` are rows of a greenfield study's table. Only a network of customers alone needs no site to copy."""
    net, tables = arrays_of(network), network.tables
    models = [name for name, is_customer in zip(net.site_names, net.sites.is_customer, strict=True) if not is_customer]
    model = next((name for name in models if name_key(name) == name_key(like or "")), None)
    if model is None and (like or models):
        lack = f'There is no site "{like}".' if like else "Name the site whose costs and lanes the candidates get."
        raise InputError(f"{lack} {suggestion(like or '', models)}".strip())
    if places.empty:
        raise InputError("All of these sites are kept ones, so there is nothing to add.")
    role = net.role_names[net.sites.role[net.site_names.index(model)]] if model else "warehouse"
    towns = places["nearest_town" if "latitude" in places else "nearest_customer"]
    taken = [*net.site_names, *net.role_names, *net.groups.site_names]
    names = distinct_names([f"New {role} {town}" for town in towns], taken)
    where = places[["latitude", "longitude", "country"] if "latitude" in places else ["x", "y"]].set_axis(names)
    own = _rows_naming(tables["sites"], "site", model or "").drop(columns=list(_OF_ITS_PLACE), errors="ignore")
    period = own["period"] if "period" in own else pd.Series(np.nan, own.index)
    declaring = own[period.isna()].ffill().tail(1) if model else pd.DataFrame({"role": [role]})
    added = {"sites": [declaring.assign(site=name, **where.loc[name]) for name in names]}
    added["sites"] += [own[period.notna()].assign(site=name) for name in names]
    if not model:
        return Candidates(names, _joined(tables, added), ["They have no costs and no lanes yet."])
    kinds = {"fitted": 0, "copied": 0}
    for table, columns in _NAMED_IN.items():
        for column in (each for each in columns if table in tables and each in tables[table]):
            rows = _rows_naming(tables[table], column, model)
            for name in names:
                priced = _repriced(network, rows, column, model, where.loc[name], kinds) if table == "lanes" else rows
                copy = priced.drop(columns=_OF_ITS_PAST.get(table, []), errors="ignore").assign(**{column: name})
                added.setdefault(table, []).append(copy)
    return Candidates(names, _joined(tables, added), _cautions(network, model, kinds, len(names)))


def _rows_naming(table: pd.DataFrame, column: str, site: str) -> pd.DataFrame:
    spellings = [each for each in table[column].dropna().unique() if name_key(each) == name_key(site)]
    return table[table[column].isin(spellings)]


def _joined(tables: dict[str, pd.DataFrame], added: dict[str, list[pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    return {
        name: pd.concat([tables[name], *parts], ignore_index=True)
        for name, parts in added.items()
        if any(len(each) for each in parts)
    }


def _km_from(network: Network, place: Sequence[float], on_globe: bool, sites: np.ndarray) -> np.ndarray:
    own = arrays_of(network).sites
    one, other = (own.latitude, own.longitude) if on_globe else (own.x, own.y)
    one, other = np.append(one[sites, 0], place[0]), np.append(other[sites, 0], place[1])
    if on_globe:
        return circuity_of(network) * great_circle(one, other, np.arange(len(sites)), np.full(len(sites), len(sites)))
    return circuity_of(network) * np.hypot(one[:-1] - one[-1], other[:-1] - other[-1])


def _repriced(
    network: Network, lanes: pd.DataFrame, end: str, model: str, place: pd.Series, kinds: dict[str, int]
) -> pd.DataFrame:
    """A quote for one lane is for its distance. Where quotes rise with distance, their line gives the new lane's."""
    net, on_globe, lanes = arrays_of(network), "latitude" in place, lanes.copy()
    number = {name_key(name): each for each, name in enumerate(net.site_names)}
    other = (
        lanes["destination" if end == "origin" else "origin"]
        .map(lambda name: number.get(name_key(name), -1))
        .to_numpy(int)
    )
    axes = (net.sites.latitude, net.sites.longitude) if on_globe else (net.sites.x, net.sites.y)
    old = _km_from(network, [axis[number[name_key(model)], 0] for axis in axes], on_globe, other)
    old = np.where(np.isnan(given := lanes.reindex(columns=["distance"])["distance"].to_numpy(float)), old, given)
    new = _km_from(network, place.iloc[:2].tolist(), on_globe, other)
    keys = (
        lanes.reindex(columns=["mode", "product", "period"])
        .assign(role=net.sites.role[other])
        .astype(object)
        .fillna("")
    )
    for rows in keys.groupby(list(keys)).indices.values():
        for column in (each for each in _PRICES if each in lanes):
            values = lanes[column].to_numpy(float, copy=True)
            quoted = rows[(other[rows] >= 0) & (values[rows] > 0)]
            known = quoted[np.isfinite(old[quoted] + new[quoted])]
            slope, start = (
                np.polyfit(old[known], values[known], 1)
                if len(np.unique(old[known].round(3))) >= _LEAST_QUOTES
                else (0, 0)
            )
            is_rising = slope * np.ptp(old[known] if len(known) else [0]) > 1e-6 * values[quoted].max(initial=0)
            if is_rising:
                values[known] = [float(f"{each:.4g}") for each in (start + slope * new[known]).clip(0)]
                lanes[column] = values
            if column in _PRICES[:2]:
                kinds["fitted"] += len(known) * bool(is_rising)
                kinds["copied"] += len(quoted) - len(known) * bool(is_rising)
    return lanes


def _cautions(network: Network, model: str, kinds: dict[str, int], candidates: int) -> list[str]:
    net, cautions = arrays_of(network), []
    site = net.site_names.index(model)
    fitted, copied = (count(kinds[each] // candidates, "lane") for each in ("fitted", "copied"))
    if kinds["fitted"]:
        cautions.append(
            f"{model} has {fitted} with a quoted price. A line through the quotes by distance prices the new ones."
        )
    if kinds["copied"]:
        cautions.append(
            f"{model} has {copied} with a quoted price that does not follow the distance. The candidates get the same "
            "prices wherever they are, so correct them in the table lanes."
        )
    if not (net.sites.opening_cost[site].any() or net.options.opening_cost[net.options.site == site].any()):
        cautions.append(f"{model} has no opening cost, so the candidates cost nothing to open until you give them one.")
    return cautions
