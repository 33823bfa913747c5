"""What the graph and the map draw: places and the streams between them, for a plan, a change or a bare network."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from clsc_core.charts.echelons import echelons
from clsc_core.network.data.arrays import group
from clsc_core.network.data.site_options import throughput_limits
from clsc_core.network.network import Network, arrays_of
from clsc_core.network.presolve.reachability import is_reverse
from clsc_core.plan.breakdowns import main_sources
from clsc_core.plan.comparison import flow_changes
from clsc_core.plan.measures import measure_label, unit_of
from clsc_core.plan.money import money_of
from clsc_core.plan.options_run import options_by_site
from clsc_core.plan.result import Result
from clsc_core.plan.site_decisions import has_sites_today, site_decisions, standing
from clsc_core.tables.format import MEASURES
from clsc_core.wording import capitalised, count, percent, rounded, signed

CUSTOMERS, POSSIBLE, CUT_OFF = "Customer", "Site", "No lane"
# In one plan. A site is just open if the network has none today, and just not open if only one period is shown.
KEPT, OPENED, CLOSED, NOT_OPENED, IDLE = "Kept", "Opened", "Closed", "Not opened", "Kept but not used"
OPEN, NOT_OPEN, CLOSED_LATER = "Open site", "Not open", "Closed later"
# From one plan to another.
IN_BOTH, IN_NEITHER = "Open in both", "Open in neither"
ALSO_KEPT, NEWLY_OPEN, NEWLY_CLOSED, NO_LONGER_OPENED = "Also kept", "Newly opened", "Newly closed", "No longer opened"
# These recede: they carry nothing, and nothing about them changes.
LEFT_OUT = (NOT_OPENED, NOT_OPEN, IDLE, IN_NEITHER)
AT_FAULT = "Part of the cause"
MORE, LESS, OUTWARD_LANES, RETURN_LANES = "more", "less", "outward lanes", "return lanes"
MOST_CUSTOMERS, MOST_CLOSED_A_ROLE, MOST_OPEN_A_ROLE, _MOST_UNSOLVED = 70, 12, 70, 16
_MOST_HOVER_LINES = 6
# Product, mode, quantity and cost.
StreamPart = tuple[str, str, float, float]


@dataclass(frozen=True)
class Scene:
    # By name: role, kind, x and y, volume, served_by and cluster. In the graph, alike places of one cluster share a
    # box; "" is none.
    places: pd.DataFrame
    streams: pd.DataFrame  # origin, destination, way, product, mode, quantity, cost
    columns: list[list[str]]
    unit: str
    on_globe: bool  # x and y are longitude and latitude
    describe_places: Callable[[pd.DataFrame], list[str]]
    describe_stream: Callable[[list[StreamPart]], list[str]]
    grouped_by: str = ""
    # On a map: what a customer's volume is, and the words before the site that gives it its colour.
    volume_words: str = "Demand"
    volume_unit: str = ""
    served_words: str = ""
    draws_customer_streams: bool = False


def has_coordinates(network: Network) -> bool:
    sites = arrays_of(network).sites
    return not (np.isnan(sites.latitude).all() and np.isnan(sites.x).all())


def places_of(network: Network) -> tuple[pd.DataFrame, bool]:
    net = arrays_of(network)
    sites = net.sites
    on_globe = bool(np.isfinite(sites.latitude[:, 0]).sum() >= np.isfinite(sites.x[:, 0]).sum())
    x, y = (sites.longitude, sites.latitude) if on_globe else (sites.x, sites.y)
    columns = {
        "role": np.array(net.role_names)[sites.role],
        "is_customer": sites.is_customer,
        "unit": np.array([measure_label(each, network) for each in MEASURES])[sites.measure],  # of its throughput
        "x": x[:, 0],
        "y": y[:, 0],
        "served_by": "",
    }
    return pd.DataFrame(columns, list(net.site_names)), on_globe


def _clusters(places: pd.DataFrame, key: pd.Series | str, most: np.ndarray | int) -> np.ndarray:
    alike = places.groupby(["role", "kind"])["role"].transform("size")
    return np.where(alike > most, key, "")


def _most_shown(places: pd.DataFrame, most_customers: int = MOST_CUSTOMERS) -> np.ndarray:
    kinds = [places["kind"] == CUSTOMERS, places["kind"].isin(LEFT_OUT)]
    return np.select(kinds, [most_customers, MOST_CLOSED_A_ROLE], MOST_OPEN_A_ROLE)


def _product_lines(parts: list[StreamPart], number: Callable[[float], str]) -> list[str]:
    rest = len(parts) - _MOST_HOVER_LINES
    if rest > 0:
        parts = sorted(parts, key=lambda part: -abs(part[2]))[:_MOST_HOVER_LINES]
    lines = [f"{product}{f' by {mode}' if mode else ''}: {number(quantity)}" for product, mode, quantity, _ in parts]
    return [*lines, f"and {rest} more"] if rest > 0 else lines


def _sums(members: pd.DataFrame, *columns: str) -> list[float]:
    """This runs for each box of a map, and a frame's own sum takes many times as long."""
    return [float(np.nansum(members[name].to_numpy(float))) for name in columns]


