"""Saved studies, and the thread that works on them one at a time."""

import contextlib
import json
import sqlite3
import threading
import time
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace

from clsc_core.network.network import Network
from clsc_core.runs.failures import described
from clsc_core.runs.processes import find_process
from clsc_core.studies.execution.driver import Driver, StudyProgress, WorkerOptions
from clsc_core.studies.execution.request import StudyRequest, request_from_json
from clsc_core.studies.execution.tasks import PointResult
from clsc_core.studies.framework.points import Record, record_from_json
from clsc_core.studies.study import Study, solved_point
from clsc_core.tables.problems import InputError
from clsc_core.tables.write import zip_bytes, zip_files
from clsc_core.workspace import contents
from clsc_core.workspace.contents import Damaged
from clsc_core.workspace.database import Database, insert
from clsc_core.workspace.inputs import Inputs
from clsc_core.workspace.networks import SavedNetwork, scenario_ids_of
from clsc_core.workspace.runs import Runs, SavedRun
from clsc_core.workspace.scenario_ids import ScenarioIds, as_deleted, name_today

_POLL_SECONDS = 0.2


class _Points:
    def __init__(self, database: Database, study: int) -> None:
        self._database, self._study = database, study

    def records(self) -> dict[str, Record]:
        with self._database.reading() as connection:
            rows = connection.execute(
                "SELECT key, record FROM study_points WHERE study = ? ORDER BY key", (self._study,)
            )
            return {key: record_from_json(record) for key, record in rows}

    def files(self, key: str) -> Mapping[str, bytes]:
        with self._database.reading() as connection:
            sql = "SELECT files FROM study_points WHERE study = ? AND key = ?"
            row = connection.execute(sql, (self._study, key)).fetchone()
        if row is None:
            raise InputError("This study has been deleted in another tab.")
        try:
            return zip_files(row["files"])
        except (zipfile.BadZipFile, zlib.error):
            raise Damaged(f"A point of study {self._study} is damaged in the workspace, and cannot be read.") from None

    def save(self, point_result: PointResult) -> None:
        values = (
            self._study,
            point_result.record.point.key,
            point_result.record.as_json(),
            zip_bytes(point_result.files),
        )
        with self._database.writing() as connection:
            connection.execute("INSERT OR REPLACE INTO study_points VALUES (?, ?, ?, ?)", values)


@dataclass(frozen=True)
class SavedStudy:
    id: int
    network: int
    inputs: tuple[Inputs, ...]
    request: StudyRequest = field(hash=False, compare=False)
    scheduler: str | None
    asked_at: float
    is_active: bool
    progress: StudyProgress | None  # None until its turn has come
    message: str | None  # why it ended early
    sentence: str | None  # once it is finished
    scenario: str | None  # the one in force, as it is called today
    scenario_ids: ScenarioIds = field(hash=False, compare=False)  # by the names that they had when it began

    @property
    def label(self) -> str:
        return f"{self.request.kind.TITLE} (study {self.id})"

    @property
    def is_finished(self) -> bool:
        return self.sentence is not None

    def is_current(self, saved: SavedNetwork) -> bool:
        # A stress test also solves other scenarios than the one in force.
        solved = [self.inputs[0].scenario, *getattr(self.request.kind, "scenarios", ())]
        return all(self._is_current(saved, name) for name in solved)

    def _is_current(self, saved: SavedNetwork, scenario: str | None) -> bool:
        today = name_today(saved.scenario_ids, self.scenario_ids.get(scenario)) if scenario else None
        if scenario and today is None:
            return False
        then, now, kind = replace(self.inputs[0], scenario=scenario), saved.inputs(today), self.request.kind
        if (is_same := then.solves_like(now)) or kind.HAS_PLANS:
            return is_same
        old, new = then.checked(), replace(now, needs_lanes=False).checked()
        return isinstance(old, Network) and isinstance(new, Network) and kind.is_alike(old, new)

    def bears_on(self, run: SavedRun) -> bool:
        """Whether the run's report should tell of it. A study of several futures is about each of its scenarios."""
        studied = self.inputs[0]
        if self.request.kind.SPANS_SCENARIOS and not studied.scenario:
            return studied.solves_like(replace(run.inputs, scenario=None))
        return studied.solves_like(run.inputs)

    def study(self) -> Study:
        return Study(self.request, [each.network() for each in self.inputs], _Points(self.inputs[0].database, self.id))


