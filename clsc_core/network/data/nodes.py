"""Where arcs, operations and stocks meet. A node is one site, product and period, as one number."""

import math
from functools import cached_property

import numpy as np

from clsc_core.network.data.arrays import Flags, Ints, join
from clsc_core.network.data.resolved import Cells, Resolved, Terms


class Nodes:
    def __init__(self, net: Resolved) -> None:
        self.net = net
        self.count = math.prod(net.shape)
        arcs, returns = net.arcs, net.returns
        self.arc_origin = self.at(arcs.origin, arcs.product, arcs.period)
        self.arc_destination = self.at(arcs.destination, arcs.product, arcs.arrival)
        self.input = self._of_terms(net.operations.inputs)
        self.output = self._of_terms(net.operations.outputs)
        self.stock = self.of(net.stock)
        self.returned = self.at(returns.site, returns.returned_as, returns.period)
        # The delivery that a return follows from; -1 if that would be before the first period.
        self.sold = np.where(returns.lag <= returns.period, self.of(returns) - returns.lag, -1)
        self.stock_next = np.where(net.stock.period + 1 < net.shape[2], self.stock + 1, -1)

    def at(self, site: Ints, product: Ints, period: Ints) -> Ints:
        _, products, periods = self.net.shape
        return (site * products + product) * periods + period

    def of(self, cells: Cells) -> Ints:
        return self.at(cells.site, cells.product, cells.period)

    def _of_terms(self, terms: Terms) -> Ints:
        operations = self.net.operations
        return self.at(operations.site[terms.operation], terms.product, operations.period[terms.operation])

    @cached_property
    def split_arcs(self) -> tuple[Ints, Ints, Flags]:
        """Pairs of a split and an arc that leaves its node, and whether the arc goes to its destination."""
        splits, net = self.net.splits, self.net
        split_nodes = self.of(splits)
        leaving = np.flatnonzero(np.isin(self.arc_origin, split_nodes, kind="table"))
        split, position = join(split_nodes, self.arc_origin[leaving])
        arc = leaving[position]
        end = net.arcs.destination[arc]
        goes_there = (end == splits.to_site[split]) | (net.sites.role[end] == splits.to_role[split])
        to_group = np.flatnonzero(splits.to_group[split] >= 0)
        goes_there[to_group] = net.groups.sites[splits.to_group[split[to_group]], end[to_group]]
        return split, arc, goes_there

    @cached_property
    def lacks_lane(self) -> Flags:
        """For each split: whether it asks for a share to a destination that no lane leads to."""
        splits, (split, arc, goes_there) = self.net.splits, self.split_arcs
        lanes = np.bincount(split[goes_there & (self.net.arcs.too_far_by[arc] == 0)], minlength=len(splits))
        return (splits.min_share > 0) & (lanes == 0)