def _totals(members: pd.DataFrame, column: str) -> str:
    """Sites that count in different measures are not added up."""
    units, values = members["unit"].to_numpy(), members[column].to_numpy(float)
    totals = {unit: np.nansum(values[units == unit]) for unit in dict.fromkeys(units) if isinstance(unit, str)}
    return " and ".join(rounded(total, unit or "units" * (len(totals) > 1)) for unit, total in totals.items())


def _site_kinds(result: Result, decisions: pd.DataFrame) -> pd.Series:
    kinds = decisions["decision"].map(capitalised)
    kinds = kinds.mask((kinds == CLOSED) & decisions["is_ever_open"], CLOSED_LATER)
    if result.sites["period"].nunique() < arrays_of(result.network).shape[2]:
        kinds = kinds.replace(NOT_OPENED, NOT_OPEN)
    return kinds if has_sites_today(result) else kinds.replace(OPENED, OPEN)


def _add_territories(places: pd.DataFrame, flows: pd.DataFrame) -> tuple[str, str]:
    """Each place's volume, and the site that each customer mostly deals with. Returns the words for both."""
    customers = places.index[places["is_customer"]]
    is_delivery = flows["destination"].isin(customers)
    own, other = ("destination", "origin") if is_delivery.any() else ("origin", "destination")
    pairs = flows[flows[own].isin(customers)].groupby([own, other], as_index=False)["quantity"].sum()
    main = pairs.sort_values("quantity", kind="stable").groupby(own)[other].last()
    places["served_by"] = main.reindex(places.index, fill_value="")
    ends = [flows.groupby(end)["quantity"].sum().reindex(places.index, fill_value=0.0) for end in (own, other)]
    places["volume"] = ends[0].where(places["is_customer"], np.maximum(*ends)).astype(float)
    return ("Delivered", "Mostly from") if is_delivery.any() else ("Collected", "Mostly to")


def today_scene(result: Result) -> Scene:
    """Today, for the map of a plan that is set against it."""
    scene = plan_scene(replace(result, flows=result.today_flows, sites=result.today_sites))
    is_open = scene.places.index.isin(result.today_sites["site"][result.today_sites["open"]])
    kinds = scene.places["kind"].mask(is_open & (scene.places["kind"] != IDLE), OPEN).replace(NOT_OPENED, NOT_OPEN)
    return replace(scene, places=scene.places.assign(kind=kinds)[kinds != NOT_OPEN])


