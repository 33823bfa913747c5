"""The folder through which a worker gets its job and leaves its progress and plans."""

import contextlib
import json
import pickle
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from clsc_core.network.resolved import Resolved
from clsc_core.plan.cause import Cause, cause_from_json
from clsc_core.plan.plan import Plan
from clsc_core.plan.progress import Progress
from clsc_core.solvers.registry import Method
from clsc_core.solvers.search import Limits


@dataclass(frozen=True)
class Job:
    net: Resolved
    method: Method
    limits: Limits
    started_at: float  # by time.time(), the one clock that all platforms share between processes

    def save(self, folder: Path) -> None:
        with (folder / "job.pickle").open("wb") as file:
            pickle.dump(self, file, pickle.HIGHEST_PROTOCOL)

    @staticmethod
    def load(folder: Path) -> "Job":
        with (folder / "job.pickle").open("rb") as file:
            return pickle.load(file)


def save_tables(tables: Any, folder: Path) -> None:
    (folder / "tables.pickle").write_bytes(pickle.dumps(tables, pickle.HIGHEST_PROTOCOL))


def load_tables(folder: Path) -> Any:
    return pickle.loads((folder / "tables.pickle").read_bytes())


@dataclass(frozen=True)
class Farewell:
    """A worker's last line. Without one, it was killed."""

    is_infeasible: bool = False
    failure: str | None = None
    notes: Sequence[str] = ()


class JournalWriter:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._plans = 0

    def report(self, progress: Progress, plan: Plan | None) -> None:
        # A plan is named only once it is whole on disk, so that a kill at any moment leaves a good one.
        if plan is not None:
            self._plans += 1
            plan.save(_plan_file(self._folder, self._plans))
        self._append({"progress": asdict(progress), "plan": self._plans})
        if plan is not None:
            with contextlib.suppress(OSError):
                _plan_file(self._folder, self._plans - 1).unlink()

    def explain(self, causes: Sequence[Cause]) -> None:
        self._append({"causes": list(map(asdict, causes))})

    def note_least_dropped(self, units: float) -> None:
        self._append({"least_dropped": units})

    def close(self, farewell: Farewell) -> None:
        self._append({"farewell": asdict(farewell)})

    def _append(self, event: dict[str, Any]) -> None:
        with (self._folder / "journal.jsonl").open("ab") as file:
            file.write(json.dumps(event).encode() + b"\n")


class JournalReader:
    def __init__(self, folder: Path) -> None:
        self.history: list[Progress] = []
        self.farewell: Farewell | None = None
        self.causes: list[Cause] | None = None
        self.least_dropped: float | None = None
        self._folder = folder
        self._offset = self._plan = 0

    def catch_up(self) -> None:
        with contextlib.suppress(FileNotFoundError), (self._folder / "journal.jsonl").open("rb") as file:
            file.seek(self._offset)
            for line in file:
                if not line.endswith(b"\n"):
                    break
                self._offset += len(line)
                event = json.loads(line)
                if "farewell" in event:
                    self.farewell = Farewell(**event["farewell"])
                elif "causes" in event:
                    self.causes = list(map(cause_from_json, event["causes"]))
                elif "least_dropped" in event:
                    self.least_dropped = event["least_dropped"]
                else:
                    self.history.append(Progress(**event["progress"]))
                    self._plan = event["plan"]

    def best_plan(self) -> Plan | None:
        """To be called once the worker has ended."""
        return Plan.load(_plan_file(self._folder, self._plan)) if self._plan else None


def _plan_file(folder: Path, number: int) -> Path:
    return folder / f"plan-{number}.npz"
