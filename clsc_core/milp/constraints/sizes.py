"""The cost of a site's size: a choice among ranges of steps, each with a line below the true cost."""

import numpy as np

from clsc_core.milp.constraints.draft import Draft
from clsc_core.milp.constraints.sites import add_throughput
from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.unit_costs import throughputs
from clsc_core.network.presolve.variable_bounds import VariableBounds
from clsc_core.plan.plan import Plan

# Up to this many steps, each has its own binary and the cost is exact from the start.
_MOST_RANGES = 40


def most_steps(net: Resolved, most: VariableBounds) -> dict[int, int]:
    """For each site whose size has a cost, the largest size that it could need."""
    peak = most.throughput.max(axis=1)
    sized = np.flatnonzero((net.sites.base_cost > 0) & (peak > 0)).tolist()
    return {site: int(np.ceil(peak[site] / net.sites.size_step[site])) for site in sized}


class Sizes:
    def __init__(self, net: Resolved, steps: dict[int, int]) -> None:
        self._net, self._steps = net, steps
        # By site, the numbers of steps at which a range starts. The line is exact there.
        self._starts = {
            site: set(range(1, steps + 1))
            if steps <= _MOST_RANGES
            else set(np.geomspace(1, steps, _MOST_RANGES // 4).round().astype(int).tolist())
            for site, steps in self._steps.items()
        }

    @property
    def is_exact(self) -> bool:
        return all(len(self._starts[site]) == steps for site, steps in self._steps.items())

    def refine(self, plan: Plan) -> bool:
        """Make the cost exact at this plan. Returns whether anything changed."""
        return self.refine_at(throughputs(self._net, plan.operation))

    def refine_at(self, throughput: Floats) -> bool:
        changed = False
        for site, starts in self._starts.items():
            steps = int(np.ceil(throughput[site].max() / self._net.sites.size_step[site] - 1e-6))
            if 0 < steps <= self._steps[site] and steps not in starts:
                # Halving too keeps the next plan from creeping down the range a step at a time.
                starts |= {steps, (steps + max(start for start in starts if start < steps)) // 2}
                changed = True
        return changed

    def add_to(self, draft: Draft) -> None:
        """In every period, throughput fits the one size chosen."""
        if not self._starts:
            return
        sites = self._net.sites
        ranges = [self._ranges(site) for site in self._starts]
        site = np.repeat(list(self._starts), [len(each[0]) for each in ranges])
        start, further, cost, slope = map(np.concatenate, zip(*ranges, strict=True))
        chosen = draft.matrix.binaries("size", len(site), cost)
        extra = draft.matrix.columns("size_extra_steps", further > 0, further, slope, integer=True)
        row = draft.matrix.rows("size_range", further > 0, upper=0.0)
        draft.matrix.add(row, extra)
        draft.matrix.add(row, chosen, -further)
        is_sized = np.isin(np.arange(len(sites.role)), site)
        draft.matrix.add(draft.matrix.rows("one_size", is_sized, upper=1.0)[site], chosen)

        row = draft.matrix.rows("size_fits", is_sized[:, None] & (draft.upper.throughput > 0), upper=0.0)
        add_throughput(draft, row)
        step = sites.size_step[site, None]
        draft.matrix.add(row[site], chosen[:, None], -np.minimum(start[:, None] * step, draft.upper.throughput[site]))
        draft.matrix.add(row[site], extra[:, None], -step)
        # Implied, but tighter: a site that cannot be open and idle has a size.
        row = draft.matrix.rows("open_needs_size", is_sized[:, None] & (sites.min_throughput > 0), upper=0.0)
        draft.matrix.add(row, draft.x.open)
        draft.matrix.add(row[site], chosen[:, None], -1)

    def _ranges(self, site: int) -> tuple[Floats, Floats, Floats, Floats]:
        """Each range's first step, how many more it has, its cost at the first, and its slope."""
        sites = self._net.sites
        exponent = sites.scale_exponent[site]

        def cost(steps: Floats) -> Floats:
            return sites.base_cost[site] * (steps * sites.size_step[site] / sites.base_size[site]) ** exponent

        start = np.array(sorted(self._starts[site]), float)
        further = np.diff(start, append=self._steps[site] + 1) - 1
        # The chord lies below a concave cost; the first step's slope, below a convex one.
        span = further.clip(1) if exponent <= 1 else 1.0
        return start, further, cost(start), (cost(start + span) - cost(start)) / span
