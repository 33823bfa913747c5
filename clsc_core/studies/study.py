"""A study as far as it has come, and the two ways to get one."""

import contextlib
import os
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from clsc_core.network.candidates import Candidates, candidates_added
from clsc_core.network.network import Network, named_tables, network_as_typed, with_changes_in_force, with_unused
from clsc_core.plan.read_back import read_result
from clsc_core.plan.result import Result
from clsc_core.reports.report import Solved
from clsc_core.solvers.common.incumbent import DEFAULT_GAP
from clsc_core.studies.execution.driver import Driver, Store, StudyProgress, WorkerOptions, planned_flows
from clsc_core.studies.execution.request import StudyRequest, study_request
from clsc_core.studies.folder import Folder
from clsc_core.studies.framework.kind import Setup
from clsc_core.studies.framework.points import FAILED, Records
from clsc_core.studies.reporting import StudyAccount, study_files
from clsc_core.studies.routing.trials import rerouted, sample_of
from clsc_core.tables.disk import WriteError
from clsc_core.tables.problems import InputError, suggestion
from clsc_core.tables.write import csv_files, write_files
from clsc_core.wording import listing

# results.csv is written anew only so often that it takes this share of the time.
_SHARE_FOR_WRITING, _LEAST_SECONDS_BETWEEN_WRITING = 0.02, 2.0


class Study:
    """What a study has found. It is made by `run_study` or `read_study`."""

    def __init__(self, request: StudyRequest, networks: Sequence[Network], store: Store) -> None:
        self._request = request
        self._setup = request.setup(networks)
        self._store = store
        self._records = store.records()

    @cached_property
    def _account(self) -> StudyAccount:
        findings = self._request.kind.findings(self._setup, self._records)
        return StudyAccount(self._request, self._setup, findings, len(self._records), self.is_finished)

    @property
    def kind(self) -> str:
        return self._request.name

    @cached_property
    def is_finished(self) -> bool:
        done = {key: each for key, each in self._records.items() if each.status != FAILED}
        return all(point.key in done for point in self._request.kind.ready_points(self._setup, done))

    @property
    def sentence(self) -> str:
        return self._account.sentence

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._account.warnings)

    @property
    def table(self) -> pd.DataFrame:
        return self._account.findings.table.copy()

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: table.copy() for name, table in self._account.findings.tables.items()}

    @property
    def summary(self) -> dict[str, Any]:
        """As in summary.json."""
        return self._account.summary()

    @property
    def figure(self) -> go.Figure | None:
        return next(iter(self._account.findings.figures.values()), None)

    def result(self, point: str | int) -> Result:
        """One row of `table` as an ordinary result."""
        return solved_point(self, str(point))[1].result

    def with_candidates(self, count: int, like: str | None = None) -> Network:
        """The network with a greenfield study's places for `count` sites, each with the costs and lanes of `like`."""
        return network_with_candidates(self, count, like)[0]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write results.csv, the chart and the reports, into a folder or a `.zip`."""
        write_files(study_files(self._account), Path(path))

    def __repr__(self) -> str:
        return f"<Study {self.kind}: {self.sentence}>"


class UnsavedStudyError(WriteError):
    """The disk failed a study that was under way. `study` has the points that were saved by then."""

    def __init__(self, error: WriteError, study: Study) -> None:
        super().__init__(error.problems)
        self.study = study


def account_of(study: Study) -> StudyAccount:
    """A function, not an attribute, so that it stays out of the public API."""
    return study._account


def parts_of(study: Study) -> tuple[Setup, Records]:
    return study._setup, study._records


def new_places(study: Study, count: int) -> pd.DataFrame:
    """The rows of a greenfield study's table of places that are no sites yet."""
    if study.kind != "greenfield":
        raise InputError(f"Only a greenfield study finds places, and this is a study of the kind {study.kind}.")
    if count not in (counts := list(study.table["count"])):
        raise InputError(f"The study has no places for {count} sites. It has {listing(list(map(str, counts)), 20)}.")
    places = study.tables["places"]
    return places[(places["count"] == count) & (places["kept"] == "no")]


