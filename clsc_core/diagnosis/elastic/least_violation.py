"""Find the least violation of the rules that lets a plan exist, by lexicographic minimisation.

Rules are taken in turn. Each is broken as little as possible while all later ones are lifted, and then held to that.
So a rule is blamed only if bending every later one does not help, and independent causes are all found.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from clsc_core.diagnosis.elastic.best_share import ShareSearch
from clsc_core.diagnosis.elastic.clock import Clock, Deadline
from clsc_core.diagnosis.elastic.model import Least, build_elastic, minimise, only_rules
from clsc_core.diagnosis.elastic.thinning import likely_arcs, near_or_nearest
from clsc_core.diagnosis.findings.finding import Finding
from clsc_core.diagnosis.rules.capacities import Capacities
from clsc_core.diagnosis.rules.emissions import Co2Cap
from clsc_core.diagnosis.rules.flow_limits import AmountLimit, ShareLimit, limit_rules
from clsc_core.diagnosis.rules.lanes import MaxDistance, SingleOutlet, SingleSource
from clsc_core.diagnosis.rules.minimums import LaneMinimums, Minimums
from clsc_core.diagnosis.rules.options import ForcedOption
from clsc_core.diagnosis.rules.rule import ElasticRule, Witness
from clsc_core.diagnosis.rules.service import InitialStock, Uncollected, Unserved
from clsc_core.diagnosis.rules.sites import Closed, GroupCounts, Needs, RoleCounts
from clsc_core.diagnosis.rules.splits import SplitShares
from clsc_core.milp.variables import read_plan
from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.ledger import Ledger
from clsc_core.plan.plan import Plan

# How long a mend that works is improved on, for each rule.
_PATIENCE_SECONDS = 12.0
_MANY_LIMITS = 3


@dataclass(frozen=True)
class Violations:
    findings: list[Finding]
    # It keeps the rules as the findings change them. None until every rule has had its turn.
    plan: Plan | None = None
    # A smaller change may do if time ran out, or if it might lie beyond the cap on the variable bounds.
    is_proven: bool = True
    is_capped: bool = False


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
        ForcedOption(net),
        Minimums(net),
        LaneMinimums(net),
        SplitShares(net, lacking_a_lane=True),
        RoleCounts(net),
        GroupCounts(net),
        Needs(net),
        SingleSource(net),
        SingleOutlet(net),
        *limit_rules(net),
        Co2Cap(net),
    ]


def rules_against(net: Resolved, subject: str) -> list[ElasticRule]:
    """With one rule first, so that the others give way to it. The last resorts are left out, and so are kept."""
    rules = [rule for rule in elastic_rules(net) if not isinstance(rule, Unserved | Uncollected | InitialStock)]
    return sorted(rules, key=lambda rule: rule.subject != subject)


def least_violations(
    net: Resolved,
    rules: Sequence[ElasticRule],
    clock: Clock,
    on_progress: Callable[[Violations], None] = lambda so_far: None,
) -> Violations:
    """`net` may hold the lanes that max_distance cuts."""
    turns = _Turns(net, rules, clock)
    while turns.waiting:
        known = len(turns.allowed)
        if not turns.take_next():
            return Violations(turns.findings())
        if len(turns.allowed) > known:
            on_progress(Violations(turns.findings()))
    plan = turns.witness.ledger.plan if turns.witness else None
    return Violations(turns.findings(), plan, turns.is_proven, turns.is_capped)


class _Turns:
    def __init__(self, net: Resolved, rules: Sequence[ElasticRule], clock: Clock) -> None:
        self._net, self._free, self._clock = net, only_rules(net), clock
        self._usable, self._likely = near_or_nearest(net), likely_arcs(net)
        self._doubtful: set[ElasticRule] = set()
        self.waiting = [rule for rule in rules if rule.exists()]
        # The rules that must be broken, and by how much at most.
        self.allowed: dict[ElasticRule, float] = {}
        self.witness: Witness | None = None
        self.is_proven, self.is_capped = True, False

    def findings(self) -> list[Finding]:
        return [
            replace(found, is_doubtful=rule in self._doubtful)
            for rule in self.allowed
            for found in (rule.findings(self.witness) if self.witness else ())
        ]

    def take_next(self) -> bool:
        """False if time ran out."""
        rule = self.waiting.pop(0)
        if isinstance(rule, AmountLimit) and not self._is_kept(rule):
            self._try_limits_together(rule)
        if not self._is_kept(rule) and not self._break_least(rule):
            return False
        if isinstance(rule, MaxDistance) and self.witness:
            self._usable = rule.lanes_allowed(self.witness)
        return True

    def _is_kept(self, rule: ElasticRule) -> bool:
        return self.witness is not None and not any(rule.findings(self.witness))

    def _patience(self) -> float:
        return min(self._clock.seconds_left * (0.4 if self.waiting else 0.7), _PATIENCE_SECONDS)

    def _try_limits_together(self, rule: AmountLimit) -> None:
        """One plan that keeps most of many limits saves a solve for each."""
        others = [each for each in self.waiting if isinstance(each, AmountLimit)]
        if len(others) >= _MANY_LIMITS:
            seconds = self._patience() / 2
            if joint := self._attempt(rule, self._usable, Deadline(seconds), seconds, others):
                self.witness = replace(joint.witness, is_least=self.is_proven)

    def _break_least(self, rule: ElasticRule) -> bool:
        # On a large network, a few lanes for each customer are far quicker, and enough to clear a rule.
        was_used = self.witness.ledger.plan.flow > 0 if self.witness else False
        is_hard, patience = isinstance(rule, SingleSource | SingleOutlet), self._patience()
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
        witness, is_proven = best.witness, best.least.is_proven
        must_break = is_proven or best.least.bound > 1e-6
        if isinstance(rule, ShareLimit) and any(rule.findings(witness)):
            search = self._share_search(rule, witness)
            rule = search.run()
            witness, is_proven, must_break = search.witness, search.is_proven, must_break or search.has_met_a_bound
        if any(rule.findings(witness)):
            self.is_proven &= is_proven
            self.is_capped |= best.is_capped
            if not must_break:
                self._doubtful.add(rule)
            # A longer lane, once allowed, may carry any amount. A share is held by its floor.
            self.allowed[rule] = np.inf if isinstance(rule, MaxDistance | ShareLimit) else best.violation
        self.witness = replace(witness, is_least=self.is_proven)
        return True

    def _share_search(self, rule: ShareLimit, witness: Witness) -> ShareSearch:
        clock = Deadline(self._patience())

        def attempt(held: ShareLimit) -> Witness | None:
            found = self._attempt(held, self._usable, clock, clock.seconds_left / 8)
            return found.witness if found else None

        return ShareSearch(rule, witness, attempt, clock)

    def _attempt(
        self, rule: ElasticRule, usable: Flags, clock: Clock, patience: float, along: Sequence[ElasticRule] = ()
    ) -> "_Violation | None":
        """The waiting rules in `along` are not lifted, but broken as little as possible too."""
        # Initial stock has no plain form that could be lifted, so it is bent until its turn.
        unlifted = [each for each in self.waiting if isinstance(each, InitialStock)]
        unlimited = dict.fromkeys([rule, *along, *unlifted], np.inf)
        lifted = [each for each in self.waiting if each not in along]
        # The second try is for earlier optima that held only within the engine's tolerance.
        for leeway in (0.0, 1e-7) if self.allowed else (0.0,):
            allowed = {each: most * (1 + leeway / 100) + leeway for each, most in self.allowed.items()}
            model = build_elastic(self._free, allowed | unlimited, lifted, usable)
            matrix = model.breaking_least([rule, *along])
            start = model.completed(matrix, self.witness.ledger.plan, clock) if self.witness else None
            if least := minimise(matrix, clock, patience, start):
                plan = read_plan(self._net, model.variables, least.solution)
                plan = replace(plan, open=np.append(least.solution, 0.0)[model.variables.open] > 0.5)
                witness = Witness(Ledger(self._net, plan))
                return _Violation(least, model.violation(rule, least.solution), witness, model.is_capped)
            if not clock.seconds_left:
                break
        return None


@dataclass(frozen=True)
class _Violation:
    least: Least
    violation: float
    witness: Witness
    is_capped: bool
