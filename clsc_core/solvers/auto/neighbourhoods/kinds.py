"""The five neighbourhoods. Each draws at random the part of a plan that a sub-MIP may change."""

from abc import ABC, abstractmethod

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.plan.plan import Plan
from clsc_core.solvers.auto.neighbourhoods.builder import SubproblemBuilder
from clsc_core.solvers.auto.neighbourhoods.subproblem import Subproblem


class Neighbourhood(ABC):
    name: str

    def __init__(self, builder: SubproblemBuilder) -> None:
        self._builder = builder
        self._shared = builder.shared
        self._tuning = builder.shared.tuning
        self._rng = builder.rng

    def is_ready(self, plan: Plan | None) -> bool:
        return plan is not None

    @abstractmethod
    def draw(self, plan: Plan | None, size: float) -> Subproblem:
        """Call it only when ready. `size` is roughly the number of sites to free."""

    def _sample(self, sites: Ints, weights: Floats, size: float) -> Ints:
        """A weighted sample without replacement."""
        keys = self._rng.exponential(size=len(sites)) / weights
        return sites[np.argsort(keys)[: round(size)]]


class NearbySites(Neighbourhood):
    """The sites of one role that are nearest, by cost, to some customer or site."""

    name = "nearby sites"

    def draw(self, plan: Plan | None, size: float) -> Subproblem:
        assert plan is not None
        lists, is_candidate = self._shared.presolved.lists_by_cost, self._builder.is_candidate
        entries = self._rng.integers(len(lists.arc), size=self._tuning.nearby_draws)
        first_with_candidate = entries[is_candidate[lists.partner[entries]].argmax()]
        nearby = lists.partners(first_with_candidate)
        nearby = nearby[is_candidate[nearby]]
        nearest_open = nearby[plan.open[nearby].any(axis=1)][:1]
        freed = np.append(nearby[: round(size)], nearest_open)
        return self._builder.with_sites_freed(plan, freed, size)


class Echelons(Neighbourhood):
    """Sites of one role or of two, about half of them open."""

    name = "echelons"

    def draw(self, plan: Plan | None, size: float) -> Subproblem:
        assert plan is not None
        role, is_candidate = self._builder.net.sites.role, self._builder.is_candidate
        roles = self._rng.permutation(np.unique(role[is_candidate]))
        sites_so_far = np.cumsum(np.bincount(role[is_candidate])[roles])
        roles_needed = int(np.searchsorted(sites_so_far, size)) + 1
        roles_drawn = self._rng.integers(1, self._tuning.most_echelons + 1)
        chosen_roles = roles[: max(roles_drawn, roles_needed)]
        sites = np.flatnonzero(is_candidate & np.isin(role, chosen_roles))
        is_open = plan.open[sites].any(axis=1)
        weights = 1 / np.where(is_open, is_open.sum(), (~is_open).sum())
        return self._builder.with_sites_freed(plan, self._sample(sites, weights, size), size)


class UpstreamSites(Neighbourhood):
    """Sites with no lane to or from a customer. The customers stay put, so many more sites can be freed."""

    name = "upstream sites"

    def draw(self, plan: Plan | None, size: float) -> Subproblem:
        sites = np.flatnonzero(self._builder.is_upstream)
        size *= self._tuning.upstream_size_factor
        freed = self._sample(sites, np.ones(len(sites)), size)
        return self._builder.with_sites_freed(plan, freed, size)


class RelaxationInduced(Neighbourhood):
    """RINS: sites on which the relaxation and the plan disagree. With no plan, all that the relaxation uses."""

    name = "RINS"

    def is_ready(self, plan: Plan | None) -> bool:
        return self._shared.relaxed_solution is not None

    def draw(self, plan: Plan | None, size: float) -> Subproblem:
        relaxed = self._shared.relaxed_solution
        assert relaxed is not None
        is_open = 0 if plan is None else plan.open
        disagreement = np.abs(relaxed.open - is_open).max(axis=1)
        freed = np.flatnonzero(self._builder.is_candidate & (disagreement > self._tuning.least_disagreement))
        if plan is not None:
            freed = self._sample(freed, disagreement[freed], size)
        return self._builder.with_sites_freed(plan, freed, size, relaxed.has_flow)


class CustomerReassignment(Neighbourhood):
    """The customers of a few sites that are near each other. No site opens or closes."""

    name = "customer reassignment"

    def draw(self, plan: Plan | None, size: float) -> Subproblem:
        assert plan is not None
        lists = self._shared.presolved.lists_by_cost
        count = round(self._tuning.customers_per_size * size)
        entries = self._assignments_nearest_first(plan)
        customers = list(dict.fromkeys(lists.owner[entries].tolist()))
        is_rerouted = np.zeros_like(self._builder.is_candidate)
        is_rerouted[customers[:count]] = True
        is_rerouted[lists.partner[entries[:count]]] = True
        relaxed = self._shared.relaxed_solution
        extra_arcs = None if relaxed is None else relaxed.has_flow
        return self._builder.with_customers_freed(plan, is_rerouted, size, extra_arcs)

    def _assignments_nearest_first(self, plan: Plan) -> Ints:
        """The entries in use on the customers' lists, roughly by their site's rank on one random customer's list."""
        lists, rng, tuning = self._shared.presolved.lists_by_cost, self._rng, self._tuning
        is_customer = self._builder.net.sites.is_customer
        entries = np.flatnonzero((plan.flow[lists.arc] > 0) & is_customer[lists.owner])
        nearby = lists.partners(rng.choice(entries)) if len(entries) else np.zeros(0, np.int64)
        site_rank = np.full(len(is_customer), np.inf)
        site_rank[nearby] = np.arange(len(nearby)) * rng.uniform(*tuning.reassignment_noise, len(nearby))
        scatter = rng.random(len(entries)) ** rng.choice(tuning.reassignment_scatter)
        return entries[np.argsort(site_rank[lists.partner[entries]] / scatter)]
