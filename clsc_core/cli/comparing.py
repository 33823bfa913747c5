"""`clsc compare`: solve a network's scenarios, or several networks, and set them side by side."""

from pathlib import Path
from typing import Any

from clsc_core.cli.networks import Source, open_network
from clsc_core.cli.solving import prepare_destination, watch
from clsc_core.cli.terminal import say, show_problems, show_table
from clsc_core.network.changes import BASELINE
from clsc_core.network.network import Network, full_name
from clsc_core.plan.result import result_files
from clsc_core.reports.files import report_files
from clsc_core.reports.report import Report, Solved, comparison_report
from clsc_core.runs.run import Run
from clsc_core.solvers.search import Limits
from clsc_core.tables.problems import InputError
from clsc_core.tables.write import write_files


def compare_and_report(
    sources: list[Source], scenarios: list[str], solver: str, limits: Limits, options: dict[str, Any], out: Path | None
) -> bool:
    """Returns whether every run has a plan. Ctrl-C ends the one in hand, and skips the rest."""
    networks = _contenders(sources, scenarios)
    prepare_destination(out)
    runs: list[Solved] = []
    files: dict[str, bytes] = {}
    for number, (label, network) in enumerate(networks, 1):
        run = Run(network, solver, limits, options, baseline=runs[0].result if runs and len(sources) == 1 else None)
        result = watch(run)
        say(f"{number}. {label}: {result.status} after {result.seconds:.1f} s.")
        is_ambiguous = [name for name, _ in networks].count(label) > 1
        runs.append(Solved(f"{label} ({number})" if is_ambiguous else label, result, limits, options))
        # Folders are numbered, so that no name decides where a file goes.
        files |= {f"run-{number}/{name}": content for name, content in result_files(result).items()}
        if run.was_stopped:
            break
    report = comparison_report(runs)
    _summarise(report)
    if out is not None:
        write_files(files | report_files(report), out)
        say(f'Wrote "{out}".')
    return len(runs) == len(networks) and all(run.result.has_plan for run in runs)


def _contenders(sources: list[Source], scenarios: list[str]) -> list[tuple[str, Network]]:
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
    for line in report.warnings:
        say(line, "yellow")
