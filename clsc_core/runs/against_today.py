"""Turn what a worker found of Today into what a result says of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from clsc_core.diagnosis.checks.quick import quick_findings
from clsc_core.network.data.as_run import AsRun, with_todays_sites_held
from clsc_core.network.network import Network, arrays_of, history_of
from clsc_core.plan.audit import Audit, audit
from clsc_core.plan.breaches import NEVER_BROKEN, breaches_of, top_up_note
from clsc_core.plan.cause import Cause
from clsc_core.plan.history_flows import as_run_of, changes_the_goods, has_today, sites_today
from clsc_core.plan.plan import Plan
from clsc_core.plan.progress import Progress
from clsc_core.plan.site_decisions import with_idle_kept
from clsc_core.plan.today import Today
from clsc_core.solvers.today.reference import TodayJob, TodayStep

NO_ROUTING = "It is proven that no routing through today's sites keeps all the rules."
MARK_THE_SITES = "Today keeps every candidate closed, so if you run one of them now, give it the status existing."
_NO_TIME = "Today was not worked out before the solve ended, so the saving is not known. Allow more time."
_NO_TODAY = (
    f"There is no Today to set this plan against: today's sites alone cannot keep all the rules. {MARK_THE_SITES}"
)
_OTHER_GOODS = (
    "The scenario changes demand or returns, so history is about other goods. Today stands here for the best routing "
    "of the scenario's goods through today's sites, and any saving from re-routing is left out."
)
_ROUTING_UNPROVEN = (
    "The routing through today's sites is not proven best, so more of the saving may come from re-routing, and less "
    "from changing sites. Allow more time."
)
_NO_SPLIT = "So the saving cannot be split into re-routing and changes of sites."


def today_job(network: Network) -> TodayJob | None:
    if not has_today(network) or not (is_there := sites_today(network)).any():
        return None
    history = as_run_of(network) if _follows_history(network) else None
    return TodayJob(is_there, history if history and history.has_history else None)


def _follows_history(network: Network) -> bool:
    return len(history_of(network)) > 0 and not changes_the_goods(network)


def faults_of(today: AsRun, report: Audit) -> list[str]:
    """What is broken, and is not Today's to break. Without history, that is all but the rules on sites."""
    plan = report.ledger.plan
    if not today.has_history:
        return list(audit(with_todays_sites_held(today.net), plan).broken)
    faults = [rule for rule in report.broken if rule in NEVER_BROKEN]
    return faults + ["flows of history"] * bool(report.ledger.exceeds(np.nan_to_num(today.shipped), plan.flow).any())


def today_itself(network: Network, today: AsRun, report: Audit, is_proven: bool) -> Today:
    costing = report.costing
    return Today(
        objective=costing.objective,
        is_proven=is_proven,
        uses_history=today.has_history,
        costs={item: value for item, value in costing.items.items() if value},
        revenue=costing.revenue,
        co2=costing.co2,
        breaches=breaches_of(network, today, report),
        notes=tuple(top_up_note(today, report.ledger)),
    )


def why_no_routing(today: AsRun) -> list[Cause]:
    """The usual mends are changes to the network, where here the sites that are marked are the likelier fault."""
    causes = [each.cause for each in quick_findings(with_todays_sites_held(today.net))]
    return [Cause(each.problem, MARK_THE_SITES, each.sites) for each in causes]


def against_today(
    network: Network, best: Audit, steps: Sequence[TodayStep], plans: dict[bool, Plan], gap: float
) -> tuple[Today, Audit | None]:
    """With Today's audit, if it is known. `plans` are those of the steps, by whether they are history."""
    latest = {step.is_history: step for step in steps}
    follows = _follows_history(network) and as_run_of(network).has_history
    remarks = (_OTHER_GOODS,) if len(history_of(network)) and not _follows_history(network) else ()
    routing = latest.get(False)

    def is_proven(step: TodayStep) -> bool:
        return Progress(0.0, step.objective, step.bound).is_within(gap)

    if follows not in latest or latest[follows].objective is None:
        if not follows and routing and routing.is_impossible:
            return Today(notes=(_NO_TODAY, *remarks)), None
        return Today(notes=(_NO_TIME,)), None
    as_run = as_run_of(network) if follows else as_run_of(network, False)
    report = audit(as_run.net, plans[follows])
    if faults := faults_of(as_run, report):
        return Today(notes=(f"Today failed the audit ({', '.join(faults)}), so the saving is not shown.",)), None
    today = today_itself(network, as_run, report, is_proven(latest[follows]))
    objective, keeps_sites = best.costing.objective, _keeps_sites(network, as_run, best.ledger.plan)
    if keeps_sites and not follows and objective < report.costing.objective:
        # The plan is the better routing through them.
        costs = {item: value for item, value in best.costing.items.items() if value}
        today = replace(today, objective=objective, costs=costs, revenue=best.costing.revenue, co2=best.costing.co2)
        report = best
    cost = today.objective or 0.0
    today = replace(today, saving=_less(cost, objective), notes=(*today.notes, *remarks))
    if not today.is_proven:
        today = _noting(today, "What was optimised in Today is not proven best, so the saving may be smaller.")
    if keeps_sites:
        bound = routing.bound if routing else None
        return _split(today, objective, Progress(0.0, objective, bound).is_within(gap), objective), report
    if routing is None or routing.objective is None:
        is_impossible = routing and routing.is_impossible
        return _noting(
            today, f"{NO_ROUTING if is_impossible else 'Today was not re-routed in time.'} {_NO_SPLIT}"
        ), report
    # Today is such a routing too, unless it breaks a rule.
    rerouted = routing.objective if today.breaches else min(routing.objective, cost)
    today = _split(today, rerouted, is_proven(routing), objective)
    if follows and not today.rerouted_is_proven:
        today = _noting(today, _ROUTING_UNPROVEN)
    return today, report


def _keeps_sites(network: Network, today: AsRun, plan: Plan) -> bool:
    """Then all that the plan changes is routing. It must not have paid to open a site that history uses."""
    is_there = today.net.sites.open_before
    net = arrays_of(network)
    same_sites = (with_idle_kept(net, plan.open) == is_there[:, None]).all() and (
        net.sites.open_before == is_there
    ).all()
    return bool(same_sites and (plan.option == today.net.options.is_current[:, None]).all())


def _split(today: Today, rerouted: float, is_proven: bool, objective: float) -> Today:
    assert today.objective is not None
    today = replace(today, from_rerouting=_less(today.objective, rerouted), from_sites=_less(rerouted, objective))
    return replace(today, rerouted=rerouted, rerouted_is_proven=is_proven)


def _noting(today: Today, note: str) -> Today:
    return replace(today, notes=(*today.notes, note))


def _less(before: float, after: float) -> float:
    return 0.0 if abs(before - after) <= 1e-9 * abs(before) else before - after
