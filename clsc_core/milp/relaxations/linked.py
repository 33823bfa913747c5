"""A relaxation of the MILP that gives a bound at any size.

It has no single sourcing, and spreads each lane's charge over the most that the lane can carry. In return every arc
is linked to the sites at its ends, by cuts that row generation adds once they are violated.
"""

from dataclasses import dataclass, replace

import numpy as np

from clsc_core.milp.constraints.draft import Variables
from clsc_core.milp.constraints.rule import Purpose, RuleKind
from clsc_core.milp.engines.matrix import ABSENT, Matrix
from clsc_core.milp.model import Formulation, Model
from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.network.data.resolved import Resolved

_COUNT_WEIGHT = 2.0


@dataclass(frozen=True, eq=False)
class Relaxation:
    matrix: Matrix
    x: Variables
    is_link: Flags  # row: a cut that may be left out until it is violated
    weight: Floats  # column: its first pseudocost, for branching


def relax(formulation: Formulation) -> Relaxation:
    model = formulation.build(Purpose.RELAXATION)
    x, matrix = model.variables, model.matrix
    cost, exists = matrix.cost.copy(), x.flow != ABSENT
    cost[x.flow[exists]] = formulation.spread_costs()[exists]
    cuts = [name for rule, names in model.row_blocks.items() if rule.kind is RuleKind.CUT for name in names]
    is_link = matrix.rows_of(*cuts) & np.isinf(matrix.row_lower)
    return Relaxation(replace(matrix, cost=cost), x, is_link, _weights(formulation.nodes.net, model))


def _weights(net: Resolved, model: Model) -> Floats:
    weight, x, role = np.abs(model.matrix.cost), model.variables, net.sites.role
    by_site = np.abs(net.sites.fixed_cost) + np.abs(net.sites.opening_cost) / net.shape[2]
    weight[x.open[x.open != ABSENT]] = by_site[x.open != ABSENT]
    by_role = np.zeros(net.sites.min_open.shape)
    np.maximum.at(by_role, role, by_site)
    weight[model.matrix.columns_of("open_count")] = _COUNT_WEIGHT * by_role.ravel()
    return weight
