"""The amounts of a cost item, with one class for each kind of place at which a cost can arise."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints, sum_by
from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.ledger import Ledger, pool_totals

NO_SITE = -1


@dataclass(frozen=True, eq=False)
class CostAmounts(ABC):
    values: Floats

    @abstractmethod
    def site_and_period(self, ledger: Ledger) -> tuple[Ints, Ints]:
        """Where and when each value is paid. Both are shaped like `values`."""

    def discounted(self, ledger: Ledger) -> Self:
        if not ledger.net.is_discounted:
            return self
        _, period = self.site_and_period(ledger)
        return replace(self, values=self.values * ledger.net.discount[period])


class OnArcs(CostAmounts):
    """A value for each of `ledger.used_arcs`."""

    def site_and_period(self, ledger: Ledger) -> tuple[Ints, Ints]:
        return _site_and_period_of_arcs(ledger.net, ledger.used_arcs)


@dataclass(frozen=True, eq=False)
class OnLanePools(CostAmounts):
    """A value for each of some of `net.arcs.pools`: what a lane's products pay together. Each must carry goods."""

    pool: Ints

    def site_and_period(self, ledger: Ledger) -> tuple[Ints, Ints]:
        return _site_and_period_of_arcs(ledger.net, ledger.net.arcs.pools.first[self.pool])

    def shared_among_arcs(self, ledger: Ledger) -> Floats:
        """For each of the used arcs, its share by what it counts in the pool."""
        pools, flow = ledger.net.arcs.pools, ledger.plan.flow
        per_unit = np.zeros(len(pools))
        per_unit[self.pool] = self.values / pool_totals(pools, flow)[self.pool]
        per_unit_on_arc = sum_by(pools.member, pools.coefficient * per_unit[pools.pool], len(flow))
        return per_unit_on_arc[ledger.used_arcs] * flow[ledger.used_arcs]


@dataclass(frozen=True, eq=False)
class OnOperations(CostAmounts):
    """A value for each of some of `net.operations`."""

    operation: Ints

    def site_and_period(self, ledger: Ledger) -> tuple[Ints, Ints]:
        operations = ledger.net.operations
        return operations.site[self.operation], operations.period[self.operation]


class OnStock(CostAmounts):
    """A value for each of `net.stock`."""

    def site_and_period(self, ledger: Ledger) -> tuple[Ints, Ints]:
        return ledger.net.stock.site, ledger.net.stock.period


@dataclass(frozen=True, eq=False)
class AtSites(CostAmounts):
    """Values by site and period. Cost to serve spreads a one-off cost over the site's units of all periods."""

    is_one_off: bool = False

    def site_and_period(self, ledger: Ledger) -> tuple[Ints, Ints]:
        index: Ints = np.indices(self.values.shape)
        return index[0], index[1]


class AtCustomers(CostAmounts):
    """Values by site, product and period, as demand is."""

    def site_and_period(self, ledger: Ledger) -> tuple[Ints, Ints]:
        index: Ints = np.indices(self.values.shape)
        return index[0], index[2]


class OnReturns(CostAmounts):
    """A value for each of `net.returns`."""

    def site_and_period(self, ledger: Ledger) -> tuple[Ints, Ints]:
        return ledger.net.returns.site, ledger.net.returns.period


@dataclass(frozen=True, eq=False)
class OnNetwork(CostAmounts):
    """Values that belong to no site, each with its period."""

    period: Ints

    def site_and_period(self, ledger: Ledger) -> tuple[Ints, Ints]:
        return np.full(len(self.period), NO_SITE), self.period


def _site_and_period_of_arcs(net: Resolved, arcs: Ints) -> tuple[Ints, Ints]:
    """A lane counts at its origin, or where it brings a customer's returns."""
    origin, destination = net.arcs.origin[arcs], net.arcs.destination[arcs]
    return np.where(net.sites.is_customer[origin], destination, origin), net.arcs.period[arcs]
