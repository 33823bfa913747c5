"""A model below the network's own, for bounds at any size.

It has no single sourcing, and spreads each lane's charge over the most that the lane can carry. In return every arc
is linked to the sites at its ends, by rows that `LazyProgram` takes up as they are needed.
"""

from dataclasses import dataclass, replace

from clsc_core.milp import lanes
from clsc_core.milp.matrix import ABSENT, Matrix
from clsc_core.milp.model import FAMILIES, Formulation
from clsc_core.milp.variables import Variables
from clsc_core.network.arrays import Flags

_LEFT_OUT = (lanes.lane_limits, lanes.single_source, lanes.customer_links)
_LINKS = ("delivery_link", "collection_link", "site_link")


@dataclass(frozen=True, eq=False)
class Relaxation:
    matrix: Matrix
    x: Variables
    is_link: Flags  # row


def relax(formulation: Formulation) -> Relaxation:
    kept = [family for family in FAMILIES if family not in _LEFT_OUT]
    model = formulation.build((*kept, lanes.lane_capacity, lanes.all_customer_links, lanes.site_links))
    x, cost = model.variables, model.matrix.cost.copy()
    cost[x.flow[x.flow != ABSENT]] = formulation.spread_costs()[x.flow != ABSENT]
    return Relaxation(replace(model.matrix, cost=cost), x, model.matrix.rows_of(*_LINKS))
