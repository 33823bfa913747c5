"""What the workers of one search know in common."""

import threading
from dataclasses import dataclass

from clsc_core.milp.model import Formulation
from clsc_core.milp.shortcuts import usable_arcs
from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.presolve.candidate_lists import CandidateLists
from clsc_core.solvers.auto.shared.statistics import SearchStatistics
from clsc_core.solvers.auto.shared.tuning import DEFAULT_TUNING, Tuning


@dataclass(frozen=True, eq=False)
class RelaxedSolution:
    """A solution of the linear relaxation, at the root or at a node of the tree."""

    open: Floats  # site, period: from 0 to 1
    has_flow: Flags  # arc


@dataclass(frozen=True, eq=False)
class Presolved:
    formulation: Formulation
    usable: Flags  # arc: it can carry something, and is not dominated
    lists_by_cost: CandidateLists


class SharedState:
    def __init__(self, net: Resolved, tuning: Tuning = DEFAULT_TUNING) -> None:
        self.tuning = tuning
        self.statistics = SearchStatistics()
        # Branch and bound sets these two, and the operators read them.
        self.relaxed_solution: RelaxedSolution | None = None
        self.lists_by_reduced_cost: CandidateLists | None = None
        self._net = net
        self._lock = threading.Lock()
        self._presolved: Presolved | None = None

    @property
    def presolved(self) -> Presolved:
        """Made by the first worker that asks."""
        with self._lock:
            if self._presolved is None:
                formulation = Formulation(self._net)
                usable = usable_arcs(formulation.nodes, formulation.upper)
                lists_by_cost = CandidateLists(formulation.nodes, formulation.spread_costs(), usable)
                self._presolved = Presolved(formulation, usable, lists_by_cost)
            return self._presolved
