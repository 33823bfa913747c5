"""Find the least violation of the rules that lets a plan exist, by lexicographic minimisation.

Rules are taken in turn. Each is broken as little as possible while all later ones are lifted, and then held to that.
So a rule is blamed only if bending every later one does not help, and independent causes are all found.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from clsc_core.diagnosis.elastic.clock import Clock, Deadline
from clsc_core.diagnosis.elastic.model import Least, build_elastic, minimise
from clsc_core.diagnosis.elastic.thinning import likely_arcs, near_or_nearest
from clsc_core.diagnosis.findings.finding import Finding
from clsc_core.diagnosis.rules.capacities import Capacities
from clsc_core.diagnosis.rules.emissions import Co2Cap
from clsc_core.diagnosis.rules.lanes import MaxDistance, SingleSource
from clsc_core.diagnosis.rules.rule import ElasticRule, Witness
from clsc_core.diagnosis.rules.service import InitialStock, Uncollected, Unserved
from clsc_core.diagnosis.rules.sites import Closed, Minimums, RoleCounts
from clsc_core.diagnosis.rules.splits import SplitShares
from clsc_core.milp.variables import read_plan
from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.cost_items import without_costs
from clsc_core.plan.ledger import Ledger
from clsc_core.plan.plan import Plan

# How long a mend that works is improved on, for each rule.
_PATIENCE_SECONDS = 12.0


@dataclass(frozen=True)
class Violations:
    findings: list[Finding]
    # It keeps the rules as the findings change them. None until every rule has had its turn.
    plan: Plan | None = None
    is_least: bool = True


def elastic_rules(net: Resolved) -> list[ElasticRule]:
    """From the one that a planner would least want to bend."""
    return [
        Unserved(net),
        Uncollected(net),
        InitialStock(net),
        MaxDistance(net),
        SplitShares(net, lacking_a_lane=False),
        Closed(net),
        Capacities(net),
        Minimums(net),
        SplitShares(net, lacking_a_lane=True),
        RoleCounts(net),
        SingleSource(net),
        Co2Cap(net),
    ]


def least_violations(net: Resolved, clock: Clock, on_progress: Callable[[Violations], None]) -> Violations:
    """`net` may hold the lanes that max_distance cuts."""
    turns = _Turns(net, clock)
    while turns.waiting:
        known = len(turns.allowed)
        if not turns.take_next():
            return Violations(turns.findings(), None, turns.is_least)
        if len(turns.allowed) > known:
            on_progress(Violations(turns.findings(), None, turns.is_least))
    return Violations(turns.findings(), turns.witness.ledger.plan if turns.witness else None, turns.is_least)


class _Turns:
    def __init__(self, net: Resolved, clock: Clock) -> None:
        self._net, self._free, self._clock = net, without_costs(net), clock
        self._usable, self._likely = near_or_nearest(net), likely_arcs(net)
        self._doubtful: set[ElasticRule] = set()
        self.waiting = [rule for rule in elastic_rules(net) if rule.exists()]
        # The rules that must be broken, and by how much at most.
        self.allowed: dict[ElasticRule, float] = {}
        self.witness: Witness | None = None
        self.is_least = True

    def findings(self) -> list[Finding]:
        return [
            replace(found, is_doubtful=rule in self._doubtful)
            for rule in self.allowed
            for found in (rule.findings(self.witness) if self.witness else ())
        ]

    def take_next(self) -> bool:
        """False if time ran out."""
        rule = self.waiting.pop(0)
        if (self.witness is None or any(rule.findings(self.witness))) and not self._break_least(rule):
            return False
        if isinstance(rule, MaxDistance) and self.witness:
            self._usable = rule.lanes_allowed(self.witness)
        return True

    def _break_least(self, rule: ElasticRule) -> bool:
        # On a large network, a few lanes for each customer are far quicker, and enough to clear a rule.
        was_used = self.witness.ledger.plan.flow > 0 if self.witness else False
        is_hard = isinstance(rule, SingleSource)
        patience = min(self._clock.seconds_left * (0.4 if self.waiting else 0.7), _PATIENCE_SECONDS)
        best = rough = None
        if self._likely is not None:
            seconds = patience if is_hard else patience / 4
            best = rough = self._attempt(rule, self._usable & (self._likely | was_used), self._clock, seconds)
        if rough is None or any(rule.findings(rough.witness)):
            is_hopeless = rough and is_hard and not rough.least.is_proven
            clock = Deadline(patience) if rough else self._clock
            best = None if is_hopeless else self._attempt(rule, self._usable, clock, patience)
            if rough and (best is None or best.violation > rough.violation * (1 + 1e-6)):
                best = replace(rough, least=replace(rough.least, is_proven=False, bound=0.0))
        if best is None:
            return False
        if any(rule.findings(best.witness)):
            self.is_least &= best.least.is_proven
            if not (best.least.is_proven or best.least.bound > 1e-6):
                self._doubtful.add(rule)
            # A longer lane, once allowed, may carry any amount.
            self.allowed[rule] = np.inf if isinstance(rule, MaxDistance) else best.violation
        self.witness = replace(best.witness, is_least=self.is_least)
        return True

    def _attempt(self, rule: ElasticRule, usable: Flags, clock: Clock, patience: float) -> "_Violation | None":
        # Initial stock has no plain form that could be lifted, so it is bent until its turn.
        unlimited = dict.fromkeys([rule, *(each for each in self.waiting if isinstance(each, InitialStock))], np.inf)
        # The second try is for earlier optima that held only within the engine's tolerance.
        for leeway in (0.0, 1e-7) if self.allowed else (0.0,):
            allowed = {each: most * (1 + leeway / 100) + leeway for each, most in self.allowed.items()}
            model = build_elastic(self._free, allowed | unlimited, self.waiting, usable)
            matrix = model.minimising(*model.slacks[rule])
            start = model.completed(matrix, self.witness.ledger.plan, clock) if self.witness else None
            if least := minimise(matrix, clock, patience, start):
                self.is_least &= not model.is_capped
                plan = read_plan(self._net, model.variables, least.solution)
                plan = replace(plan, open=np.append(least.solution, 0.0)[model.variables.open] > 0.5)
                return _Violation(least, model.violation(rule, least.solution), Witness(Ledger(self._net, plan)))
            if not clock.seconds_left:
                break
        return None


@dataclass(frozen=True)
class _Violation:
    least: Least
    violation: float
    witness: Witness
