"""A small network with history, and Today without a child process."""

from clsc_core.network.data.as_run import with_todays_sites_held
from clsc_core.plan.history_flows import as_run_of
from clsc_core.runs.against_today import today_job
from clsc_core.runs.conclude import Outcome, conclude
from clsc_core.runs.journal import ExitReport
from clsc_core.solvers.common.incumbent import Incumbent, Limits
from clsc_core.solvers.registry import choose_method
from clsc_core.solvers.today.completion import complete_history
from clsc_core.solvers.today.reference import reference_steps
from tests.helpers import searched

EXACT, LIMITS = choose_method("exact", {}), Limits(120, 1e-7)

# Today: rent 150, inbound 30, and outbound 10 × 1 + 20 × 5 = 110, so 290. Re-routed, B serves C2 at 2: 230.
# The best plan closes A and B, and serves both from N: 40 + 30 + 30 × 2 = 130.
RUNNING = {
    "sites": """site,role,status,fixed_cost
        P,plant,existing,
        A,warehouse,existing,100
        B,warehouse,existing,50
        N,warehouse,,40
        C1,customer,,
        C2,customer,,""",
    "demand": "customer,quantity\nC1,10\nC2,20",
    "lanes": """origin,destination,unit_cost,distance
        P,warehouse,1,10
        A,C1,1,40
        A,C2,5,300
        B,C1,4,200
        B,C2,2,80
        N,customer,2,90""",
    "history": "origin,destination,quantity,freight_paid\nA,C1,10,15\nA,C2,20,117",
}


def as_run(network):
    today = as_run_of(network)
    clock = Incumbent(with_todays_sites_held(today.net), LIMITS)
    if today.has_history:
        *_, (progress, plan) = complete_history(today, clock)
    else:
        EXACT.run(clock)
        progress, plan = clock.progress, clock.plan
    return conclude(network, EXACT, LIMITS, Outcome(plan, [progress], 0.0, ExitReport(clock.is_infeasible)), True)


def against_today(network):
    search = searched(network)
    found = list(reference_steps(today_job(network), search))
    steps, plans = [step for step, _ in found], {step.is_history: plan for step, plan in found}
    outcome = Outcome(search.plan, [search.progress], 0.0, ExitReport(), steps=steps, step_plans=plans)
    return conclude(network, EXACT, LIMITS, outcome)


def breaches(result):
    return {each.rule: each.sentence for each in result.today.breaches}
