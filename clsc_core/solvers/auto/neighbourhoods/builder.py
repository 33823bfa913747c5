"""Choose a part of a plan to decide anew: some sites, the customers near them, and a few lanes for each."""

from dataclasses import dataclass, replace

import numpy as np

from clsc_core.milp.shortcuts import free_to_open
from clsc_core.network.data.arrays import Flags, Ints
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.restriction import restricted
from clsc_core.network.presolve.candidate_lists import CandidateLists
from clsc_core.plan.plan import Plan
from clsc_core.solvers.auto.shared.state import SharedState

_CUSTOMERS_FOR_A_SITE, _MORE_UPSTREAM = 4, 5
# A freed site concerns the customers that have it this high on a list.
_CONCERNED_UP_TO = 2
_MANY_CUSTOMERS_FOR_A_SITE = 3


def has_many_customers(net: Resolved) -> bool:
    return bool(net.sites.is_customer.sum() >= _MANY_CUSTOMERS_FOR_A_SITE * (~net.sites.is_customer).sum())


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    net: Resolved
    arcs: Ints  # for each of its arcs, the whole network's

    def part_of(self, plan: Plan) -> Plan:
        return replace(plan, flow=plan.flow[self.arcs])

    def whole_of(self, plan: Plan, net: Resolved) -> Plan:
        flow = np.zeros(len(net.arcs))
        flow[self.arcs] = plan.flow
        return replace(plan, flow=flow)


