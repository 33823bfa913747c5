"""Saved runs: what was asked, the exact input, and the result."""

import json
import sqlite3
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from functools import lru_cache
from pathlib import Path
from typing import Any

from clsc_core.plan.result import TABLE_NAMES, Result, checked_recommendation, figures_of, result_from
from clsc_core.plan.today import run_name
from clsc_core.reports.report import Solved
from clsc_core.runs.journal import JournalReader
from clsc_core.runs.processes import identity
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.tables.problems import InputError
from clsc_core.workspace import contents
from clsc_core.workspace.database import Database, insert
from clsc_core.workspace.inputs import Inputs
from clsc_core.workspace.networks import SavedNetwork, scenario_ids_of
from clsc_core.workspace.scenario_ids import as_deleted, name_today


class RunState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    FINISHED = "finished"
    INTERRUPTED = "interrupted"  # The server ended while it ran; it has a result.
    ABANDONED = "abandoned"  # It never ran.


@dataclass(frozen=True)
class Request:
    solver: str = "auto"
    limits: Limits = field(default_factory=Limits)
    options: dict[str, Any] = field(default_factory=dict, hash=False)
    as_run: bool = False


@dataclass(frozen=True)
class SavedRun:
    id: int
    network: int
    inputs: Inputs
    request: Request
    state: RunState
    asked_at: float
    server: str
    worker: str | None
    stop_asked: bool
    figures: dict[str, Any] = field(hash=False)  # those of its Result; for one that never ran, only a message
    point: str | None = None  # the study and the key of the point that it shows
    scenario_id: str | None = None
    scenario_is_deleted: bool = False

    @property
    def scenario(self) -> str | None:
        """As it is called today."""
        name = self.inputs.scenario
        return as_deleted(name) if name and self.scenario_is_deleted else name

    def is_of(self, scenario: str | None) -> bool:
        """Whether it solved the scenario that is called so today; None is the baseline."""
        return not (self.point or self.request.as_run or self.scenario_is_deleted) and self.scenario == scenario

    @property
    def name(self) -> str:
        return run_name(self.scenario, self.request.as_run)

    @property
    def label(self) -> str:
        return f"{self.name} (run {self.id})"

    @property
    def is_active(self) -> bool:
        return self.state in (RunState.QUEUED, RunState.RUNNING)

    @property
    def has_plan(self) -> bool:
        return self.figures.get("objective") is not None

    @property
    def folder(self) -> Path:
        return self.inputs.database.folder / "running" / str(self.id)

    def is_current(self, saved: SavedNetwork) -> bool:
        if self.point:
            return replace(self.inputs, scenario=None).solves_like(saved.inputs())
        name = name_today(saved.scenario_ids, self.scenario_id)
        if self.scenario_id and name is None:
            return False
        return self.inputs.solves_like(saved.inputs(name))

    def journal(self) -> JournalReader:
        """While it runs."""
        journal = JournalReader(self.folder)
        journal.catch_up()
        return journal

    def result(self) -> Result:
        """Once it is finished or interrupted."""
        return _result(self)


@lru_cache(maxsize=8)
def _result(run: SavedRun) -> Result:
    database = run.inputs.database
    with database.reading() as connection:
        hashes = _hashes(connection, run.id, "result")
    tables = contents.load(database, hashes, f'run {run.id} of "{run.inputs.name}"')
    return result_from(run.figures, run.inputs.network(), tables)


def _hashes(connection: sqlite3.Connection, run: int, kind: str) -> dict[str, str]:
    sql = "SELECT name, hash FROM run_tables WHERE run = ? AND kind = ? ORDER BY rowid"
    return dict(connection.execute(sql, (run, kind)))


def _encoded(result: Result) -> dict[str, bytes]:
    return {name: contents.encode(getattr(result, name)) for name in TABLE_NAMES}


def _store_result(connection: sqlite3.Connection, run: int, encoded: dict[str, bytes]) -> None:
    links = [(run, name, contents.store(connection, body)) for name, body in encoded.items()]
    connection.executemany("INSERT INTO run_tables VALUES (?, 'result', ?, ?)", links)


