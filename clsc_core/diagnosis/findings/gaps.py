"""Why a lane that the tables list is of no use at some place: its lead time, or the lack of a rate."""

from dataclasses import dataclass

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.network.data.arrays import Ints
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved
from clsc_core.wording import count

_TOO_SOON = "Give a site on the way initial stock, shorten the lead_time, or let this demand wait at a backorder_cost."
_TOO_LATE = "Shorten the lead_time, or let a site on the way keep it in stock."
_UNPRICED = "Add a row to rates that prices that lane, or give it a unit_cost."


@dataclass(frozen=True)
class Gap:
    """The reason reads `lead`, then the names of the sites that have it in common, then `tail`."""

    lead: str
    tail: str
    advice: str = ""


def may_have_gaps(net: Resolved) -> bool:
    return net.has_lead_times or len(net.missing_arcs.origin) > 0


class Gaps:
    def __init__(self, nodes: Nodes) -> None:
        self._net = net = nodes.net
        arcs, missing = net.arcs, net.missing_arcs
        slow = np.flatnonzero(arcs.arrival != arcs.period) if net.has_lead_times else np.zeros(0, np.int64)
        names = ("origin", "destination", "product", "period", "arrival")
        origin, destination, product, period, arrival = (
            np.concatenate([getattr(missing, name), getattr(arcs, name)[slow]]) for name in names
        )
        self._origin, self._destination, self._period, self._arrival = origin, destination, period, arrival
        self._is_missing = np.arange(len(origin)) < len(missing.origin)
        self._leaving, self._arriving = (_Lookup(end * net.shape[1] + product) for end in (origin, destination))

    def into(self, site: int, product: int, period: int) -> Gap | None:
        net = self._net
        arc = self._arriving.at(site * net.shape[1] + product)
        if len(unpriced := arc[self._is_missing[arc] & (self._arrival[arc] == period)]):
            origins = phrases.sites_named(net, self._origin[unpriced])
            return Gap(f"no row of rates prices the lane from {origins} to ", "", _UNPRICED)
        if len(slow := arc[self._arrival[arc] - self._period[arc] > period]):
            lane, origin, takes = self._quickest(slow, self._origin)
            return Gap(f"{lane} from {origin} to ", f" {takes}, and nothing is on the way before the first", _TOO_SOON)
        return None

    def out_of(self, site: int, product: int, period: int) -> Gap | None:
        net = self._net
        arc = self._leaving.at(site * net.shape[1] + product)
        arc = arc[self._is_missing[arc] & (self._period[arc] == period)]
        if len(unpriced := arc[self._arrival[arc] < net.shape[2]]):
            destinations = phrases.sites_named(net, self._destination[unpriced])
            return Gap("no row of rates prices the lane from ", f" to {destinations}", _UNPRICED)
        if len(arc):
            lane, destination, takes = self._quickest(arc, self._destination)
            return Gap(f"{lane} from ", f" to {destination} {takes}, so it would arrive after the last", _TOO_LATE)
        return None

    def _quickest(self, arcs: Ints, ends: Ints) -> tuple[str, str, str]:
        """What to call it, its other end, and how long it takes."""
        lead_times = self._arrival[arcs] - self._period[arcs]
        site = self._net.site_names[ends[arcs[lead_times.argmin()]]]
        lane = "the quickest lane" if lead_times.min() < lead_times.max() else "the lane"
        return lane, site, f"takes {count(int(lead_times.min()), 'period')}"


class _Lookup:
    def __init__(self, keys: Ints) -> None:
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]

    def at(self, key: int) -> Ints:
        return self._order[slice(*np.searchsorted(self._keys, [key, key + 1]))]