class Studies:
    def __init__(self, database: Database, runs: Runs) -> None:
        self._database, self._runs = database, runs
        self._queue: list[int] = []  # the first one runs
        self._turn = threading.Condition()

    def all(self, network: int | None = None) -> list[SavedStudy]:
        """The newest comes first."""
        return self._select("?1 IS NULL OR network = ?1", network)

    def get(self, study: int) -> SavedStudy | None:
        return next(iter(self._select("id = ?", study)), None)

    def start(self, network: int, inputs: Sequence[Inputs], request: StudyRequest, scheduler: str | None) -> int:
        request.check([replace(each, needs_lanes=request.kind.NEEDS_LANES).network() for each in inputs])
        sources = json.dumps([[each.name, each.hashes, each.scenario] for each in inputs])
        with self._database.writing() as connection:
            study = insert(
                connection,
                "studies",
                network=network,
                inputs=sources,
                scenario_ids=json.dumps(scenario_ids_of(connection, network)),
                unused=json.dumps({each.name: each.unused for each in inputs}),
                request=request.as_json(),
                asked_at=time.time(),
            )
            links = [(study, key) for each in inputs for _, key in each.hashes]
            connection.executemany("INSERT INTO study_tables VALUES (?, ?)", links)
        self.resume(study, scheduler)
        return study

    def resume(self, study: int, scheduler: str | None) -> None:
        with self._database.writing() as connection:
            row = connection.execute("SELECT server FROM studies WHERE id = ?", (study,)).fetchone()
            if row is None or self._is_alive(row["server"]):
                return
            sql = "UPDATE studies SET server = ?, scheduler = ?, stop_asked = 0, message = NULL WHERE id = ?"
            connection.execute(sql, (self._runs.server, scheduler, study))
        with self._turn:
            self._queue.append(study)
        threading.Thread(target=self._work, args=[study], daemon=True).start()

    def stop(self, study: int) -> None:
        self._set(study, stop_asked=1)

    def delete(self, study: int) -> None:
        """The points that were opened as runs stay."""
        with self._database.writing() as connection:
            connection.execute("DELETE FROM studies WHERE id = ?", (study,))
            contents.drop_unused(connection)

    def open_point(self, saved: SavedStudy, point: str) -> int:
        """Returns the run that shows it."""
        name = f"{saved.id} {point}"
        if known := next((run.id for run in self._runs.all(saved.network) if run.point == name), None):
            return known
        place, solved = solved_point(saved.study(), point)
        return self._runs.add_point(saved.network, saved.inputs[place], name, solved)

    def _work(self, study: int) -> None:
        def note(progress: StudyProgress) -> None:
            self._set(study, progress=json.dumps(asdict(progress)))

        message = sentence = None
        try:
            if self._wait_for_turn(study) and (saved := self.get(study)):
                networks = [each.network() for each in saved.inputs]
                driver = Driver(saved.request, networks, _Points(self._database, study))
                driver.run(WorkerOptions(scheduler=saved.scheduler), lambda: self._is_stopped(study), note)
                found = saved.study()
                if found.is_finished:
                    sentence = found.sentence
        except InputError as error:
            message = str(error)
        except Exception as error:
            message = described("The study failed", error)
        finally:
            with self._turn:
                self._queue.remove(study)
                self._turn.notify_all()
        with contextlib.suppress(InputError):
            self._set(study, server=None, message=message, sentence=sentence)

    def _wait_for_turn(self, study: int) -> bool:
        """False if the study was stopped first."""
        while not self._is_stopped(study):
            with self._turn:
                if self._turn.wait_for(lambda: self._queue[0] == study, _POLL_SECONDS):
                    return True
        return False

    def _is_stopped(self, study: int) -> bool:
        with self._database.reading() as connection:
            return not connection.execute("SELECT 1 FROM studies WHERE id = ? AND NOT stop_asked", (study,)).fetchone()

    def _set(self, study: int, **values: str | int | None) -> None:
        with self._database.writing() as connection:
            columns = ", ".join(f"{name} = ?" for name in values)
            connection.execute(f"UPDATE studies SET {columns} WHERE id = ?", (*values.values(), study))

    def _select(self, condition: str, value: int | None) -> list[SavedStudy]:
        with self._database.reading() as connection:
            rows = connection.execute(f"SELECT * FROM studies WHERE {condition} ORDER BY id DESC", (value,)).fetchall()
            return [self._read(connection, row) for row in rows]

    def _read(self, connection: sqlite3.Connection, row: sqlite3.Row) -> SavedStudy:
        ids, unused = json.loads(row["scenario_ids"]), json.loads(row["unused"])
        request = request_from_json(row["request"])
        inputs = tuple(
            Inputs(
                self._database,
                name,
                tuple(dict(hashes).items()),
                scenario,
                tuple(unused.get(name, ())),
                needs_lanes=request.kind.NEEDS_LANES,
            )
            for name, hashes, scenario in json.loads(row["inputs"])
        )
        if scenario := inputs[0].scenario:
            today = name_today(scenario_ids_of(connection, row["network"]), ids.get(scenario))
            scenario = today or as_deleted(scenario)
        is_active = self._is_alive(row["server"])
        return SavedStudy(
            **{name: row[name] for name in ("id", "network", "scheduler", "asked_at", "sentence")},
            inputs=inputs,
            scenario=scenario,
            scenario_ids=ids,
            request=request,
            is_active=is_active,
            progress=StudyProgress(**json.loads(row["progress"])) if row["progress"] else None,
            message="The server ended while it ran." if row["server"] and not is_active else row["message"],
        )

    def _is_alive(self, server: str | None) -> bool:
        return server is not None and (server == self._runs.server or find_process(server) is not None)
