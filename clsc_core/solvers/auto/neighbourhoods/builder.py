"""Build a subproblem around a plan: fix the sites that are not freed, and keep a few candidate arcs."""

import numpy as np

from clsc_core.milp.shortcuts import free_to_open
from clsc_core.network.data.arrays import Flags, Ints
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.restriction import has_both_ends_open, restricted
from clsc_core.network.data.site_options import has_options
from clsc_core.network.presolve.candidate_lists import CandidateLists
from clsc_core.plan.plan import Plan
from clsc_core.solvers.auto.neighbourhoods.linearising import with_inventory_tangents
from clsc_core.solvers.auto.neighbourhoods.subproblem import Subproblem
from clsc_core.solvers.auto.shared.state import SharedState
from clsc_core.solvers.auto.shared.tuning import Tuning


def has_many_customers(net: Resolved, tuning: Tuning) -> bool:
    is_customer = net.sites.is_customer
    return bool(is_customer.sum() >= tuning.many_customers_per_site * (~is_customer).sum())


class SubproblemBuilder:
    """Every subproblem keeps the arcs that the plan uses, so the plan is one of its solutions."""

    def __init__(self, net: Resolved, shared: SharedState, rng: np.random.Generator) -> None:
        self.net = net
        self.shared = shared
        self.rng = rng
        sites, arcs, pools = net.sites, net.arcs, net.arcs.pools
        self._is_undecided = ~sites.must_open & ~sites.must_close & ~sites.is_customer[:, None]  # site, period
        self._is_costless = free_to_open(net) & ~sites.is_customer
        is_sized = ((sites.base_cost > 0) | has_options(net)) & ~sites.must_close.all(axis=1)
        # The sites whose opening, size or option is to be decided.
        self.is_candidate = (self._is_undecided.any(axis=1) & ~self._is_costless) | is_sized
        self._no_sites = np.zeros_like(self.is_candidate)
        # Those of them that have no lane to or from a customer.
        self.is_upstream = self.is_candidate.copy()
        self.is_upstream[arcs.origin[sites.is_customer[arcs.destination]]] = False
        self.is_upstream[arcs.destination[sites.is_customer[arcs.origin]]] = False
        self._is_discrete = np.zeros(len(arcs), bool)
        self._is_discrete[pools.member[((pools.charge > 0) | (pools.minimum > 0))[pools.pool]]] = True

    def with_sites_freed(
        self, plan: Plan | None, freed: Ints, size: float, extra_arcs: Flags | None = None
    ) -> Subproblem:
        """These sites may open or close, and those who use them or have them high on a list may be rerouted."""
        is_freed = np.zeros(len(self.is_candidate), bool)
        is_freed[freed] = True
        is_freed = self._with_tied_sites(plan, is_freed)
        must_open, must_close = self._fix_sites(plan, is_freed)
        lists = self.shared.presolved.lists_by_cost
        entries, rank = lists.places(has_both_ends_open(self.net, must_close))
        is_used = self._used_arcs(plan)
        if plan is None:
            is_rerouted = np.ones_like(is_freed)
        else:
            is_close = is_used[lists.arc[entries]] | (rank < self.shared.tuning.freed_site_rank)
            is_affected = is_close & is_freed[lists.partner[entries]]
            is_rerouted = is_freed.copy()
            is_rerouted[lists.owner[entries[is_affected]]] = True
        kept, is_paid = self._choose_arcs(lists, entries, rank, is_used, is_rerouted, size, extra_arcs)
        return self._subproblem(plan, is_freed, kept, is_paid, must_open, must_close)

    def with_customers_freed(self, plan: Plan, is_rerouted: Flags, size: float, extra_arcs: Flags | None) -> Subproblem:
        """No site opens or closes, and only the flagged customers and sites may be rerouted."""
        must_open, must_close = self._fix_sites(plan, self._no_sites)
        lists = self._draw_lists(self.shared.tuning.reduced_cost_probability)
        entries, rank = lists.places(has_both_ends_open(self.net, must_close))
        kept, is_paid = self._choose_arcs(lists, entries, rank, self._used_arcs(plan), is_rerouted, size, extra_arcs)
        return self._subproblem(plan, self._no_sites, kept, is_paid, must_open, must_close)

    def with_sites_fixed(self, plan: Plan, candidates: int, reduced_cost_probability: float) -> Subproblem:
        """No site opens or closes, and all flows may move to the first `candidates` arcs of each list."""
        must_open, must_close = self._fix_sites(plan, self._no_sites)
        lists = self._draw_lists(reduced_cost_probability)
        entries, rank = lists.places(has_both_ends_open(self.net, must_close))
        kept = np.union1d(np.flatnonzero(plan.flow), lists.arc[entries[rank < candidates]])
        is_paid = np.zeros(len(kept), bool)
        return self._subproblem(plan, self._no_sites, kept, is_paid, must_open, must_close)

    def _subproblem(
        self, plan: Plan | None, is_freed: Flags, kept: Ints, is_paid: Flags, must_open: Flags, must_close: Flags
    ) -> Subproblem:
        net = restricted(self.net, kept, is_paid, must_open, must_close)
        return Subproblem(net if plan is None else with_inventory_tangents(net, plan, ~is_freed), kept)

    def _with_tied_sites(self, plan: Plan | None, is_freed: Flags) -> Flags:
        """A freed site could not open without those that it needs, nor close while an open one needs it."""
        needs = self.net.sites.needs
        site, period = np.nonzero(needs >= 0)
        needed = needs[site, period]
        is_open = np.zeros(needs.shape, bool) if plan is None else plan.open
        while True:
            tied = np.append(
                needed[is_freed[site] & ~is_open[needed, period]], site[is_freed[needed] & is_open[site, period]]
            )
            if is_freed[tied].all():
                return is_freed
            is_freed[tied] = True

    def _fix_sites(self, plan: Plan | None, is_freed: Flags) -> tuple[Flags, Flags]:
        """What must be open and what must be closed, if only the freed sites may differ from the plan."""
        sites = self.net.sites
        is_open = np.zeros_like(self._is_undecided) if plan is None else plan.open
        is_fixed = self._is_undecided & ~(is_freed | self._is_costless)[:, None]
        must_open = sites.must_open | (is_fixed & is_open)
        must_close = sites.must_close | (is_fixed & ~is_open)
        return must_open, must_close

    def _used_arcs(self, plan: Plan | None) -> Flags:
        return np.zeros(len(self.net.arcs), bool) if plan is None else plan.flow > 0

    def _draw_lists(self, reduced_cost_probability: float) -> CandidateLists:
        by_reduced_cost = self.shared.lists_by_reduced_cost
        if by_reduced_cost is not None and self.rng.random() < reduced_cost_probability:
            return by_reduced_cost
        return self.shared.presolved.lists_by_cost

    def _choose_arcs(
        self,
        lists: CandidateLists,
        entries: Ints,
        rank: Ints,
        is_used: Flags,
        is_rerouted: Flags,
        size: float,
        extra_arcs: Flags | None,
    ) -> tuple[Ints, Flags]:
        """The arcs to keep, and for each of them whether its lane's charge counts as already paid."""
        arc, owner = lists.arc[entries], lists.owner[entries]
        # Lanes between sites are few, and cost the sub-MIP little unless they have a charge or a minimum.
        is_cheap_to_free = ~self.net.sites.is_customer[owner] & ~self._is_discrete[arc]
        may_change = is_rerouted[owner] | is_cheap_to_free
        is_offered = rank < self.shared.tuning.base_candidates + np.sqrt(size)
        if extra_arcs is not None:
            is_offered |= extra_arcs[arc]
        is_kept = is_used.copy()
        is_kept[arc[may_change & is_offered]] = True
        is_paid = is_used.copy()
        is_paid[arc[may_change]] = False
        kept = np.flatnonzero(is_kept)
        return kept, is_paid[kept]
