"""Lay the rows of `history` on a network's arcs."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Flags, Floats, Ints, group, join, sum_by
from clsc_core.network.data.as_run import AsRun, joins_todays_sites, with_more_arcs, with_sites_there
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.names.history import positions_in
from clsc_core.network.network import Network, arrays_of, arrays_with_far_lanes, circuity_of, history_of
from clsc_core.network.resolve.distances import straight_distance
from clsc_core.plan.cost_items import freight_costs
from clsc_core.tables.problems import InputError

NO_SITE_TODAY = (
    "No site is marked as there today, so there is no Today to cost. In the table sites, give each site that you run "
    "today the status existing, or open if it must stay. You can also add the table history, of what was shipped."
)
_ANY_MODE = -1


@dataclass(frozen=True, eq=False)
class HistoryRows:
    """Arrays by row of `history`. A name that the network lacks is -1."""

    net: Resolved  # with the lanes that max_distance cuts, if history may have used one
    origin: Ints
    destination: Ints
    mode: Ints
    product: Ints
    period: Ints
    quantity: Floats
    paid: Floats  # nan where it is not given
    arc: Ints  # -1 where the network has none
    distance: Floats

    @property
    def is_known(self) -> Flags:
        """Whether the network has all that the row names."""
        names = np.stack([self.origin, self.destination, self.product, self.period])
        return (names >= 0).all(axis=0) & (self.origin != self.destination)

    @property
    def lacks_lane(self) -> Flags:
        return self.is_known & (self.arc < 0) & (self.quantity > 0)

    def shipped(self) -> Floats:
        """By arc; nan where no row is about it."""
        on_arc, count = self.arc >= 0, len(self.net.arcs)
        totals = sum_by(self.arc[on_arc], self.quantity[on_arc], count)
        return np.where(np.bincount(self.arc[on_arc], minlength=count) > 0, totals, np.nan)


def has_today(network: Network) -> bool:
    return bool(arrays_of(network).sites.open_before.any() or len(history_of(network)))


@lru_cache(maxsize=2)
def history_rows(network: Network) -> HistoryRows:
    rows = _on_arcs(network, arrays_of(network))
    if rows.lacks_lane.any() and (wider := arrays_with_far_lanes(network)) is not rows.net:
        return _on_arcs(network, wider)
    return rows


def _on_arcs(network: Network, net: Resolved) -> HistoryRows:
    frame = history_of(network)

    def positions(column: str, names: tuple[str, ...]) -> Ints:
        """An empty cell stands for the first name, which is the only product or period."""
        return np.where(frame[column].isna(), 0, positions_in(frame[column], names))

    origin, destination = (positions(end, net.site_names) for end in ("origin", "destination"))
    named = positions("mode", net.mode_names)
    product, period = positions("product", net.product_names), positions("period", net.period_names)
    quantity, paid = (frame[name].to_numpy(float) for name in ("quantity", "freight_paid"))
    none = np.full(len(frame), -1)
    rows = HistoryRows(net, origin, destination, named.clip(0), product, period, quantity, paid, none, np.zeros(0))
    if frame.empty:
        return rows
    # A mode that the network does not know can only have gone by a lane that names none.
    arc, lane = _find_arcs(rows, np.where(frame["mode"].isna(), _ANY_MODE, named.clip(0)))
    distance, mode = np.full(len(frame), np.nan), rows.mode.copy()
    known = np.flatnonzero((origin >= 0) & (destination >= 0))
    straight = straight_distance(net.sites, origin[known], destination[known], period[known].clip(0))
    distance[known] = straight * circuity_of(network)
    # A credit may be for goods that the customer no longer wants, so that its lane is known by another product's arc.
    like = np.where(arc >= 0, arc, lane)
    distance[like >= 0], mode[like >= 0] = net.arcs.distance[like[like >= 0]], net.arcs.mode[like[like >= 0]]
    return replace(rows, arc=arc, distance=distance, mode=mode)


def _find_arcs(rows: HistoryRows, mode: Ints) -> tuple[Ints, Ints]:
    """For each row its own arc, and one of any product and period on its lane; -1 for none."""
    arcs, (sites, products, periods) = rows.net.arcs, rows.net.shape
    ends = np.where((rows.origin >= 0) & (rows.destination >= 0), rows.origin * sites + rows.destination, -1)
    near = np.flatnonzero(np.isin(arcs.origin * sites + arcs.destination, ends))
    near_ends = arcs.origin[near] * sites + arcs.destination[near]

    def best(wanted: Ints, arc: Ints, offered: Ints) -> Ints:
        row, place = join(wanted, offered)
        fits = (mode[row] == _ANY_MODE) | (mode[row] == arcs.mode[arc[place]])
        row, arc = row[fits], arc[place[fits]]
        order = np.lexsort((arcs.unit_cost[arc], arcs.mode[arc] != 0, arcs.too_far_by[arc] > 0, row))
        first = order[np.unique(row[order], return_index=True)[1]]
        found = np.full(len(wanted), -1)
        found[row[first]] = arc[first]
        return found

    wanted = np.where(rows.is_known, (ends * products + rows.product) * periods + rows.period, -1)
    offered = (near_ends * products + arcs.product[near]) * periods + arcs.period[near]
    _, of_lane = group(near_ends, arcs.mode[near])
    return best(wanted, near, offered), best(ends, near[of_lane], near_ends[of_lane])


def sites_today(network: Network) -> Flags:
    """Those that are marked so, and those that history ships from or to."""
    rows, sites = history_rows(network), arrays_of(network).sites
    is_there, moved = sites.open_before.copy(), rows.is_known & (rows.quantity > 0)
    is_there[rows.origin[moved]] = is_there[rows.destination[moved]] = True
    return is_there & ~sites.is_customer


@lru_cache(maxsize=2)
def as_run_of(network: Network, with_history: bool = True) -> AsRun:
    is_there = sites_today(network)
    if not is_there.any():
        raise InputError(NO_SITE_TODAY)
    rows = history_rows(network)
    net = with_sites_there(rows.net if with_history else arrays_of(network), is_there)
    shipped = rows.shipped() if with_history else np.full(len(net.arcs), np.nan)
    is_usable = joins_todays_sites(net) & (net.arcs.too_far_by == 0)
    today = AsRun(net, shipped, np.zeros(len(shipped), bool)).only(np.flatnonzero(is_usable | ~np.isnan(shipped)))
    if with_history and rows.lacks_lane.any():
        today = _with_lacking_lanes(today, rows)
    if not today.has_history:
        return today
    nodes, arcs = today.nodes, today.net.arcs
    is_settled = ~np.isnan(today.delivered[nodes.arc_destination]) | ~np.isnan(today.collected[nodes.arc_origin])
    # A row with no goods says that none went, and must not open a way that is barred.
    is_barred = (today.shipped == 0) & today.is_inner & ~(joins_todays_sites(today.net) & (arcs.too_far_by == 0))
    order = np.lexsort((arcs.period, arcs.product, arcs.mode, arcs.destination, arcs.origin))
    return today.only(order[((~is_settled | ~np.isnan(today.shipped)) & ~is_barred)[order]])


def _with_lacking_lanes(today: AsRun, rows: HistoryRows) -> AsRun:
    """Each costs what was paid on it. Where that is not given, it costs what the product's other flows do."""
    row = np.flatnonzero(rows.lacks_lane)
    keys = {name: getattr(rows, name)[row] for name in ("origin", "destination", "mode", "product", "period")}
    arc, first = group(*keys.values())
    quantity = sum_by(arc, rows.quantity[row], len(first))
    paid = np.where(np.isnan(rows.paid[row]), rows.quantity[row] * _usual_freight(rows, row), rows.paid[row])
    columns = {name: values[first] for name, values in keys.items()} | {"distance": rows.distance[row[first]]}
    added = len(today.shipped) + np.arange(len(first))
    # The mode's load curve applies to every arc, so it is taken out of the price.
    at_one = freight_costs(with_more_arcs(today.net, **columns, unit_cost=np.ones(len(first))), added, quantity)
    unit_cost = np.divide(sum_by(arc, paid, len(first)).clip(0), at_one, out=np.zeros(len(first)), where=at_one > 0)
    net = with_more_arcs(today.net, **columns, unit_cost=unit_cost)
    return AsRun(net, np.append(today.shipped, quantity), np.append(today.is_lacking, np.ones(len(first), bool)))


