"""How far goods travel to customers, and returns from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd

from clsc_core.network.data.resolved import Resolved
from clsc_core.network.network import Network, arrays_of
from clsc_core.wording import amount, listing, percent, rounded

DELIVERIES, RETURNS = "deliveries", "returns"
WITHIN = " within "
MEAN_LABELS = {DELIVERIES: "Mean distance to customers", RETURNS: "Mean distance of returns"}
_CUSTOMERS_END = {DELIVERIES: "destination", RETURNS: "origin"}
_LADDER = (1, 2, 5, 10, 25, 50, *(100 * 2**power for power in range(7)))
_EDGES, _ARCS_SAMPLED = 4, 100_000
# A plan prefers the shorter of the lanes that it may use.
_NEARER_THAN_LANES = 1.3
# A smaller change in a share or in the mean is not worth a planner's attention.
_NOTICEABLE = 0.005


@dataclass(frozen=True)
class Bands:
    edges: tuple[float, ...]  # km, rising
    main: float  # the one that headlines quote

    @property
    def names(self) -> list[str]:
        inner = [f"{amount(low)} to {amount(high)} km" for low, high in pairwise(self.edges)]
        return [f"Up to {amount(self.edges[0])} km", *inner, f"Over {amount(self.edges[-1])} km"]


def bands_around(usual_km: float, promised: Sequence[float] = ()) -> Bands:
    """Round limits that reach past the usual distance, with those of the service rules among them."""
    top = int(np.clip(np.searchsorted(_LADDER, usual_km), _EDGES - 1, len(_LADDER) - 1))
    edges = _LADDER[top - _EDGES + 1 : top + 1]
    return Bands(tuple(sorted({*map(float, edges), *promised})), promised[0] if promised else float(edges[-2]))


def promised_distances(net: Resolved, goods: str) -> list[float]:
    """The `within_km` of the rules that are about lanes to customers, or from them."""
    rules, is_customer = net.limits.rules, net.sites.is_customer
    ends = rules.destinations if goods == DELIVERIES else rules.origins
    is_promise = np.isfinite(rules.within_km) & ~ends[:, ~is_customer].any(axis=1)
    return list(dict.fromkeys(rules.within_km[is_promise].tolist()))[:_EDGES]


@lru_cache(maxsize=8)
def bands_of(network: Network, goods: str) -> Bands:
    """They follow from the lanes and not from a plan, so all plans of a network share them."""
    net = arrays_of(network)
    count = len(net.arcs)
    arcs = np.random.default_rng(0).integers(count, size=_ARCS_SAMPLED) if count > _ARCS_SAMPLED else np.arange(count)
    is_customer, distance = net.sites.is_customer, net.arcs.distance[arcs]
    has_customer = is_customer[net.arcs.origin[arcs]] | is_customer[net.arcs.destination[arcs]]
    known = distance[has_customer & ~np.isnan(distance)]
    return bands_around(
        float(np.median(known)) / _NEARER_THAN_LANES if len(known) else 0.0, promised_distances(net, goods)
    )


@dataclass(frozen=True)
class Distances:
    """Weighted by quantity, over the flows whose distance is known."""

    goods: str
    bands: Bands
    mean: float
    within: dict[float, float]  # by edge, the share that travels at most that far
    unknown: float  # the share of the quantity that is left out

    @property
    def by_band(self) -> pd.Series:
        return pd.Series(np.diff([0, *self.within.values(), 1]).clip(0), self.bands.names)

    @property
    def coverage(self) -> str:
        return f"{whole_percent(self.within[self.bands.main])} within {amount(self.bands.main)} km"

    @property
    def sentence(self) -> str:
        text = f"{self.goods.capitalize()} travel {rounded(self.mean)} km on average, with {self.coverage}."
        return f"{text} That leaves out the {percent(self.unknown)} that have no distance." if self.unknown else text


def within_label(goods: str, km: float) -> str:
    return f"{goods.capitalize()}{WITHIN}{amount(km)} km"


def whole_percent(share: float) -> str:
    return percent(round(share, 2) if 0.01 <= share <= 0.99 else round(share, 9))


def distances_of(flows: pd.DataFrame, network: Network, like: Network | None = None) -> dict[str, Distances]:
    """For the deliveries and the returns, as far as any have a distance. The bands are those of `like`, if given."""
    net, found = arrays_of(network), {}
    customers = np.array(net.site_names, object)[net.sites.is_customer]
    for goods, end in _CUSTOMERS_END.items():
        quantity, km = flows[["quantity", "distance"]][flows[end].isin(customers)].to_numpy(float).T
        is_known = ~np.isnan(km)
        if (total := quantity[is_known].sum()) > 0:
            bands, share, km = bands_of(like or network, goods), quantity[is_known] / total, km[is_known]
            within = {edge: min(float(share[km <= edge].sum()), 1.0) for edge in bands.edges}
            unknown = float(quantity[~is_known].sum() / quantity.sum())
            found[goods] = Distances(goods, bands, float(share @ km), within, unknown)
    return found


def worse_service(before: dict[str, Distances], after: dict[str, Distances]) -> str:
    """A clause with what gets worse. Empty if nothing does, or if unknown distances leave that open."""
    clauses: list[str] = []
    for goods, new in after.items():
        if (old := before.get(goods)) is None or old.unknown or new.unknown:
            continue
        parts = []
        falls = {edge: old.within[edge] - share for edge, share in new.within.items()}
        edge = new.bands.main if falls[new.bands.main] > _NOTICEABLE else max(falls, key=falls.__getitem__)
        shares = [whole_percent(each.within[edge]) for each in (old, new)]
        if falls[edge] > _NOTICEABLE and shares[0] != shares[1]:
            parts.append(f"{goods} within {amount(edge)} km fall from {shares[0]} to {shares[1]}")
        if new.mean > old.mean * (1 + _NOTICEABLE) and rounded(old.mean) != rounded(new.mean):
            subject = "their mean distance" if parts else f"the {MEAN_LABELS[goods].lower()}"
            parts.append(f"{subject} rises from {rounded(old.mean)} to {rounded(new.mean)} km")
        # After the deliveries, one figure for the returns is enough for a sentence.
        clauses += [listing(parts[:1] if clauses else parts)] if parts else []
    return ", while ".join(clauses)