class Runs:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.server = identity()

    def all(self, network: int | None = None) -> list[SavedRun]:
        """The newest comes first."""
        return self._select("?1 IS NULL OR network = ?1", network)

    def active(self) -> list[SavedRun]:
        """In the order in which they run."""
        return self._select("state IN (?, ?)", RunState.QUEUED, RunState.RUNNING)[::-1]

    def counts(self) -> dict[int, int]:
        """How many runs each network has."""
        with self._database.reading() as connection:
            return dict(connection.execute("SELECT network, count(*) FROM runs GROUP BY network"))

    def get(self, run: int) -> SavedRun | None:
        return next(iter(self._select("id = ?", run)), None)

    def add(self, saved: SavedNetwork, scenarios: Sequence[str | None], request: Request) -> list[int]:
        runs = []
        with self._database.writing() as connection:
            for scenario in scenarios:
                inputs = saved.inputs(scenario)
                scenario_id = saved.scenario_ids.get(scenario) if scenario else None
                run = self._insert(
                    connection, saved.id, inputs, request, state=RunState.QUEUED, scenario_id=scenario_id
                )
                runs.append(run)
        return runs

    def add_point(self, network: int, inputs: Inputs, point: str, solved: Solved) -> int:
        """A study's point as a finished run. Its changes are its scenario."""
        result = solved.result
        request = Request(result.solver, solved.limits, dict(solved.options))
        scenarios = contents.encode(result.network.tables["scenarios"])
        encoded = _encoded(result)
        figures = json.dumps(figures_of(result))
        with self._database.writing() as connection:
            hashes = dict(inputs.hashes) | {"scenarios": contents.store(connection, scenarios)}
            inputs = replace(inputs, hashes=tuple(hashes.items()), scenario=result.network.scenario)
            run = self._insert(
                connection, network, inputs, request, state=RunState.FINISHED, figures=figures, point=point
            )
            _store_result(connection, run, encoded)
        return run

    def _insert(
        self, connection: sqlite3.Connection, network: int, inputs: Inputs, request: Request, **more: Any
    ) -> int:
        run = insert(
            connection,
            "runs",
            network=network,
            network_name=inputs.name,
            scenario=inputs.scenario,
            unused=json.dumps(inputs.unused),
            request=json.dumps(asdict(request)),
            asked_at=time.time(),
            server=self.server,
            **more,
        )
        connection.executemany(
            "INSERT INTO run_tables VALUES (?, 'input', ?, ?)", [(run, *each) for each in inputs.hashes]
        )
        return run

    def claim(self, run: SavedRun) -> bool:
        """Mark a queued run as running, unless another is."""
        sql = """UPDATE runs SET state = ?1 WHERE id = ?2 AND state = ?3
            AND NOT EXISTS (SELECT 1 FROM runs WHERE state = ?1)"""
        return self._write(sql, RunState.RUNNING, run.id, RunState.QUEUED)

    def note_worker(self, run: SavedRun, pid: int) -> None:
        self._write("UPDATE runs SET worker = ? WHERE id = ?", identity(pid), run.id)

    def stop(self, run: int) -> None:
        """One that has begun keeps its best plan; one that has not leaves the queue."""
        if not self._write("DELETE FROM runs WHERE id = ? AND state = ?", run, RunState.QUEUED):
            self._write("UPDATE runs SET stop_asked = 1 WHERE id = ? AND state = ?", run, RunState.RUNNING)

    def finish(self, run: SavedRun, result: Result, state: RunState) -> None:
        encoded = _encoded(result)
        with self._database.writing() as connection:
            sql = "UPDATE runs SET state = ?, figures = ? WHERE id = ? AND state = ?"
            if connection.execute(sql, (state, json.dumps(figures_of(result)), run.id, RunState.RUNNING)).rowcount:
                _store_result(connection, run.id, encoded)

    def abandon(self, run: SavedRun, message: str) -> None:
        sql = "UPDATE runs SET state = ?, figures = ? WHERE id = ? AND figures IS NULL"
        self._write(sql, RunState.ABANDONED, json.dumps({"message": message}), run.id)

    def recommend(self, run: int, text: str) -> None:
        """Keep the planner's words with a run that has a result."""
        with self._database.writing() as connection:
            row = connection.execute("SELECT figures FROM runs WHERE id = ? AND figures NOTNULL", (run,)).fetchone()
            if row is None:
                raise InputError("This run has been deleted in another tab, so the recommendation was not saved.")
            figures = json.loads(row["figures"]) | {"recommendation": checked_recommendation(text)}
            connection.execute("UPDATE runs SET figures = ? WHERE id = ?", (json.dumps(figures), run))

    def delete(self, run: int) -> None:
        with self._database.writing() as connection:
            connection.execute("DELETE FROM runs WHERE id = ?", (run,))
            contents.drop_unused(connection)

    def _write(self, sql: str, *values: Any) -> bool:
        with self._database.writing() as connection:
            return connection.execute(sql, values).rowcount > 0

    def _select(self, condition: str, *values: Any) -> list[SavedRun]:
        with self._database.reading() as connection:
            rows = connection.execute(f"SELECT * FROM runs WHERE {condition} ORDER BY id DESC", values).fetchall()
            return [self._read(connection, row) for row in rows]

    def _read(self, connection: sqlite3.Connection, row: sqlite3.Row) -> SavedRun:
        request = json.loads(row["request"])
        scenario_id = row["scenario_id"]
        hashes = tuple(_hashes(connection, row["id"], "input").items())
        unused = tuple(json.loads(row["unused"]))
        inputs = Inputs(self._database, row["network_name"], hashes, row["scenario"], unused)
        today = name_today(scenario_ids_of(connection, row["network"]), scenario_id) if scenario_id else None
        return SavedRun(
            **{name: row[name] for name in ("id", "network", "asked_at", "server", "worker", "point")},
            inputs=inputs.with_scenario_called(today) if today else inputs,
            scenario_id=scenario_id,
            scenario_is_deleted=scenario_id is not None and today is None,
            request=Request(
                request["solver"], Limits(**request["limits"]), request["options"], request.get("as_run", False)
            ),
            state=RunState(row["state"]),
            stop_asked=bool(row["stop_asked"]),
            figures=json.loads(row["figures"] or "{}"),
        )
