"""Put the variables, the rules and the curved costs together into a model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from clsc_core.milp.constraints.draft import Draft, Variables
from clsc_core.milp.constraints.inventory import Inventories
from clsc_core.milp.constraints.part_loads import PartLoads
from clsc_core.milp.constraints.rule import Purpose, Rule
from clsc_core.milp.constraints.rules import add_rules
from clsc_core.milp.constraints.sizes import Sizes, most_steps
from clsc_core.milp.engines.matrix import Matrix, MatrixBuilder
from clsc_core.milp.shortcuts import variable_bounds
from clsc_core.milp.variables import add_variables
from clsc_core.network.data.arrays import Floats, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.pools import weighted_totals
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.unit_costs import arc_unit_costs, lane_charges
from clsc_core.network.presolve.variable_bounds import VariableBounds
from clsc_core.plan.plan import Plan

CurvedCost = PartLoads | Sizes | Inventories


@dataclass(frozen=True, eq=False)
class Model:
    matrix: Matrix
    variables: Variables
    row_blocks: dict[Rule, list[str]]  # the names of each rule's blocks


class Formulation:
    """A network's MILP, with its curved costs bounded from below.

    A bound on its optimum holds for the network up to `bound_beyond_cap`.
    """

    def __init__(
        self, net: Resolved, widening: float = 1.0, upper: VariableBounds | None = None, sizes: Sizes | None = None
    ) -> None:
        """`sizes` that are given are for their owner to refine."""
        self.nodes = Nodes(net)
        self.upper = upper or variable_bounds(self.nodes, widening)
        self._part_loads = PartLoads(net, self.upper)
        self._curves: list[CurvedCost] = [
            self._part_loads,
            sizes or Sizes(net, most_steps(net, self.upper)),
            Inventories(net, self.upper),
        ]
        self._given = sizes

    @property
    def is_exact(self) -> bool:
        return all(curve.is_exact for curve in self._curves)

    @property
    def has_tangents(self) -> bool:
        return self._part_loads.has_tangents

    def refine(self, plan: Plan) -> bool:
        """Make the next model's costs exact at this plan. Returns whether anything changed."""
        changed = [curve.refine(plan) for curve in self._curves if curve is not self._given]
        return any(changed)

    def spread_costs(self) -> Floats:
        """For each arc, the least that a unit costs, with its lane's charge spread over the most that it can carry."""
        net, pools = self.nodes.net, self.nodes.net.arcs.pools
        most = np.minimum(pools.capacity, weighted_totals(pools, self.upper.flow))
        charge = np.divide(lane_charges(net), most, out=np.zeros(len(pools)), where=most > 0)
        charges = sum_by(pools.member, pools.coefficient * charge[pools.pool], len(net.arcs))
        return arc_unit_costs(net, self._part_loads.linear_freight()) + charges

    def build(self, purpose: Purpose = Purpose.MILP, more: Callable[[Draft], None] | None = None) -> Model:
        """`more` adds rows and columns of the caller's own."""
        net, matrix = self.nodes.net, MatrixBuilder()
        variables = add_variables(matrix, net, self.upper, self._part_loads.linear_freight())
        draft = Draft(net, self.nodes, self.upper, matrix, variables)
        row_blocks = add_rules(draft, purpose)
        for curve in self._curves:
            curve.add_to(draft)
        if more:
            more(draft)
        return Model(matrix.finish(), variables, row_blocks)
