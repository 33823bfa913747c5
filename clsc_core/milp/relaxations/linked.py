"""A model below the network's own, for bounds at any size.

It has no single sourcing, and spreads each lane's charge over the most that the lane can carry. In return every arc
is linked to the sites at its ends, by rows that `LazyProgram` takes up as they are needed.
"""

from dataclasses import dataclass, replace

import numpy as np

from clsc_core.milp.constraints import lanes, sites
from clsc_core.milp.engines.matrix import ABSENT, Matrix
from clsc_core.milp.model import FAMILIES, Formulation, Model
from clsc_core.milp.variables import Variables
from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.network.data.resolved import Resolved

_LEFT_OUT = (lanes.lane_limits, lanes.single_source, lanes.customer_links)
_LINKS = ("delivery_link", "collection_link", "site_link")
_COUNT_WEIGHT = 2.0


@dataclass(frozen=True, eq=False)
class Relaxation:
    matrix: Matrix
    x: Variables
    is_link: Flags  # row
    weight: Floats  # column: a guess at what a whole step in it costs


def relax(formulation: Formulation) -> Relaxation:
    kept = [family for family in FAMILIES if family not in _LEFT_OUT]
    model = formulation.build(
        (*kept, lanes.lane_capacity, lanes.all_customer_links, lanes.site_links, sites.open_counts)
    )
    x, cost = model.variables, model.matrix.cost.copy()
    cost[x.flow[x.flow != ABSENT]] = formulation.spread_costs()[x.flow != ABSENT]
    weight = _weights(formulation.nodes.net, model)
    return Relaxation(replace(model.matrix, cost=cost), x, model.matrix.rows_of(*_LINKS), weight)


def _weights(net: Resolved, model: Model) -> Floats:
    weight, x, role = np.abs(model.matrix.cost), model.variables, net.sites.role
    by_site = np.abs(net.sites.fixed_cost) + np.abs(net.sites.opening_cost) / net.shape[2]
    weight[x.open[x.open != ABSENT]] = by_site[x.open != ABSENT]
    by_role = np.zeros(net.sites.min_open.shape)
    np.maximum.at(by_role, role, by_site)
    weight[model.matrix.columns_of("open_count")] = _COUNT_WEIGHT * by_role.ravel()
    return weight