def network_with_candidates(study: Study, count: int, like: str | None) -> tuple[Network, Candidates]:
    network = study._setup.network
    added = candidates_added(network.with_scenario(None), new_places(study, count), like)
    tables = {name: frame.reset_index(drop=True) for name, frame in (named_tables(network) | added.tables).items()}
    return network_as_typed(tables, needs_lanes="lanes" in tables), added


def solved_point(study: Study, key: str) -> tuple[int, Solved]:
    """With the place of its network. A sample's routes are not stored, so they are worked out again."""
    setup, store, records = study._setup, study._store, study._records
    keys = list(study.table["point"])
    if key not in keys:
        raise InputError(f'The study has no point "{key}". {suggestion(key, keys)}')
    if key in records and not records[key].point.has_result:
        raise InputError(f"{records[key].point.label} has no plan to open. {records[key].cause}".strip())
    if key in records and "seconds" not in records[key].figures:
        raise InputError(f"{records[key].point.label} was not solved. {records[key].cause}")
    point = records[key].point if key in records else sample_of(key, records)
    network = with_changes_in_force(setup.networks[point.network], point.label, point.changes)
    _, options, limits = setup.method_of(point)
    if key in records:
        result = read_result(store.files(key), network)
    else:
        assert point.trials is not None
        result = rerouted(network, point.trials, planned_flows(point, records, store), limits)
    result = replace(result, network=with_unused(result.network, setup.networks[point.network].unused))
    return point.network, Solved(point.label, result, limits, {} if point.trials else options)


def point_labels(study: Study) -> dict[str, str]:
    """For each row of its table."""
    records = study._records
    labels = {}
    for key in study.table["point"]:
        point = records[key].point if key in records else sample_of(key, records)
        if not point.has_result:
            continue
        labels[point.key] = point.label
        if len(study._setup.networks) > 1:
            labels[point.key] += f" ({point.facts.get('network')})"
    return labels


def run_request(
    request: StudyRequest,
    networks: Sequence[Network],
    out: Path | None,
    worker_options: WorkerOptions,
    on_progress: Callable[[StudyProgress], None] | None = None,
    is_fresh: bool = False,
) -> Study:
    """Ctrl-C ends it, and gives what is done by then."""
    request.check(networks)
    scratch = None
    if out:
        folder = Folder(out)
    else:
        scratch = tempfile.TemporaryDirectory(prefix="clsc-", ignore_cleanup_errors=True)
        folder = Folder(Path(scratch.name))
    write_at = 0.0

    def follow(progress: StudyProgress) -> None:
        nonlocal write_at
        now = time.monotonic()
        if out and 0 < progress.done < progress.total and now > write_at:
            with contextlib.suppress(InputError):  # It is open in a spreadsheet.
                write_files(csv_files({"results": Study(request, networks, folder).table}), out)
            seconds_writing = time.monotonic() - now
            write_at = now + max(seconds_writing / _SHARE_FOR_WRITING, _LEAST_SECONDS_BETWEEN_WRITING)
        if on_progress:
            on_progress(progress)

    with folder.locked():
        folder.begin(request, networks, is_fresh)
        try:
            with contextlib.suppress(KeyboardInterrupt):
                Driver(request, networks, folder).run(worker_options, lambda: False, follow)
            study = Study(request, networks, folder)
            if out:
                study.write(out)
        except WriteError as error:
            raise UnsavedStudyError(error, Study(request, networks, folder)) from None
    # The temporary folder that holds its points must last as long as the study.
    vars(study)["_scratch"] = scratch
    return study


def run_study(
    kind: str,
    network: Network | Sequence[Network],
    out: str | os.PathLike[str] | None = None,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[StudyProgress], None] | None = None,
    **options: Any,
) -> Study:
    """Run a study, or go on with the same one in the folder `out`. Ctrl-C returns what is done by then.

    `time_limit`, `gap` and `parameters` are for each solve. `options` are the study's own, such as `points=4`.
    """
    request = study_request(kind, options, solver, time_limit, gap, seed, parameters)
    networks: list[Any] = list(network) if isinstance(network, list | tuple) else [network]
    folder = None if out is None else Path(out)
    return run_request(request, networks, folder, WorkerOptions(workers, scheduler), on_progress)


def read_study(path: str | os.PathLike[str]) -> Study:
    """The study in this folder, as far as it has come."""
    folder = Folder(Path(path))
    return Study(*folder.read(), folder)
