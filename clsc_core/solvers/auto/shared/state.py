"""What the workers know of the network, and what the relaxation has told them."""

import threading
from dataclasses import dataclass

from clsc_core.milp.model import Formulation
from clsc_core.milp.shortcuts import usable_arcs
from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.presolve.candidate_lists import CandidateLists


@dataclass(frozen=True, eq=False)
class Hint:
    """A solution of a relaxation."""

    open: Floats  # site, period: from 0 to 1
    carries: Flags  # arc


@dataclass(frozen=True, eq=False)
class Survey:
    formulation: Formulation
    usable: Flags  # arc
    by_cost: CandidateLists


class SharedState:
    def __init__(self, net: Resolved) -> None:
        self.hint: Hint | None = None
        self.by_reduced_cost: CandidateLists | None = None
        self._net, self._lock = net, threading.Lock()
        self._survey: Survey | None = None

    @property
    def survey(self) -> Survey:
        """Made by the first worker that asks."""
        with self._lock:
            if self._survey is None:
                formulation = Formulation(self._net)
                usable = usable_arcs(formulation.nodes, formulation.upper)
                by_cost = CandidateLists(formulation.nodes, formulation.spread_costs(), usable)
                self._survey = Survey(formulation, usable, by_cost)
            return self._survey