def _usual_freight(rows: HistoryRows, row: Ints) -> Floats:
    """For a unit on each of these rows: the mean of its product's lanes, by the kilometre where distances are known."""
    arcs, products = rows.net.arcs, rows.net.shape[1]
    priced = pd.DataFrame({"product": arcs.product, "cost": arcs.unit_cost.clip(0), "km": arcs.distance})
    by_unit = priced.groupby("product")["cost"].mean().reindex(range(products), fill_value=0.0).to_numpy()
    totals = priced[priced["km"] > 0].groupby("product").sum().reindex(range(products))
    by_km = (totals["cost"] / totals["km"]).to_numpy()[rows.product[row]] * rows.distance[row]
    return np.where(np.isnan(by_km), by_unit[rows.product[row]], by_km)


@lru_cache(maxsize=2)
def changes_the_goods(network: Network) -> bool:
    """Whether its scenario changes what customers want or return, so that history is about other goods."""
    if network.scenario is None:
        return False
    now, base = arrays_of(network), arrays_of(network.with_scenario(None))
    pairs = [(now.demand.quantity, base.demand.quantity)]
    pairs += [(getattr(now.returns, name), getattr(base.returns, name)) for name in ("rate", "quantity", "lag")]
    return not all(np.array_equal(*pair) for pair in pairs)
