"""`clsc study`: a bar while it runs, and the findings after."""

from collections.abc import Sequence
from pathlib import Path

from rich.progress import BarColumn, Progress, TextColumn

from clsc_core.cli.networks import refuse_to_overwrite
from clsc_core.cli.solving import prepare_destination, summarise
from clsc_core.cli.terminal import errors, say, show_table
from clsc_core.network.network import Network, full_name, unused_sentence
from clsc_core.plan.read_back import read_table
from clsc_core.plan.result import result_files
from clsc_core.reports.formats.files import report_files
from clsc_core.reports.report import plan_report
from clsc_core.reports.section import cell
from clsc_core.studies.execution.driver import StudyProgress, WorkerOptions, progress_sentence
from clsc_core.studies.execution.request import StudyRequest
from clsc_core.studies.framework.points import OpenSites, open_sites
from clsc_core.studies.study import (
    Study,
    UnsavedStudyError,
    account_of,
    network_with_candidates,
    read_study,
    run_request,
    solved_point,
)
from clsc_core.tables.problems import InputError
from clsc_core.tables.write import write_files, zip_files
from clsc_core.wording import listing

_MOST_ROWS, _MOST_COLUMNS = 30, 6
_LEFT_TO_THE_FILES = ("Cause", "Seconds", "Gap", "Samples", "CO2 cap", "Places")


def study_and_report(
    request: StudyRequest, networks: Sequence[Network], out: Path | None, worker_options: WorkerOptions, is_fresh: bool
) -> bool:
    """Returns whether it is finished, with some plan."""
    try:
        study = _watch(request, networks, out, worker_options, is_fresh)
    except UnsavedStudyError as error:
        _summarise(error.study, networks)
        raise
    _summarise(study, networks)
    if out is not None:
        say(f'Wrote "{out}".' if study.is_finished else f'Wrote "{out}". Run the same command again to go on.')
    return study.is_finished and account_of(study).has_answer


def _watch(
    request: StudyRequest, networks: Sequence[Network], out: Path | None, worker_options: WorkerOptions, is_fresh: bool
) -> Study:
    columns = BarColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task("Starting", total=None)

        def follow(progress: StudyProgress) -> None:
            bar.update(task, completed=progress.done, total=progress.total, description=progress_sentence(progress))

        return run_request(request, networks, out, worker_options, follow, is_fresh)


def _summarise(study: Study, networks: Sequence[Network]) -> None:
    shown = next(iter(account_of(study).section().tables.values()), None)
    if shown and len(shown.frame) <= _MOST_ROWS:
        names = [name for name in shown.styles if name not in _LEFT_TO_THE_FILES][:_MOST_COLUMNS]
        columns = [[cell(value, shown.styles[name]) for value in shown.frame[name].tolist()] for name in names]
        show_table(names, zip(*columns, strict=True))
    say(f"\n{study.sentence}", "bold")
    for network in networks:
        if unused := unused_sentence(network):
            say(unused if len(networks) == 1 else f"{full_name(network)}: {unused}", "yellow")
    for warning in study.warnings:
        say(warning, "yellow")


def sites_in(result: Path) -> OpenSites:
    try:
        if result.is_file():
            content = zip_files(result.read_bytes())["sites.csv"]
        else:
            content = (result / "sites.csv").read_bytes()
        sites = open_sites(read_table(content))
    except Exception:
        sites = {}
    if not sites:
        raise InputError(f'"{result}" holds no plan. Give a folder that `clsc solve --out` wrote.')
    return sites


def show_point(folder: Path, point: str, out: Path | None) -> bool:
    """Returns whether it has a plan."""
    if out is not None and (out / "study.json").exists():
        raise InputError(f'"{out}" holds a study, and the result would overwrite its reports. Choose another folder.')
    _, solved = solved_point(read_study(folder), point)
    prepare_destination(out)
    say(solved.label)
    summarise(solved.result)
    if out is not None:
        write_files(result_files(solved.result) | report_files(plan_report(solved)), out)
        say(f'Wrote "{out}".')
    return solved.result.has_plan


def write_with_candidates(folder: Path, count: int, like: str | None, out: Path, force: bool) -> None:
    refuse_to_overwrite(out, force)
    network, added = network_with_candidates(read_study(folder), count, like)
    network.write(out)
    say(f'Wrote "{out}", with the candidates {listing(added.names, 20)}.')
    for caution in added.cautions:
        say(caution, "yellow")