def plan_scene(result: Result, most_customers: int = MOST_CUSTOMERS) -> Scene:
    network, unit, money = result.network, unit_of(result), money_of(result.network)
    places, on_globe = places_of(network)
    if unit != network.unit:
        places["unit"] = places["unit"].replace("", "units")
    places["option"] = options_by_site(result).reindex(places.index, fill_value="")
    sites = result.sites.groupby("site")
    periods = result.sites["period"].nunique()
    decisions = site_decisions(result)
    places["kind"] = _site_kinds(result, decisions).reindex(places.index, fill_value=CUSTOMERS)
    places["when"] = decisions["when"]
    places["throughput"] = sites["throughput"].sum()
    places["capacity"] = result.sites[result.sites["open"]].groupby("site")["capacity"].sum(skipna=False)
    for table, names in ((result.deliveries, ["wanted", "delivered"]), (result.collections, ["returned", "collected"])):
        places[names] = table.groupby("customer")[names].sum()
    sources = main_sources(result).reindex(places.index).fillna("")
    places["cluster"] = _clusters(places, "from " + sources, _most_shown(places, most_customers))
    volume_words, served_words = _add_territories(places, result.flows)
    has_demand = arrays_of(network).demand.listed.any()

    def describe_places(members: pd.DataFrame) -> list[str]:
        first = members.iloc[0]
        if first["kind"] == CUSTOMERS:
            wanted, delivered, returned, collected = _sums(members, "wanted", "delivered", "returned", "collected")
            lines = [f"Delivered: {rounded(delivered)} of {rounded(wanted, unit)}"]
            if delivered > wanted * (1 + 1e-6):
                lines = [f"Delivered: {rounded(delivered, unit)}, with earlier periods' orders"]
            if returned and not has_demand:
                return [f"Collected: {rounded(collected)} of {rounded(returned, unit)} returned"]
            if returned:
                lines.append(f"Collected: {rounded(collected)} of {rounded(returned)} returned")
            return lines
        if first["kind"] in (CLOSED, *LEFT_OUT):
            return [f"{first['role']}, {first['kind'].lower()}"]
        when = f" ({first['when']})" if len(members) == 1 and first["when"] else ""
        state = {OPEN: OPENED, CLOSED_LATER: CLOSED if when else CLOSED_LATER}.get(first["kind"], first["kind"])
        throughput, capacity = (members[name].to_numpy(float).sum() for name in ("throughput", "capacity"))
        span = " over all periods" if periods > 1 else ""
        lines = [f"{first['role']}, {state.lower()}{when}", f"Throughput{span}: {_totals(members, 'throughput')}"]
        if len(members) == 1 and first["option"]:
            lines.insert(1, f"Option: {first['option']}")
        if capacity > 0 and members["unit"].nunique() == 1:
            lines.append(f"Capacity{span}: {rounded(capacity)}, {percent(throughput / capacity)} used")
        return lines

    def describe_stream(parts: list[StreamPart]) -> list[str]:
        return [
            *_product_lines(parts, rounded),
            f"Freight: {rounded(sum(part[3] for part in parts), network.currency)}{money.basis}",
        ]

    streams = result.flows.rename(columns={"direction": "way"})
    columns = echelons(arrays_of(network))
    return Scene(
        places,
        streams,
        columns,
        unit,
        on_globe,
        describe_places,
        describe_stream,
        "main source",
        volume_words,
        unit,
        served_words,
    )


def change_scene(before: Result, after: Result) -> Scene:
    old, new = plan_scene(before), plan_scene(after)
    gone = old.places[~old.places.index.isin(new.places.index)]
    places = pd.concat([new.places, gone if old.on_globe == new.on_globe else gone.assign(x=np.nan, y=np.nan)])
    was_open, is_open = (standing(each).any(axis=1).reindex(places.index, fill_value=False) for each in (before, after))
    today = places["kind"].isin([KEPT, IDLE, CLOSED, CLOSED_LATER])
    kinds = {CUSTOMERS: places["is_customer"], IN_BOTH: was_open & is_open}
    kinds |= {
        ALSO_KEPT: is_open & today,
        NEWLY_OPEN: is_open,
        NEWLY_CLOSED: was_open & today,
        NO_LONGER_OPENED: was_open,
    }
    places["kind"] = np.select(list(kinds.values()), list(kinds), IN_NEITHER)
    for name, scene in (("before", old), ("after", new)):
        places[name] = scene.places["throughput"].fillna(scene.places["delivered"])
        places[f"unit_{name}"] = scene.places["unit"].reindex(places.index).fillna(places["unit"])
        places[f"option_{name}"] = scene.places["option"].reindex(places.index, fill_value="")
    changes = flow_changes(before, after)
    sources = [main_sources(each).reindex(places.index).fillna("") for each in (before, after)]
    is_touched = places.index.isin([*changes["origin"], *changes["destination"]])
    is_idle = ~is_touched & places["kind"].isin([CUSTOMERS, IN_NEITHER])
    clusters = _clusters(places[~is_idle], (sources[0] + " to " + sources[1])[~is_idle], _most_shown(places[~is_idle]))
    places["cluster"], places["served_by"] = "unchanged", ""
    places.loc[~is_idle, "cluster"] = clusters

    def describe_places(members: pd.DataFrame) -> list[str]:
        was, now = _sums(members, "before", "after")
        first = members.iloc[0]
        if first["kind"] == CUSTOMERS:
            return [f"Delivered: from {rounded(was)} to {rounded(now, new.unit)}"]
        lines = [f"Throughput: from {rounded(was)} to {rounded(now, first['unit'])}"]
        if members[["unit_before", "unit_after"]].stack().nunique() > 1:
            ends = [_totals(members.assign(unit=members[f"unit_{name}"]), name) for name in ("before", "after")]
            lines = [f"Throughput: from {ends[0]} to {ends[1]}"]
        if len(members) == 1 and first["option_before"] != first["option_after"]:
            lines.append(f"Option: from {first['option_before'] or 'none'} to {first['option_after'] or 'none'}")
        return lines

    def describe_stream(parts: list[StreamPart]) -> list[str]:
        return _product_lines(parts, signed)

    roles = set(places["role"])
    known = {role for column in new.columns for role in column}
    columns = [[role for role in column if role in roles] for column in (*new.columns, sorted(roles - known))]
    return replace(
        new,
        places=places,
        streams=changes.assign(way=np.where(changes["change"] > 0, MORE, LESS), quantity=changes["change"]),
        columns=[column for column in columns if column],
        describe_places=describe_places,
        describe_stream=describe_stream,
        grouped_by="source",
        draws_customer_streams=True,
    )


