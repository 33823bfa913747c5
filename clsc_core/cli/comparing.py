"""`clsc compare`: solve a network's scenarios, or several networks, and set them side by side."""

from pathlib import Path
from typing import Any

from clsc_core.cli.networks import NetworkLocation, open_network
from clsc_core.cli.signals import uninterrupted
from clsc_core.cli.solving import prepare_destination, watch
from clsc_core.cli.terminal import say, show_problems, show_table
from clsc_core.network.network import Network, full_name
from clsc_core.network.scenarios.changes import BASELINE
from clsc_core.plan.measures import check_measure, in_measure
from clsc_core.plan.tables import UNITS
from clsc_core.reports.formats.files import compared_files, report_files
from clsc_core.reports.report import Report, Solved, comparison_report
from clsc_core.runs.run import Run
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.solvers.registry import spelled_out
from clsc_core.tables.problems import InputError
from clsc_core.tables.write import write_files
from clsc_core.wording import listing


def compare_and_report(
    sources: list[NetworkLocation],
    scenarios: list[str],
    solver: str,
    limits: Limits,
    options: dict[str, Any],
    out: Path | None,
    measure: str = UNITS,
) -> bool:
    """Returns whether every run has a plan. Ctrl-C ends the one in hand, and skips the rest."""
    networks = _told_apart(_contenders(sources, scenarios))
    for _, network in networks:
        check_measure(network, measure)
    prepare_destination(out)
    options = spelled_out(solver, options)
    runs: list[Solved] = []
    try:
        for number, (label, network) in enumerate(networks, 1):
            # A scenario starts from the baseline's sites.
            baseline = runs[0].result if runs and len(sources) == 1 else None
            run = Run(network, solver, limits, options, baseline=baseline)
            result = watch(run)
            runs.append(Solved(label, in_measure(result, measure), limits, options))
            say(f"{number}. {label}: {result.status} after {result.seconds:.1f} s.")
            if run.was_stopped:
                break
    except KeyboardInterrupt:
        if not runs:
            raise
    with uninterrupted():
        skipped = [label for label, _ in networks[len(runs) :]]
        notes = [f"Not solved, since the command was stopped: {listing(skipped, len(skipped))}."] if skipped else []
        report = comparison_report(runs, notes)
        _summarise(report)
        if out is not None:
            write_files(compared_files(runs) | report_files(report), out)
            say(f'Wrote "{out}".')
    return not skipped and all(run.result.has_plan for run in runs)


def _told_apart(networks: list[tuple[str, Network]]) -> list[tuple[str, Network]]:
    labels = [label for label, _ in networks]
    return [
        (f"{label} ({number})" if labels.count(label) > 1 else label, network)
        for number, (label, network) in enumerate(networks, 1)
    ]


def _contenders(sources: list[NetworkLocation], scenarios: list[str]) -> list[tuple[str, Network]]:
    if len(sources) > 1:
        if scenarios:
            raise InputError("--scenario goes with one network. Give either several networks, or one with scenarios.")
        return [(full_name(network), network) for network in map(open_network, sources)]
    base = open_network(sources[0]).with_scenario(None)
    varied = [base.with_scenario(name) for name in scenarios or base.scenarios]
    if not varied:
        raise InputError("There is nothing to compare with. Give a second network, or add a table scenarios.")
    show_problems([notice for network in varied for notice in network.notices if notice not in base.notices])
    return [(network.scenario or BASELINE, network) for network in (base, *varied)]


def _summarise(report: Report) -> None:
    for shown in report.overview.values():
        show_table(list(shown.frame), shown.frame.to_numpy())
        say("")
    for line in report.summary:
        say(line)
    for line in report.cautions:
        say(line, "yellow")
    for line in report.notes:
        say(line)
