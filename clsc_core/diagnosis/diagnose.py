"""The causes of a network's having no plan: from the quick checks alone, or with a mend that has been tried."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from clsc_core.diagnosis.checks.quick import quick_findings
from clsc_core.diagnosis.elastic.clock import Clock, Deadline
from clsc_core.diagnosis.elastic.least_violation import Violations, elastic_rules, least_violations, rules_against
from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, says_the_same
from clsc_core.diagnosis.rules.options import roomiest
from clsc_core.network.data.arrays import group, sum_by
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.network import Network, arrays_of, arrays_with_far_lanes, effects_of, network_as_typed
from clsc_core.network.scenarios.changes import BASELINE, scenario_names
from clsc_core.network.scenarios.editing import with_changes, with_scenario_added
from clsc_core.plan.audit import audit
from clsc_core.plan.cause import Cause
from clsc_core.plan.plan import Plan
from clsc_core.tables.cells import distinct_names
from clsc_core.tables.editing import in_full
from clsc_core.tables.parse import with_setting
from clsc_core.tables.problems import InputError
from clsc_core.wording import listing

_MAY_BE_LESS = " A smaller change may do: time ran out before that was known."
_CAPPED = " Plans that move thousands of times what is needed were not tried."
# The most time that goes into naming obstacles, once a mend is known.
_OBSTACLE_SECONDS = 20.0
_MOST_OBSTACLES = 3


def quick_causes(network: Network) -> list[Cause]:
    if not any(quick_findings(arrays_of(network))):
        return []
    return [each.cause for each in quick_findings(arrays_of(network), arrays_with_far_lanes(network))]


def diagnose(
    network: Network, clock: Clock, on_progress: Callable[[list[Cause]], None] = lambda causes: None
) -> list[Cause]:
    """`on_progress` gets what is known so far, in case time runs out."""
    wide = _widened(network)
    quick = list(quick_findings(arrays_of(network), wide))

    def unfinished(violations: Violations) -> list[Cause]:
        named = {each.topic for each in quick}
        others = [each for each in violations.findings if each.topic not in named and not each.is_doubtful]
        return [replace(each.cause, changes=()) for each in (*quick, *others)]

    on_progress(unfinished(Violations([])))
    violations = least_violations(wide, elastic_rules(wide), clock, lambda so_far: on_progress(unfinished(so_far)))
    if not (tried := _tried(network, _in_best_words(violations.findings, quick), wide, violations.plan)):
        return unfinished(violations)

    def finished(findings: Sequence[Finding]) -> list[Cause]:
        pairs = zip(_in_best_words(findings, quick), tried, strict=True)
        *causes, last = (replace(cause, changes=checked.changes) for cause, checked in pairs)
        doubt = _CAPPED * violations.is_capped if violations.is_proven else _MAY_BE_LESS
        return [*causes, replace(last, mend=last.mend + doubt)]

    findings, soon = violations.findings, Deadline(min(clock.seconds_left / 2, _OBSTACLE_SECONDS))
    for subject in dict.fromkeys(each.topic.rule for each in findings if each.problem_given):
        on_progress(finished(findings))
        findings = _with_obstacles(network, findings, subject, soon)
    return finished(findings)


def _widened(network: Network) -> Resolved:
    """With the lanes that are too long, but with no limit for a site that only such a lane would bring under `each`."""
    return replace(arrays_with_far_lanes(network), limits=arrays_of(network).limits)


def _with_obstacles(network: Network, findings: list[Finding], subject: str, clock: Clock) -> list[Finding]:
    """Name the rules that would have to give way to this one, once the other causes are mended."""
    if not clock.seconds_left:
        return findings
    others = [each.cause for each in findings if each.topic.rule != subject]
    try:
        rest = mended(network, others) if others else network
    except InputError:
        return findings
    wide = _widened(rest)
    instead = least_violations(wide, rules_against(wide, subject), clock)
    obstacles = [each for each in instead.findings if each.topic.rule != subject and not each.is_doubtful]
    if not obstacles:
        return findings
    given = listing(list(dict.fromkeys(name for each in obstacles for name in each.obstacles)), _MOST_OBSTACLES)
    causes, way_out = [each.cause for each in obstacles], ""
    if len(causes) <= _MOST_OBSTACLES and _tried(rest, causes, wide, instead.plan):
        way_out = " To keep the rule instead, " + " Also ".join(phrases.uncapitalised(each.mend) for each in causes)
    last = [each for each in findings if each.topic.rule == subject][-1]

    def named(each: Finding) -> Finding:
        if each.topic.rule != subject or each.problem_given is None:
            return each
        sites = tuple(dict.fromkeys(site for cause in (each.cause, *causes) for site in cause.sites))
        mend = each.cause.mend + way_out * (each is last)
        return replace(each, cause=replace(each.cause, problem=each.problem_given(given), mend=mend, sites=sites))

    return list(map(named, findings))


def _in_best_words(findings: Sequence[Finding], quick: Sequence[Finding]) -> list[Cause]:
    """The quick checks know why; the elastic model knows what to change."""
    causes: list[Cause] = []
    worded: dict[Topic, int] = {}
    for each in findings:
        cause, same = each.cause, [other.cause for other in quick if says_the_same(each, other)]
        if same and each.topic in worded:
            first = causes[worded[each.topic]]
            mend, changes = f"{first.mend} {cause.mend}", first.changes + cause.changes
            causes[worded[each.topic]] = replace(first, mend=mend, changes=changes)
            continue
        if same:
            worded[each.topic] = len(causes)
            sites = tuple(dict.fromkeys(site for part in (*same, cause) for site in part.sites))
            cause = replace(cause, problem=" ".join(other.problem for other in same), sites=sites)
        elif each.is_doubtful and len(findings) > 1:
            cause = replace(cause, problem=f"Possibly also: {cause.problem}")
        causes.append(cause)
    return causes


def with_mend(scenarios: pd.DataFrame, of: str | None, causes: Sequence[Cause]) -> tuple[str, pd.DataFrame]:
    """A new scenario's name, and the table with it: the changes of the scenario `of`, and then the mend."""
    (name,) = distinct_names([f"{of or BASELINE}, with the fix"], scenario_names(in_full("scenarios", scenarios)))
    changes = [change for cause in causes for change in cause.changes]
    return name, with_changes(with_scenario_added(scenarios, name, of), name, changes)


