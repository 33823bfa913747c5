"""The cost of pooled inventory, which is concave in throughput, and its lines for the linear program."""

import numpy as np

from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.unit_costs import inventory_costs

# Planned throughputs are rounded to so many steps for each doubling, so that designs that are alike are solved once.
_STEPS_IN_A_DOUBLING = 8
# The curve is vertical at 0, so no tangent is taken below this share of the most that a site can pass.
_LEAST_SHARE = 1e-3


class InventoryCurves:
    """There is one for each site and period with such a cost."""

    def __init__(self, net: Resolved, most_throughput: Floats) -> None:
        self._net = net
        site, period = np.nonzero((net.sites.inventory_cost > 0) & (most_throughput > 0))
        self.at = site, period
        self.most = most_throughput[self.at]
        self._exponent = net.sites.inventory_exponent[self.at]

    def __len__(self) -> int:
        return len(self.most)

    def cost(self, throughput: Floats) -> float:
        """`throughput` is by site and period."""
        return float(inventory_costs(self._net, *self.at, throughput[self.at].clip(0)).sum())

    def planned(self, throughput: Floats) -> Floats:
        """For each curve, where to linearise it for a design with about this throughput."""
        share = throughput[self.at] / self.most
        steps = np.round(_STEPS_IN_A_DOUBLING * np.log2(share.clip(_LEAST_SHARE, 1)))
        return np.where((share > 0) & (self._exponent < 1), self.most * 2 ** (steps / _STEPS_IN_A_DOUBLING), 0.0)

    def slopes(self, planned: Floats) -> Floats:
        """By site and period: that of the tangent at the planned throughput, or with none, of the whole chord."""
        at_throughput = np.where(planned > 0, planned, self.most)
        mean_cost = inventory_costs(self._net, *self.at, at_throughput) / at_throughput
        slopes = np.zeros(self._net.sites.capacity.shape)
        slopes[self.at] = np.where(planned > 0, self._exponent, 1.0) * mean_cost
        return slopes
