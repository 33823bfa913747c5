"""Sites with only one partner in a period: one source for all they receive, or one outlet for all they send."""

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints, sum_by
from clsc_core.network.data.resolved import Resolved
from clsc_core.solvers.evaluation.solution import Quantities

ANY_PARTNER, NO_PARTNER = -1, -2


class Partners:
    """A choice is the source of a single-sourced site in a period, or the outlet of a site with a single outlet."""

    def __init__(self, net: Resolved) -> None:
        arcs, sites = net.arcs, net.sites
        self._sites = net.shape[0]
        ends = [
            (sites.single_source, arcs.destination, arcs.arrival, arcs.origin),
            (sites.single_outlet, arcs.origin, arcs.period, arcs.destination),
        ]
        ends = [end for end in ends if end[0].any()]
        self._count = sum(int(is_single.sum()) for is_single, *_ in ends)
        # By arc and end: the choice that decides on it (one past the last for none), and the partner that it needs.
        self.arc_choice = np.zeros((len(arcs), len(ends)), np.int64)
        self.arc_partner = np.zeros_like(self.arc_choice)
        first = 0
        for end, (is_single, site, period, partner) in enumerate(ends):
            choice = np.full(is_single.shape, self._count)
            choice[is_single] = first + np.arange(is_single.sum())
            self.arc_choice[:, end], self.arc_partner[:, end] = choice[site, period], partner
            first += int(is_single.sum())

    def __len__(self) -> int:
        return self._count

    def largest(self, quantities: Quantities) -> tuple[Ints, Floats]:
        """For each choice, the partner with the most units, and the share that the others have."""
        count = self._count
        largest, share_of_others = np.full(count, NO_PARTNER), np.zeros(count)
        if count:
            used, end = np.nonzero(self.arc_choice[quantities.arcs] < count)
            at = quantities.arcs[used], end
            pairs, pair = np.unique(self.arc_choice[at] * self._sites + self.arc_partner[at], return_inverse=True)
            units = sum_by(pair, quantities.flow[used], len(pairs))
            order = np.argsort(units, kind="stable")
            choice, partner = np.divmod(pairs[order], self._sites)
            largest[choice] = partner
            others = np.where(partner != largest[choice], units[order], 0.0)
            share_of_others = sum_by(choice, others, count) / sum_by(choice, units[order], count).clip(1e-300)
        return largest, share_of_others
