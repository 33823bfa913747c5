"""`clsc solve`: a live line while it runs, and a summary after."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rich.live import Live
from rich.spinner import Spinner

from clsc_core.cli.networks import NetworkLocation, open_network
from clsc_core.cli.signals import uninterrupted
from clsc_core.cli.terminal import errors, plain, say, show_causes, show_list
from clsc_core.cli.today import show_today
from clsc_core.network.network import unused_sentence
from clsc_core.plan.cause import NO_PLAN_EXISTS
from clsc_core.plan.cost_labels import item_totals
from clsc_core.plan.headlines import headlines, plan_sentence
from clsc_core.plan.measures import check_measure, in_measure, measure_of, unit_of
from clsc_core.plan.money import money_of
from clsc_core.plan.options_run import options_by_site
from clsc_core.plan.result import RESULT_FILES, Result, check_destination, checked_recommendation, result_files
from clsc_core.plan.rule_outcomes import rule_outcomes
from clsc_core.plan.site_decisions import sites_by_decision
from clsc_core.plan.tables import UNITS
from clsc_core.plan.today import run_name
from clsc_core.runs.against_today import NO_ROUTING
from clsc_core.runs.journal import COMPILING
from clsc_core.runs.run import Run
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.solvers.registry import spelled_out
from clsc_core.tables.disk import DiskFullError, WriteError, check_writable
from clsc_core.tables.write import write_files
from clsc_core.wording import amount, gap_percent, listing

_MOST_SITES_NAMED = 12
_REPORTS = ("report.html", "report.xlsx", "report.pptx")


def solve_and_report(
    source: NetworkLocation,
    scenario: str | None,
    solver: str,
    limits: Limits,
    options: dict[str, Any],
    out: Path | None,
    with_report: bool,
    studies: list[Path],
    measure: str = UNITS,
    as_run: bool = False,
    recommendation: str = "",
) -> Result:
    recommendation = checked_recommendation(recommendation)
    network = open_network(source, scenario)
    check_measure(network, measure)
    prepare_destination(out, _REPORTS if with_report else ())
    options = spelled_out(solver, options)
    sections = _study_sections(studies) if studies else []
    result = watch(Run(network, solver, limits, options, as_run=as_run))
    with uninterrupted():
        result = replace(result, recommendation=recommendation)
        measured = in_measure(result, measure)
        try:
            if out is not None:
                report = partial(_report, measured, limits, options, sections) if with_report else None
                _write(result, out, report)
        finally:
            summarise(measured)
    if out is not None:
        say(f'Wrote "{out}".')
        if not with_report and (older := _older_reports(out)):
            say(f"{older} Add --report for this plan's.", "yellow")
    return result


def _write(result: Result, out: Path, report: Callable[[], dict[str, bytes]] | None) -> None:
    files = result_files(result)
    # The plan first, so that a report that fails, or is open in Excel, does not cost it.
    write_files(files, out)
    if report:
        try:
            # A zip is written whole, so it needs the plan's files again.
            write_files((files | report()) if _is_zip(out) else report(), out)
        except WriteError as error:
            raise WriteError(f"{error} The plan is saved, without its report. {_older_reports(out)}".strip()) from None


def _older_reports(out: Path) -> str:
    older = [name for name in _REPORTS if (out / name).exists()]
    return f"Left there from an earlier solve: {listing(older)}." if older else ""


def _report(result: Result, limits: Limits, options: dict[str, Any], sections: list[Any]) -> dict[str, bytes]:
    # Plotly is slow to import.
    from clsc_core.reports.formats.files import report_files
    from clsc_core.reports.report import Solved, plan_report

    return report_files(
        plan_report(Solved(run_name(result.network.scenario, result.as_run), result, limits, options), sections)
    )


def _study_sections(folders: list[Path]) -> list[Any]:
    from clsc_core.studies.study import account_of, read_study  # Plotly is slow to import.

    return [account_of(read_study(folder)).section_for_plan_report(number) for number, folder in enumerate(folders, 1)]


def _is_zip(out: Path) -> bool:
    return out.suffix.lower() == ".zip"


def prepare_destination(out: Path | None, reports: Sequence[str] = _REPORTS) -> None:
    """Before the solve, so that a bad path, or a file that is open in Excel, does not cost its result."""
    if out is None:
        return
    check_destination(out)
    try:
        check_writable(out, is_folder=not _is_zip(out))
        for name in (*RESULT_FILES, *reports):
            if (out / name).exists():
                check_writable(out / name, is_folder=False)
    except DiskFullError:
        say(f'The disk of "{out}" is full. Make room before the solve ends, or nothing is saved.', "yellow", True)


def watch(run: Run) -> Result:
    if not errors.is_terminal:
        return run.wait(on_compiling=lambda: errors.print(plain(COMPILING)))
    spinner = Spinner("dots")

    def line() -> Spinner:
        if run.is_compiling:
            spinner.update(text=plain(COMPILING))
            return spinner
        parts = [f"{run.seconds:.0f} s of {amount(run.limits.time_limit)}"]
        if history := run.history:
            latest = history[-1]
            parts.append("no plan yet" if latest.objective is None else f"best {amount(latest.objective)}")
            if latest.bound is not None:
                parts.append(f"bound {amount(latest.bound)}")
            if latest.gap is not None:
                parts.append(f"gap {gap_percent(latest.gap)}")
        spinner.update(text=plain(" | ".join([*parts, "Ctrl-C keeps the best plan"])))
        return spinner

    with Live(console=errors, get_renderable=line, transient=True, refresh_per_second=8):
        return run.wait()


def summarise(result: Result) -> None:
    style = {"optimal": "bold green", "feasible": "bold yellow"}.get(result.status, "bold red")
    verdict = NO_ROUTING if result.as_run else NO_PLAN_EXISTS
    say(f"\n{result.status} after {result.seconds:.1f} s. {verdict if result.causes else result.message}", style)
    show_causes(result.causes)
    if result.has_plan:
        say(plan_sentence(result))
        if unused := unused_sentence(result.network):
            say(unused, "yellow")
        show_list([(each.label, each.exact or each.value, each.detail) for each in headlines(result)])
        if result.as_run:
            there = result.sites[result.sites["open"]].groupby("role", sort=False)["site"].unique()
            roles = [(role, listing(list(sites), _MOST_SITES_NAMED)) for role, sites in there.items()]
            show_list(roles, "Today's sites", "left")
        for decision, sites in () if result.as_run else sites_by_decision(result).items():
            by_role = sites.groupby("role", sort=False)["text"].agg(list)
            roles = [(role, listing(names, _MOST_SITES_NAMED)) for role, names in by_role.items()]
            show_list(roles, f"Sites {decision}", "left")
        if len(options := options_by_site(result)):
            show_list(list(options.items()), "Options", "left")
        if measure_of(result) != UNITS:
            show_list(_quantities(result), "Quantities")
        costs = [(item, amount(value)) for item, value in item_totals(result).items() if item != "revenue"]
        show_list(costs, money_of(result.network).titled("Costs"))
        _print_rules(result)
        show_today(result)
    if result.notes:
        say("")
    for note in result.notes:
        say(f"Note: {note}")


def _quantities(result: Result) -> list[tuple[str, str]]:
    totals = {"delivered": result.deliveries, "unmet": result.deliveries}
    totals |= {"collected": result.collections, "uncollected": result.collections}
    return [(name, amount(table[name].sum(), unit_of(result))) for name, table in totals.items() if len(table)]


def _print_rules(result: Result) -> None:
    if outcomes := rule_outcomes(result):
        say("\nRules", "bold")
    for each in outcomes:
        reached = f" The plan reaches {each.reached}." if each.reached else ""
        say(f"  {each.name}: {each.sentence}")
        say(f"    {each.verdict}.{reached} {each.slack}".rstrip())
