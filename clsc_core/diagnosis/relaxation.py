"""Find the least breach of the rules that lets a plan exist.

Rules are taken in turn. Each is broken as little as possible while all later ones are lifted, and then held to that.
So a rule is blamed only if bending every later one does not help, and independent causes are all found.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from clsc_core.diagnosis.clock import Clock
from clsc_core.diagnosis.elastic import Elastic, build_elastic, minimise, without_costs
from clsc_core.diagnosis.finding import Finding
from clsc_core.diagnosis.rules.capacities import Capacities
from clsc_core.diagnosis.rules.emissions import Co2Cap
from clsc_core.diagnosis.rules.lanes import Reach, SingleSource
from clsc_core.diagnosis.rules.rule import Rule, Witness
from clsc_core.diagnosis.rules.service import InitialStock, Uncollected, Unserved
from clsc_core.diagnosis.rules.shares import Shares
from clsc_core.diagnosis.rules.sites import Closed, Counts, Minimums
from clsc_core.milp.variables import read_plan
from clsc_core.network.arrays import Flags, Floats
from clsc_core.network.nodes import Nodes
from clsc_core.network.resolved import Resolved
from clsc_core.plan.ledger import Ledger
from clsc_core.plan.plan import Plan

# Past this many lanes that are too long, only the few nearest at each end are tried.
_MANY_FAR, _NEAREST = 20_000, 3


@dataclass(frozen=True)
class Relaxation:
    findings: list[Finding]
    # It keeps the rules as the findings change them. None until every rule has had its turn.
    plan: Plan | None = None
    is_least: bool = True


def _rules(net: Resolved) -> list[Rule]:
    """From the one that a planner would least want to bend."""
    first = [Unserved(net), Uncollected(net), InitialStock(net), Reach(net), Shares(net, lacking_a_lane=False)]
    then = [Closed(net), Capacities(net), Minimums(net), Shares(net, lacking_a_lane=True)]
    return [rule for rule in (*first, *then, Counts(net), SingleSource(net), Co2Cap(net)) if rule.exists()]


def relax(net: Resolved, clock: Clock, on_progress: Callable[[Relaxation], None]) -> Relaxation:
    """`net` may hold the lanes that max_distance cuts."""
    rules, free, usable = _rules(net), without_costs(net), _worth_trying(net)
    allowed: dict[Rule, float] = {}
    witness, so_far = None, Relaxation([])
    for turn, rule in enumerate(rules):
        if witness is None or any(rule.findings(witness)):
            # These have no plain form that could be lifted, so they are in every model.
            waiting = {each: np.inf for each in rules[turn:] if each is rule or isinstance(each, InitialStock)}
            model = build_elastic(free, allowed | waiting, rules[turn + 1 :], usable)
            share = 0.9 if rule is rules[-1] else 0.5
            least = minimise(model.minimising(*model.slacks[rule]), clock, share)
            if least is None and allowed and clock.seconds_left:
                # An earlier optimum held only within the engine's tolerance.
                allowed = {each: most * (1 + 1e-9) + 1e-7 for each, most in allowed.items()}
                model = build_elastic(free, allowed | waiting, rules[turn + 1 :], usable)
                least = minimise(model.minimising(*model.slacks[rule]), clock, share)
            if least is None:
                return so_far
            witness = _witness(net, model, least.solution, least.is_proven and so_far.is_least)
            if any(rule.findings(witness)):
                # A longer lane, once allowed, may carry any amount.
                allowed[rule] = np.inf if isinstance(rule, Reach) else model.breach(rule, least.solution)
                so_far = Relaxation(_findings(allowed, witness), None, witness.is_least)
                if witness.is_least:
                    on_progress(so_far)
        if isinstance(rule, Reach):
            usable = rule.lanes_allowed(witness)
    return replace(so_far, findings=_findings(allowed, witness), plan=witness.ledger.plan) if witness else so_far


def _findings(rules: Iterable[Rule], witness: Witness) -> list[Finding]:
    return [found for rule in rules for found in rule.findings(witness)]


def _witness(net: Resolved, model: Elastic, solution: Floats, is_least: bool) -> Witness:
    plan = read_plan(net, model.variables, solution)
    return Witness(Ledger(net, replace(plan, open=np.append(solution, 0.0)[model.variables.open] > 0.5)), is_least)


def _worth_trying(net: Resolved) -> Flags:
    far = np.flatnonzero(net.arcs.too_far_by > 0)
    usable = np.ones(len(net.arcs), bool)
    if len(far) > _MANY_FAR:
        usable[far], nodes = False, Nodes(net)
        for ends in (nodes.arc_origin[far], nodes.arc_destination[far]):
            order = np.lexsort((net.arcs.too_far_by[far], ends))
            rank = np.arange(len(far)) - np.searchsorted(ends[order], ends[order])
            usable[far[order[rank < _NEAREST]]] = True
    return usable
