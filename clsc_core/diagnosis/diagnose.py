"""The causes of a network's having no plan: from the quick checks alone, or with a mend that has been tried."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from clsc_core.diagnosis.checks.quick import quick_findings
from clsc_core.diagnosis.elastic.clock import Clock
from clsc_core.diagnosis.elastic.least_violation import Violations, least_violations
from clsc_core.diagnosis.findings.finding import Finding, Topic, says_the_same
from clsc_core.network.data.arrays import group, sum_by
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.network import Network, arrays_of, arrays_with_far_lanes, effects_of, network_as_typed
from clsc_core.network.scenarios.changes import BASELINE, scenario_names
from clsc_core.network.scenarios.editing import with_changes, with_scenario_added
from clsc_core.plan.audit import audit
from clsc_core.plan.cause import Cause
from clsc_core.plan.plan import Plan
from clsc_core.tables.cells import name_key
from clsc_core.tables.editing import in_full
from clsc_core.tables.parse import with_setting
from clsc_core.tables.problems import InputError

_MAY_BE_LESS = " A smaller change may do: time ran out before that was settled."


def quick_causes(network: Network) -> list[Cause]:
    if not any(quick_findings(arrays_of(network))):
        return []
    return [each.cause for each in quick_findings(arrays_of(network), arrays_with_far_lanes(network))]


def diagnose(
    network: Network, clock: Clock, on_progress: Callable[[list[Cause]], None] = lambda causes: None
) -> list[Cause]:
    """`on_progress` gets what is known so far, in case time runs out."""
    wide = arrays_with_far_lanes(network)
    quick = list(quick_findings(arrays_of(network), wide))

    def unfinished(violations: Violations) -> list[Cause]:
        named = {each.topic for each in quick}
        others = [each for each in violations.findings if each.topic not in named and not each.is_doubtful]
        return [replace(each.cause, changes=()) for each in (*quick, *others)]

    on_progress(unfinished(Violations([])))
    violations = least_violations(wide, clock, lambda so_far: on_progress(unfinished(so_far)))
    causes = _in_best_words(violations.findings, quick)
    if violations.plan is None or not (tried := _tried(network, causes, wide, violations.plan)):
        return unfinished(violations)
    return tried if violations.is_least else [*tried[:-1], replace(tried[-1], mend=tried[-1].mend + _MAY_BE_LESS)]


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
    taken = set(map(name_key, scenario_names(in_full("scenarios", scenarios))))
    plain = f"{of or BASELINE}, mended"
    names = [plain, *(f"{plain} ({number})" for number in range(2, len(taken) + 2))]
    name = next(each for each in names if name_key(each) not in taken)
    changes = [change for cause in causes for change in cause.changes]
    return name, with_changes(with_scenario_added(scenarios, name, of), name, changes)


def mended(network: Network, causes: Sequence[Cause]) -> Network:
    tables = network.tables
    name, tables["scenarios"] = with_mend(tables.get("scenarios", pd.DataFrame()), network.scenario, causes)
    tables["settings"] = with_setting(tables.get("settings"), "scenario", name).reset_index(drop=True)
    return network_as_typed(tables)


def _tried(network: Network, causes: Sequence[Cause], wide: Resolved, plan: Plan) -> list[Cause]:
    """Without their changes that alter nothing; empty unless the plan passes the mended network's audit."""
    try:
        new = mended(network, causes)
    except InputError:
        return []
    if not causes or not audit(arrays_of(new), _moved(plan, wide, arrays_of(new))).passed:
        return []
    effects = iter(list(effects_of(new).values())[len(effects_of(network)) :])
    return [replace(cause, changes=tuple(each for each in cause.changes if next(effects))) for cause in causes]


def _moved(plan: Plan, wide: Resolved, net: Resolved) -> Plan:
    """The same plan on a network with fewer arcs, and perhaps less demand."""
    names = ("origin", "destination", "mode", "product", "period")
    arc, first = group(*(np.concatenate([getattr(each.arcs, name) for each in (wide, net)]) for name in names))
    flow = sum_by(arc[: len(wide.arcs)], plan.flow, len(first))[arc[len(wide.arcs) :]]
    return replace(plan, flow=flow, dropped=(plan.dropped - (wide.demand.quantity - net.demand.quantity)).clip(0))