def lane_scene(network: Network, at_fault: Collection[str] = ()) -> Scene:
    """Before any solve: a stream's quantity is its number of lanes."""
    net = arrays_of(network)
    arcs = net.arcs
    places, on_globe = places_of(network)
    is_linked = np.isin(np.arange(len(places)), np.concatenate([arcs.origin, arcs.destination]), kind="table")
    is_marked = places.index.isin(list(at_fault))
    places["kind"] = np.select([is_marked, ~is_linked, places["is_customer"]], [AT_FAULT, CUT_OFF, CUSTOMERS], POSSIBLE)
    places["wanted"] = net.demand.quantity.sum(axis=(1, 2))
    places["volume"] = places["wanted"]
    places["capacity"] = throughput_limits(net).sum(axis=1)
    span = " over all periods" if net.shape[2] > 1 else ""
    is_merged = (len(places) > _MOST_UNSOLVED) & is_linked & ~is_marked
    places["cluster"] = _clusters(places, "all", np.where(is_merged, 1, MOST_CLOSED_A_ROLE))
    back = is_reverse(net, np.arange(len(arcs)))
    lanes = group(arcs.origin, arcs.destination, arcs.mode, back.astype(np.int64))[1]
    # A million lanes are added up by box here, since they are never drawn one by one.
    alike = [places["role"], places["kind"], np.where(places["cluster"] == "", np.arange(len(places)), -1)]
    stand_in = pd.Series(np.arange(len(places)), places.index).groupby(alike).transform("first").to_numpy()
    ends = stand_in[arcs.origin[lanes]], stand_in[arcs.destination[lanes]]
    stream, first = group(*ends, back[lanes].astype(np.int64))
    streams = pd.DataFrame(
        {
            "origin": places.index[ends[0][first]],
            "destination": places.index[ends[1][first]],
            "way": np.where(back[lanes[first]], RETURN_LANES, OUTWARD_LANES),
            "quantity": np.bincount(stream).astype(float),
        }
    ).assign(product="", mode="", cost=0.0)

    def describe_places(members: pd.DataFrame) -> list[str]:
        wanted, capacity = _sums(members, "wanted", "capacity")
        if members["is_customer"].iloc[0]:
            return [f"Demand{span}: {rounded(wanted, network.unit)}"]
        limit = f"Capacity{span}: {_totals(members, 'capacity')}"
        if np.isinf(capacity):
            limit = f"No capacity of {'its' if len(members) == 1 else 'their'} own{span}"
        return [members["role"].iloc[0], limit]

    def describe_stream(parts: list[StreamPart]) -> list[str]:
        return [count(round(parts[0][2]), "lane")]

    return Scene(
        places, streams, echelons(net), "lanes", on_globe, describe_places, describe_stream, volume_unit=network.unit
    )