def mended(network: Network, causes: Sequence[Cause]) -> Network:
    tables = network.tables
    name, tables["scenarios"] = with_mend(tables.get("scenarios", pd.DataFrame()), network.scenario, causes)
    tables["settings"] = with_setting(tables.get("settings"), "scenario", name).reset_index(drop=True)
    return network_as_typed(tables)


def _tried(network: Network, causes: Sequence[Cause], wide: Resolved, plan: Plan | None) -> list[Cause]:
    """Without their changes that alter nothing; empty unless the plan passes the mended network's audit."""
    if plan is None:
        return []
    try:
        new = mended(network, causes)
    except InputError:
        return []
    if not causes or not audit(arrays_of(new), _moved(plan, wide, arrays_of(new))).passed:
        return []
    effects = iter(list(effects_of(new).values())[len(effects_of(network)) :])
    return [replace(cause, changes=tuple(each for each in cause.changes if next(effects))) for cause in causes]


def _moved(plan: Plan, wide: Resolved, net: Resolved) -> Plan:
    """The same plan on a network with fewer arcs, and perhaps less demand or other options."""
    names = ("origin", "destination", "mode", "product", "period")
    arc, first = group(*(np.concatenate([getattr(each.arcs, name) for each in (wide, net)]) for name in names))
    flow = sum_by(arc[: len(wide.arcs)], plan.flow, len(first))[arc[len(wide.arcs) :]]
    dropped = (plan.dropped - (wide.demand.quantity - net.demand.quantity)).clip(0)
    return replace(plan, flow=flow, dropped=dropped, option=roomiest(net) & plan.open[net.options.site])
