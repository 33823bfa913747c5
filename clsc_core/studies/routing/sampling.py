"""Draw what may really happen. A sample depends on the seed and its number alone, so all designs meet the same."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from clsc_core.network.data.arrays import Floats, group, sum_by
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.network import Network, arrays_at_corner, arrays_of
from clsc_core.network.scenarios.levers import Row
from clsc_core.studies.framework.points import change

# Factors are rounded, so that a scenario can state a sample exactly.
_DIGITS = 4


@dataclass(frozen=True, eq=False)
class Sample:
    quantity: Floats  # site, product, period
    unit_cost: Floats  # arc
    returns: float = 1.0  # factors
    charges: float = 1.0


def as_stated(net: Resolved) -> Sample:
    return Sample(net.demand.quantity, net.arcs.unit_cost)


class Spreads:
    """Demand, returns and freight each move as a whole, and each customer's demand again. All draws are uniform."""

    def __init__(self, net: Resolved, options: Mapping[str, Any]) -> None:
        self._net, self._seed = net, options["seed"]
        self._spreads = np.array([options[name] for name in ("demand", "returns", "freight", "customers")])
        # No more than all can come back.
        self._most_returns = np.floor(10**_DIGITS / max(_greatest_rate(net), 1e-3)) / 10**_DIGITS
        demand, returns, _, own = 1 + self._spreads + 10.0**-_DIGITS
        self.largest = Sample(net.demand.quantity * demand * own, net.arcs.unit_cost, returns)

    def _factors(self, number: int) -> tuple[Floats, float, float]:
        rng = np.random.default_rng([self._seed, number])
        demand, returns, freight = 1 + self._spreads[:3] * rng.uniform(-1, 1, 3)
        own = 1 + self._spreads[3] * rng.uniform(-1, 1, len(self._net.site_names))
        return (demand * own).round(_DIGITS), min(round(returns, _DIGITS), self._most_returns), round(freight, _DIGITS)

    def draw(self, number: int) -> Sample:
        net, (demand, returns, freight) = self._net, self._factors(number)
        return Sample(net.demand.quantity * demand[:, None, None], net.arcs.unit_cost * freight, returns, freight)

    def changes(self, number: int) -> list[Row]:
        net, (demand, returns, freight) = self._net, self._factors(number)
        rows = [change("lanes", "freight", "scale", freight)]
        rows += [change("returns", name, "scale", returns) for name in _stated_returns(net)]
        customers = np.flatnonzero(net.demand.quantity.any(axis=(1, 2)))
        return rows + [change("demand", "quantity", "scale", demand[c], site=net.site_names[c]) for c in customers]


def _greatest_rate(net: Resolved) -> float:
    """Of one return, or of all the streams of one delivery together."""
    returns = net.returns
    greatest = returns.rate.max(initial=0.0)
    if len(net.stream_names) > 1 and (each := returns.lag <= returns.period).any():
        delivery, first = group(returns.site[each], returns.product[each], (returns.period - returns.lag)[each])
        greatest = max(greatest, sum_by(delivery, returns.rate[each], len(first)).max())
    return float(greatest)


def _stated_returns(net: Resolved) -> list[str]:
    return [name for name in ("rate", "quantity") if getattr(net.returns, name).any()]


class Trapezoids:
    """Each uncertain order and freight rate is drawn on its own, with its trapezoid as the density."""

    def __init__(self, network: Network, options: Mapping[str, Any]) -> None:
        corners, self._seed = [arrays_at_corner(network, corner) for corner in range(4)], options["seed"]
        self._quantities = np.array([each.demand.quantity for each in corners])
        self._costs = np.array([each.arcs.unit_cost for each in corners])
        self.largest = Sample(self._quantities[-1], arrays_of(network).arcs.unit_cost)

    def draw(self, number: int) -> Sample:
        rng = np.random.default_rng([self._seed, number])
        quantity, cost = (from_trapezoids(each, rng.random(each.shape[1:])) for each in (self._quantities, self._costs))
        return Sample(quantity, cost)


def from_trapezoids(corners: Floats, chance: Floats) -> Floats:
    """The values that have this chance of not being exceeded."""
    least, low, high, most = corners
    area = (most + high - low - least) / 2
    below, above = chance * area, (1 - chance) * area
    rising = least + np.sqrt(2 * below * (low - least))
    falling = most - np.sqrt(2 * above * (most - high))
    level = (least + low) / 2 + below
    return np.where(level < low, rising, np.where(level > high, falling, level))


def sampler(network: Network, options: Mapping[str, Any]) -> Spreads | Trapezoids:
    return Spreads(arrays_of(network), options) if "demand" in options else Trapezoids(network, options)
