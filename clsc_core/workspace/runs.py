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

from clsc_core.network.changes import BASELINE
from clsc_core.plan.result import TABLE_NAMES, Result, figures_of, result_from
from clsc_core.plan.tables import result_tables
from clsc_core.reports.report import Solved
from clsc_core.runs.journal import JournalReader
from clsc_core.runs.processes import identity
from clsc_core.solvers.search import Limits
from clsc_core.workspace import contents
from clsc_core.workspace.database import Database
from clsc_core.workspace.inputs import Inputs
from clsc_core.workspace.networks import SavedNetwork


class State(StrEnum):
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


@dataclass(frozen=True)
class SavedRun:
    id: int
    network: int
    inputs: Inputs
    request: Request
    state: State
    asked_at: float
    started_at: float | None
    server: str
    worker: str | None
    stop_asked: bool
    figures: dict[str, Any] = field(hash=False)  # those of its Result; for one that never ran, only a message
    point: str | None = None  # the study and the key of the point that it shows

    @property
    def scenario(self) -> str | None:
        return self.inputs.scenario

    @property
    def label(self) -> str:
        return f"{self.scenario or BASELINE} (run {self.id})"

    @property
    def is_active(self) -> bool:
        return self.state in (State.QUEUED, State.RUNNING)

    @property
    def has_plan(self) -> bool:
        return self.figures.get("objective") is not None

    @property
    def folder(self) -> Path:
        return self.inputs.database.folder / "running" / str(self.id)

    def is_current(self, saved: SavedNetwork) -> bool:
        if self.point:
            return replace(self.inputs, scenario=None).solves_like(saved.inputs())
        return self.inputs.solves_like(saved.inputs(self.scenario))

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
    return result_from(run.figures, run.inputs.network(), result_tables(None) | contents.load(database, hashes))


def _hashes(connection: sqlite3.Connection, run: int, kind: str) -> dict[str, str]:
    sql = "SELECT name, hash FROM run_tables WHERE run = ? AND kind = ? ORDER BY rowid"
    return dict(connection.execute(sql, (run, kind)))


class Runs:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.server = identity()

    def all(self, network: int | None = None) -> list[SavedRun]:
        """The newest comes first."""
        return self._select("?1 IS NULL OR network = ?1", network)

    def active(self) -> list[SavedRun]:
        """In the order in which they run."""
        return self._select("state IN (?, ?)", State.QUEUED, State.RUNNING)[::-1]

    def counts(self) -> dict[int, int]:
        """How many runs each network has."""
        with self._database.reading() as connection:
            return dict(connection.execute("SELECT network, count(*) FROM runs GROUP BY network"))

    def get(self, run: int) -> SavedRun | None:
        return next(iter(self._select("id = ?", run)), None)

    def add(self, saved: SavedNetwork, scenarios: Sequence[str | None], request: Request) -> list[int]:
        sql = """INSERT INTO runs (network, network_name, scenario, request, state, asked_at, server)
            VALUES (?, ?, ?, ?, ?, ?, ?) RETURNING id"""
        runs = []
        with self._database.writing() as connection:
            for scenario in scenarios:
                values = (saved.id, saved.name, scenario, json.dumps(asdict(request)), State.QUEUED, time.time())
                (run,) = connection.execute(sql, (*values, self.server)).fetchone()
                links = [(run, *each) for each in saved.inputs(scenario).hashes]
                connection.executemany("INSERT INTO run_tables VALUES (?, 'input', ?, ?)", links)
                runs.append(run)
        return runs

    def add_point(self, network: int, inputs: Inputs, point: str, solved: Solved) -> int:
        """A study's point as a finished run. Its changes are its scenario."""
        result = solved.result
        request = json.dumps(asdict(Request(result.solver, solved.limits, dict(solved.options))))
        values = (network, inputs.name, result.network.scenario, request, State.FINISHED, time.time())
        tables = {("input", "scenarios"): contents.encode(result.network.tables["scenarios"])}
        tables |= {("result", name): contents.encode(getattr(result, name)) for name in TABLE_NAMES}
        sql = """INSERT INTO runs (network, network_name, scenario, request, state, asked_at, server, figures, point)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id"""
        with self._database.writing() as connection:
            (run,) = connection.execute(sql, (*values, self.server, json.dumps(figures_of(result)), point)).fetchone()
            links = [(run, "input", name, key) for name, key in inputs.hashes if name != "scenarios"]
            links += [(run, *place, contents.store(connection, body)) for place, body in tables.items()]
            connection.executemany("INSERT INTO run_tables VALUES (?, ?, ?, ?)", links)
        return run

    def claim(self, run: SavedRun) -> bool:
        """Mark a queued run as running, unless another is."""
        sql = """UPDATE runs SET state = ?1, started_at = ?2 WHERE id = ?3 AND state = ?4
            AND NOT EXISTS (SELECT 1 FROM runs WHERE state = ?1)"""
        return self._write(sql, State.RUNNING, time.time(), run.id, State.QUEUED)

    def note_worker(self, run: SavedRun, pid: int) -> None:
        self._write("UPDATE runs SET worker = ?, started_at = ? WHERE id = ?", identity(pid), time.time(), run.id)

    def stop(self, run: int) -> None:
        """One that has begun keeps its best plan; one that has not leaves the queue."""
        if not self._write("DELETE FROM runs WHERE id = ? AND state = ?", run, State.QUEUED):
            self._write("UPDATE runs SET stop_asked = 1 WHERE id = ? AND state = ?", run, State.RUNNING)

    def finish(self, run: SavedRun, result: Result, state: State) -> None:
        encoded = {name: contents.encode(getattr(result, name)) for name in TABLE_NAMES}
        with self._database.writing() as connection:
            sql = "UPDATE runs SET state = ?, figures = ? WHERE id = ? AND state = ?"
            if connection.execute(sql, (state, json.dumps(figures_of(result)), run.id, State.RUNNING)).rowcount:
                links = [(run.id, name, contents.store(connection, body)) for name, body in encoded.items()]
                connection.executemany("INSERT INTO run_tables VALUES (?, 'result', ?, ?)", links)

    def abandon(self, run: SavedRun, message: str) -> None:
        sql = "UPDATE runs SET state = ?, figures = ? WHERE id = ? AND figures IS NULL"
        self._write(sql, State.ABANDONED, json.dumps({"message": message}), run.id)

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
            return [self._read(row, _hashes(connection, row["id"], "input")) for row in rows]

    def _read(self, row: sqlite3.Row, hashes: dict[str, str]) -> SavedRun:
        request = json.loads(row["request"])
        return SavedRun(
            **{name: row[name] for name in ("id", "network", "asked_at", "started_at", "server", "worker", "point")},
            inputs=Inputs(self._database, row["network_name"], tuple(hashes.items()), row["scenario"]),
            request=Request(request["solver"], Limits(**request["limits"]), request["options"]),
            state=State(row["state"]),
            stop_asked=bool(row["stop_asked"]),
            figures=json.loads(row["figures"] or "{}"),
        )
