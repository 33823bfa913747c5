"""Runs are saved as they end, so that a long benchmark goes on where it was interrupted."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


class SavedRuns(dict[str, dict[str, Any]]):
    def __init__(self, name: str, is_fresh: bool) -> None:
        self._path = ROOT / "build" / f"{name}.jsonl"
        self._path.parent.mkdir(exist_ok=True)
        with self._path.open("w+" if is_fresh else "a+") as file:
            file.seek(0)
            super().__init__({record["key"]: record for record in map(json.loads, file)})

    def keep(self, results: Iterable[dict[str, Any]]) -> None:
        for record in results:
            self[record["key"]] = record
            with self._path.open("a") as file:
                print(json.dumps(record), file=file)
            print(record["key"], flush=True)
