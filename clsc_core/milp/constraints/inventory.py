"""The cost of pooled inventory, which is concave in throughput: bounded by chords, and exact at chosen throughputs."""

import numpy as np

from clsc_core.milp.constraints.draft import Draft
from clsc_core.milp.constraints.sites import add_throughput
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.unit_costs import inventory_costs, throughputs
from clsc_core.network.presolve.variable_bounds import VariableBounds
from clsc_core.plan.plan import Plan

# Where the first chords end, as parts of the most that the site can pass. A square root is at most 1.5% above them,
# but for the first.
_FIRST_ENDS = tuple(2.0 ** -np.arange(6))
_SAME_THROUGHPUT = 1e-7


class Inventories:
    def __init__(self, net: Resolved, most: VariableBounds) -> None:
        self._net = net
        self._site, self._period = at = np.nonzero((net.sites.inventory_cost > 0) & (most.throughput > 0))
        self._is_curved = net.sites.inventory_exponent[at] < 1
        # For each of those sites and periods, the throughputs at which a chord ends.
        self._ends = [
            [largest * part for part in (_FIRST_ENDS if is_curved else [1.0])]
            for largest, is_curved in zip(most.throughput[at], self._is_curved, strict=True)
        ]

    @property
    def is_exact(self) -> bool:
        return not self._is_curved.any()

    def refine(self, plan: Plan) -> bool:
        """Make the bound exact at this plan. Returns whether anything changed."""
        if self.is_exact:
            return False
        throughput = throughputs(self._net, plan.operation)[self._site, self._period]
        changed = False
        for each in np.flatnonzero(self._is_curved & (throughput > 0)):
            ends, reached = self._ends[each], throughput[each]
            if reached < max(ends) and all(abs(reached - end) > _SAME_THROUGHPUT * end for end in ends):
                ends.append(reached)
                changed = True
        return changed

    def add_to(self, draft: Draft) -> None:
        """Throughput fills the chords in order. Branching on one of them then splits the curve into two ranges."""
        if not self._ends:
            return
        matrix = draft.matrix
        owner = np.repeat(np.arange(len(self._ends)), [len(ends) for ends in self._ends])
        end = np.concatenate([sorted(ends) for ends in self._ends])
        is_later = np.diff(owner, prepend=-1) == 0
        start = np.where(is_later, np.roll(end, 1), 0.0)
        length, cost = end - start, self._cost(owner, end) - self._cost(owner, start)
        filled = matrix.columns("inventory_chord", len(owner), 1.0, cost, unit=1.0)
        is_reached = matrix.binaries("inventory_chord_reached", is_later)

        row = np.full(draft.x.open.shape, ABSENT)
        row[self._site, self._period] = matrix.rows("inventory_throughput", len(self._ends), 0.0, 0.0)
        add_throughput(draft, row)
        matrix.add(row[self._site[owner], self._period[owner]], filled, -length)
        row = matrix.rows("inventory_chord_reached", len(owner), upper=0.0)
        matrix.add(row, filled)
        matrix.add(row, np.where(is_later, is_reached, draft.x.open[self._site[owner], self._period[owner]]), -1)
        row = matrix.rows("inventory_chord_before", is_later, lower=0.0)
        matrix.add(row, np.roll(filled, 1))
        matrix.add(row, is_reached, -1)

    def _cost(self, owner: Ints, throughput: Floats) -> Floats:
        return inventory_costs(self._net, self._site[owner], self._period[owner], throughput)
