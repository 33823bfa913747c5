"""Turn what a worker left behind into a Result."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, replace

import pandas as pd

from clsc_core.diagnosis.diagnose import quick_causes
from clsc_core.diagnosis.shortage import shortage_notes
from clsc_core.network.network import Network, arrays_of
from clsc_core.plan.audit import audit
from clsc_core.plan.cause import NO_PLAN_EXISTS, Cause
from clsc_core.plan.history_flows import as_run_of
from clsc_core.plan.notes import plan_notes
from clsc_core.plan.plan import Plan
from clsc_core.plan.progress import Iteration, Progress
from clsc_core.plan.result import Result, Status, iteration_table
from clsc_core.plan.slack import Saving
from clsc_core.plan.tables import result_tables, today_tables
from clsc_core.runs.against_today import (
    MARK_THE_SITES,
    NO_ROUTING,
    against_today,
    faults_of,
    today_itself,
    why_no_routing,
)
from clsc_core.runs.journal import ExitReport, JournalReader
from clsc_core.solvers.common.incumbent import DEFECTS, HOPELESS, Limits
from clsc_core.solvers.registry import Method
from clsc_core.solvers.today.reference import TodayStep
from clsc_core.wording import amount

_MOST_CAUSES_IN_A_MESSAGE = 6
_NO_CAUSE = (
    "The quick checks of lanes and capacities find nothing, and the search for the cause did not finish. "
    "Solve again with more time."
)
_FALSE_PROOF = (
    "The solver claimed that no plan exists, and yet this one passed the audit. That is a defect in the solver, so "
    "nothing is proven. The plan and its costs are right."
)


@dataclass(frozen=True)
class Outcome:
    plan: Plan | None
    history: list[Progress]
    seconds: float
    exit_report: ExitReport
    was_stopped: bool = False
    causes: list[Cause] | None = None
    least_dropped: float | None = None
    iterations: Sequence[Iteration] = ()
    defect: str | None = None  # a bound lay above an audited plan
    savings: Sequence[Saving] = ()
    steps: Sequence[TodayStep] | None = None  # toward Today; None if it was not sought
    step_plans: dict[bool, Plan] = field(default_factory=dict)


def outcome_of(
    journal: JournalReader,
    seconds: float,
    exit_report: ExitReport,
    was_stopped: bool = False,
    seeks_today: bool = False,
) -> Outcome:
    return Outcome(
        plan=journal.best_plan(),
        history=journal.history,
        seconds=seconds,
        exit_report=exit_report,
        was_stopped=was_stopped,
        causes=journal.causes,
        least_dropped=journal.least_dropped,
        iterations=journal.iterations,
        defect=journal.defect,
        savings=journal.savings,
        steps=journal.steps if journal.steps or seeks_today else None,
        step_plans=journal.step_plans(),
    )


def progress_table(history: list[Progress]) -> pd.DataFrame:
    return pd.DataFrame(map(astuple, history), columns=["seconds", "objective", "bound"], dtype=float)


def conclude(network: Network, method: Method, limits: Limits, outcome: Outcome, as_run: bool = False) -> Result:
    today = as_run_of(network) if as_run else None
    report = None if outcome.plan is None else audit(today.net if today else arrays_of(network), outcome.plan)
    failure = outcome.exit_report.failure
    if report is not None and (faults := faults_of(today, report) if today else list(report.broken)):
        failure = f"The solver's plan failed the audit ({', '.join(faults)}), so it is not shown."
        report = None
    costing = report.costing if report else None
    defect = outcome.defect
    if not defect and costing and outcome.exit_report.is_infeasible:
        defect = _FALSE_PROOF
    history = outcome.history
    if defect:
        DEFECTS.error(defect)
        history = [replace(each, bound=None) for each in history]
        failure = "The solver's proof did not hold, which is a defect."
    bound = history[-1].bound if history and not outcome.exit_report.is_infeasible else None
    final = Progress(outcome.seconds, costing.objective if costing else None, bound)
    status: Status
    if costing:
        status = "optimal" if final.is_within(limits.gap) else "feasible"
    else:
        status = "infeasible" if outcome.exit_report.is_infeasible else "no_plan"
    causes: list[Cause] = []
    if status == "infeasible":
        causes = why_no_routing(today) if today else outcome.causes or quick_causes(network)
    notes = [defect] if defect else []
    if report:
        notes += [] if today else shortage_notes(report.ledger, outcome.least_dropped)
        notes += plan_notes(report.ledger)
    notes += outcome.exit_report.notes
    # History is completed by one linear or integer program, whichever solver was asked for.
    solver = "exact" if today and today.has_history else method.name
    if method.asked_for != solver and not (today and method.asked_for == "auto"):
        notes.append(f'The solver "{method.asked_for}" ran "{solver}".')
    message = _no_plan(causes) if status == "infeasible" else _message(status, limits, outcome, failure)
    comparison = reference = None
    if today:
        message = _today_message(status, causes, outcome, failure) or message
        comparison = today_itself(network, today, report, status == "optimal") if report else None
        notes += comparison.notes if comparison else ()
    elif report and outcome.steps is not None:
        comparison, reference = against_today(network, report, outcome.steps, outcome.step_plans, limits.gap)
    return Result(
        status=status,
        objective=final.objective,
        total_cost=costing.total_cost if costing else None,
        revenue=costing.revenue if costing else None,
        co2=costing.co2 if costing else None,
        bound=bound,
        gap=final.gap,
        seconds=outcome.seconds,
        solver=solver,
        seed=limits.seed,
        message=message,
        notes=tuple(notes),
        causes=tuple(causes),
        as_run=as_run,
        today=comparison,
        network=network,
        progress=progress_table(history),
        iterations=iteration_table(outcome.iterations),
        **result_tables(report, outcome.savings),
        **(today_tables(reference) if reference else {}),
    )


def _today_message(status: Status, causes: list[Cause], outcome: Outcome, failure: str | None) -> str | None:
    if status == "infeasible":
        return " ".join([NO_ROUTING, *(each.problem for each in causes[:_MOST_CAUSES_IN_A_MESSAGE]), MARK_THE_SITES])
    if status == "optimal":
        return "Today is costed, and what had to be optimised is proven within the gap asked for."
    if status == "feasible":
        ending = failure or ("The solve was stopped." if outcome.was_stopped else "")
        return f"{ending} Today is costed, but what had to be optimised is not proven best.".lstrip()
    return None


def _no_plan(causes: list[Cause]) -> str:
    if not causes:
        return f"{NO_PLAN_EXISTS} {_NO_CAUSE}"
    sentences = [NO_PLAN_EXISTS, *map(str, causes[:_MOST_CAUSES_IN_A_MESSAGE])]
    if len(causes) > _MOST_CAUSES_IN_A_MESSAGE:
        sentences.append(f"There are {len(causes)} causes in all.")
    return " ".join(sentences)


def _message(status: Status, limits: Limits, outcome: Outcome, failure: str | None) -> str:
    if status == "optimal":
        return "The best plan was found, and proven within the gap asked for."
    if outcome.exit_report.ending == HOPELESS:
        return HOPELESS
    cut_short = failure or outcome.exit_report.ending
    if cut_short:
        ending = cut_short
    elif outcome.was_stopped:
        ending = "The solve was stopped."
    else:
        ending = f"The time limit of {amount(limits.time_limit)} s was reached."
    if status == "feasible":
        return f"{ending} This is the best plan found by then; a better one may exist."
    advice = "" if cut_short else " Allow more time."
    return f"{ending} No plan had been found by then, but one may exist.{advice}"
