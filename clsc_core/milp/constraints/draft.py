"""A model while it is being built: what each constraint is given."""

from dataclasses import dataclass, field

from clsc_core.milp.engines.matrix import MatrixBuilder
from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.pools import weighted_totals
from clsc_core.network.data.resolved import Pools, Resolved
from clsc_core.network.presolve.variable_bounds import VariableBounds


@dataclass(frozen=True, eq=False)
class Variables:
    """Column numbers, shaped like the Plan's arrays; ABSENT where the amount can only be 0."""

    open: Ints
    option: Ints
    flow: Ints
    operation: Ints
    stock: Ints
    delivered: Ints
    dropped: Ints
    owed: Ints
    uncollected: Ints


@dataclass(frozen=True, eq=False)
class Draft:
    net: Resolved
    nodes: Nodes
    upper: VariableBounds
    matrix: MatrixBuilder
    x: Variables
    # Each node's row in "arrivals" and in "departures", once those rules are added.
    balances: dict[str, Ints] = field(default_factory=dict)
    # Other rows and columns that a later step needs, by the name of their block.
    blocks: dict[str, Ints] = field(default_factory=dict)

    def add_pool_totals(self, row: Ints, pools: Pools, columns: Ints) -> None:
        """Add each pool's weighted total to its row. `columns` has one for each arc, operation or stock."""
        self.matrix.add(row[pools.pool], columns[pools.member], pools.coefficient)

    def limit_pools(self, name: str, pools: Pools, columns: Ints, upper: Floats) -> None:
        """Keep each pool within its capacity, whether or not its site is open."""
        can_bind = pools.capacity < weighted_totals(pools, upper)
        row = self.matrix.rows(name, can_bind, upper=pools.capacity)
        self.add_pool_totals(row, pools, columns)
