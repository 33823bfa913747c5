"""Put the constraint families together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from clsc_core.milp.constraints import goods, lanes, sites
from clsc_core.milp.constraints.discounts import discounts
from clsc_core.milp.constraints.part_loads import PartLoads
from clsc_core.milp.constraints.sizes import Sizes
from clsc_core.milp.engines.matrix import Matrix, MatrixBuilder
from clsc_core.milp.relaxations.beyond_cap import bound_beyond_cap
from clsc_core.milp.variables import Draft, Variables, add_variables
from clsc_core.network.data.arrays import Floats, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.presolve.variable_bounds import find_variable_bounds
from clsc_core.plan.plan import Plan

FAMILIES = (
    goods.arrivals,
    goods.departures,
    goods.demand,
    goods.uncollected_limit,
    goods.splits,
    goods.co2_cap,
    sites.site_capacity,
    sites.min_throughput,
    sites.operation_pools,
    sites.operation_needs_open,
    sites.stock_limits,
    sites.opening_and_closing,
    sites.role_counts,
    lanes.lane_limits,
    lanes.single_source,
    lanes.customer_links,
    discounts,
)


@dataclass(frozen=True, eq=False)
class Model:
    matrix: Matrix
    variables: Variables


class Formulation:
    """A network's MILP, with its curved costs bounded from below.

    A bound on its optimum holds for the network up to `bound_beyond_cap`.
    """

    def __init__(self, net: Resolved, widening: float = 1.0) -> None:
        self.nodes = Nodes(net)
        self.upper = find_variable_bounds(self.nodes, widening)
        self._part_loads, self._sizes = PartLoads(net, self.upper), Sizes(net, self.upper)

    @property
    def is_exact(self) -> bool:
        return self._part_loads.is_exact and self._sizes.is_exact

    @property
    def has_tangents(self) -> bool:
        return self._part_loads.has_tangents

    def bound_beyond_cap(self, seconds: float) -> float:
        """No plan that the model leaves out costs less. It is inf unless the ceilings are capped."""
        return bound_beyond_cap(self.nodes, self.upper, seconds)

    def refine(self, plan: Plan) -> bool:
        """Make the next model's costs exact at this plan. Returns whether anything changed."""
        return self._part_loads.refine(plan) | self._sizes.refine(plan)

    def spread_costs(self) -> Floats:
        """For each arc, the least that a unit costs, with its lane's charge spread over the most that it can carry."""
        net, pools = self.nodes.net, self.nodes.net.arcs.pools
        most = np.minimum(pools.capacity, sum_by(pools.pool, self.upper.flow[pools.member], len(pools)))
        charge = np.divide(pools.charge, most, out=np.zeros(len(pools)), where=most > 0)
        charges = sum_by(pools.member, charge[pools.pool], len(net.arcs))
        return self._part_loads.flow_costs() + net.co2_price * net.arcs.co2 + charges

    def build(self, families: Sequence[Callable[[Draft], object]] = FAMILIES) -> Model:
        net, matrix = self.nodes.net, MatrixBuilder()
        variables = add_variables(matrix, net, self.upper, self._part_loads.flow_costs())
        draft = Draft(net, self.nodes, self.upper, matrix, variables)
        for family in (*families, self._part_loads.add_to, self._sizes.add_to):
            family(draft)
        return Model(matrix.finish(), variables)