class Neighbourhoods:
    """Each kind of region takes the plan and a size, which counts about as many sites."""

    def __init__(self, net: Resolved, shared: SharedState, rng: np.random.Generator) -> None:
        self._net, self._shared, self._rng = net, shared, rng
        sites = net.sites
        self._is_free = ~sites.must_open & ~sites.must_close & ~sites.is_customer[:, None]
        self._is_costless = free_to_open(net) & ~sites.is_customer
        is_sized = (sites.base_cost > 0) & ~sites.must_close.all(axis=1)
        self.is_choice = (self._is_free.any(axis=1) & ~self._is_costless) | is_sized
        self.is_upstream = self.is_choice.copy()
        self.is_upstream[net.arcs.origin[sites.is_customer[net.arcs.destination]]] = False
        self.is_upstream[net.arcs.destination[sites.is_customer[net.arcs.origin]]] = False
        self._is_charged = np.zeros(len(net.arcs), bool)
        self._is_charged[net.arcs.pools.member[net.arcs.pools.charge[net.arcs.pools.pool] > 0]] = True

    def area(self, plan: Plan, size: float) -> Neighbourhood:
        """The sites of one role that are nearest to some customer or site."""
        ranking = self._shared.survey.by_cost
        entries = self._rng.integers(len(ranking.arc), size=100)
        near = ranking.partners(entries[self.is_choice[ranking.partner[entries]].argmax()])
        near = near[self.is_choice[near]]
        # The nearest open site is always among them.
        return self._around(plan, np.append(near[: round(size)], near[plan.open[near].any(axis=1)][:1]), size)

    def echelons(self, plan: Plan, size: float) -> Neighbourhood:
        """Sites of one role, or of two, about half of them open."""
        role = self._net.sites.role
        roles = self._rng.permutation(np.unique(role[self.is_choice]))
        counts = np.cumsum(np.bincount(role[self.is_choice])[roles])
        chosen = roles[: max(self._rng.integers(1, 3), int(np.searchsorted(counts, size)) + 1)]
        sites = np.flatnonzero(self.is_choice & np.isin(role, chosen))
        is_open = plan.open[sites].any(axis=1)
        odds = 1 / np.where(is_open, is_open.sum(), (~is_open).sum())
        return self._around(plan, self._draw(sites, odds, size), size)

    def upstream(self, plan: Plan, size: float) -> Neighbourhood:
        """Sites with no lane to or from a customer. The customers stay put, so many more sites can be freed."""
        sites = np.flatnonzero(self.is_upstream)
        size *= _MORE_UPSTREAM
        return self._around(plan, self._draw(sites, np.ones(len(sites)), size), size)

    def doubts(self, plan: Plan | None, size: float) -> Neighbourhood:
        """The sites on which the relaxation disagrees with the plan. With no plan, all that it uses."""
        hint = self._shared.hint
        assert hint is not None
        doubt = np.abs(hint.open - (0 if plan is None else plan.open)).max(axis=1)
        sites = np.flatnonzero(self.is_choice & (doubt > 1e-3))
        return self._around(plan, sites if plan is None else self._draw(sites, doubt[sites], size), size, hint.carries)

    def customers(self, plan: Plan, size: float) -> Neighbourhood:
        """The customers of a few sites, and those who could be. No site opens or closes."""
        net, ranking, rng = self._net, self._shared.survey.by_cost, self._rng
        is_customer, wanted = net.sites.is_customer, round(_CUSTOMERS_FOR_A_SITE * size)
        entries = np.flatnonzero((plan.flow[ranking.arc] > 0) & is_customer[ranking.owner])
        near = ranking.partners(rng.choice(entries)) if len(entries) else np.zeros(0, np.int64)
        turn = np.full(len(is_customer), np.inf)
        turn[near] = np.arange(len(near)) * rng.uniform(0.5, 2, len(near))
        # Half the time, only a part of each site's customers, and so more sites.
        entries = entries[np.argsort(turn[ranking.partner[entries]] / rng.random(len(entries)) ** rng.choice([0, 2]))]
        is_loose = np.zeros(len(is_customer), bool)
        is_loose[list(dict.fromkeys(ranking.owner[entries].tolist()))[:wanted]] = True
        is_loose[ranking.partner[entries[:wanted]]] = True
        hint = self._shared.hint
        return self._around(plan, np.zeros(0, np.int64), size, None if hint is None else hint.carries, is_loose)

    def lanes(self, plan: Plan, size: float, odds_of_reduced_costs: float = 0.5) -> Neighbourhood:
        """All customers, with that many lanes on each list. No site opens or closes."""
        net, ranking = self._net, self._ranking(odds_of_reduced_costs)
        must_open, must_close, allowed = self._holding(plan.open, np.zeros(len(net.sites.role), bool))
        entries, place = ranking.places(allowed)
        kept = np.union1d(np.flatnonzero(plan.flow), ranking.arc[entries[place < size]])
        return Neighbourhood(restricted(net, kept, np.zeros(len(kept), bool), must_open, must_close), kept)

    def _holding(self, is_open: Flags, is_freed: Flags) -> tuple[Flags, Flags, Flags]:
        """What must be open and what closed if only the freed sites may change, and the arcs that this allows."""
        arcs, sites = self._net.arcs, self._net.sites
        is_fixed = self._is_free & ~(is_freed | self._is_costless)[:, None]
        must_open, must_close = sites.must_open | (is_fixed & is_open), sites.must_close | (is_fixed & ~is_open)
        may_pass = ~must_close | sites.is_customer[:, None]
        return must_open, must_close, may_pass[arcs.origin, arcs.period] & may_pass[arcs.destination, arcs.arrival]

    def _draw(self, sites: Ints, odds: np.ndarray, size: float) -> Ints:
        return sites[np.argsort(self._rng.exponential(size=len(sites)) / odds)[: round(size)]]

    def _ranking(self, odds_of_reduced_costs: float = 0.5) -> CandidateLists:
        reduced = self._shared.by_reduced_cost
        return reduced if reduced and self._rng.random() < odds_of_reduced_costs else self._shared.survey.by_cost

    def _around(
        self, plan: Plan | None, freed: Ints, size: float, hinted: Flags | None = None, is_loose: Flags | None = None
    ) -> Neighbourhood:
        net, arcs, sites = self._net, self._net.arcs, self._net.sites
        is_open = np.zeros_like(self._is_free) if plan is None else plan.open
        used = np.zeros(len(arcs), bool) if plan is None else plan.flow > 0
        is_freed = np.zeros(len(sites.role), bool)
        is_freed[freed] = True
        must_open, must_close, allowed = self._holding(is_open, is_freed)
        ranking = self._ranking() if is_loose is not None else self._shared.survey.by_cost
        entries, place = ranking.places(allowed)
        arc, owner, partner = ranking.arc[entries], ranking.owner[entries], ranking.partner[entries]
        if is_loose is None:
            is_loose = is_freed | (plan is None)
            is_loose[owner[is_freed[partner] & (used[arc] | (place < _CONCERNED_UP_TO))]] = True
        # Lanes between sites are few, and cost the search little unless they have a charge.
        is_open_to_change = is_loose[owner] | ~(sites.is_customer[owner] | self._is_charged[arc])
        is_offered = place < 2 + np.sqrt(size)
        if hinted is not None:
            is_offered |= hinted[arc]
        is_kept, is_paid = used.copy(), used.copy()
        is_kept[arc[is_open_to_change & is_offered]] = True
        is_paid[arc[is_open_to_change]] = False
        kept = np.flatnonzero(is_kept)
        return Neighbourhood(restricted(net, kept, is_paid[kept], must_open, must_close), kept)
