"""A study's folder: what was asked, the exact input, and a folder for each finished point."""

import json
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from clsc_core.network.network import Network, named_tables, read_network
from clsc_core.plan.result import check_destination
from clsc_core.reports.report import inputs_name
from clsc_core.studies.points import Record, record_from_json
from clsc_core.studies.request import StudyRequest, request_from_json
from clsc_core.studies.running.orders import Delivery
from clsc_core.tables.problems import InputError
from clsc_core.tables.write import csv_files, write_file, write_files, zip_bytes, zip_files

_REQUEST, _RECORD, _DRAFT = "study.json", "point.json", ".draft"


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self._points = path, path / "points"

    def begin(self, request: StudyRequest, networks: Sequence[Network], is_fresh: bool) -> None:
        """The same study goes on where it was. Another is replaced only if `is_fresh`."""
        if self.path.is_file() or self.path.suffix.lower() == ".zip":
            raise InputError(f'A study is saved point by point, so it needs a folder, not "{self.path}".')
        check_destination(self.path)
        inputs = [csv_files(named_tables(network)) for network in networks]
        asked = json.loads(request.as_json()) | {"networks": len(networks)}
        if (self.path / _REQUEST).exists():
            if not is_fresh and self._holds(asked, inputs):
                return
            if not is_fresh and any(self._points.glob(f"*/{_RECORD}")):
                raise InputError(
                    f'"{self.path}" holds a study with other options or another network. Choose another folder, or '
                    "add --force to replace it."
                )
            self._clear()
        elif self._points.exists() or (self.path / "summary.json").exists():
            raise InputError(f'"{self.path}" holds other results. Choose another folder.')
        for place, files in enumerate(inputs):
            write_file(self.path / inputs_name(place, len(inputs)), zip_bytes(files))
        write_file(self.path / _DRAFT, json.dumps(asked, indent=2).encode())
        (self.path / _DRAFT).replace(self.path / _REQUEST)

    def _holds(self, asked: dict, inputs: Sequence[Mapping[str, bytes]]) -> bool:
        saved = (self.path / inputs_name(place, len(inputs)) for place in range(len(inputs)))
        return self._asked() == asked and all(
            path.exists() and zip_files(path.read_bytes()) == files for path, files in zip(saved, inputs, strict=True)
        )

    def _clear(self) -> None:
        for name in ("points", "tables"):
            shutil.rmtree(self.path / name, ignore_errors=True)
        for pattern in ("inputs.zip", "inputs-[0-9]*.zip", "results.csv", "chart.html", "report.html", "report.xlsx"):
            for path in self.path.glob(pattern):
                path.unlink()

    def _asked(self) -> dict:
        try:
            return json.loads((self.path / _REQUEST).read_bytes())
        except (OSError, ValueError):
            raise InputError(f'"{self.path}" holds no study: it has no {_REQUEST} that can be read.') from None

    def read(self) -> tuple[StudyRequest, list[Network]]:
        asked = self._asked()
        request, count = request_from_json(json.dumps(asked)), asked["networks"]
        return request, [read_network(self.path / inputs_name(place, count)) for place in range(count)]

    def records(self) -> dict[str, Record]:
        """A point that a power failure cut short counts as not done."""
        records = {}
        for path in sorted(self._points.glob(f"[!.]*/{_RECORD}")):
            try:
                records[path.parent.name] = record_from_json(path.read_bytes())
            except ValueError:
                continue
        return records

    def files(self, key: str) -> Mapping[str, bytes]:
        return {path.name: path.read_bytes() for path in (self._points / key).iterdir() if path.is_file()}

    def save(self, delivery: Delivery) -> None:
        draft, place = self._points / _DRAFT, self._points / delivery.record.point.key
        for old in (draft, place):
            shutil.rmtree(old, ignore_errors=True)
        write_files({**delivery.files, _RECORD: delivery.record.as_json().encode()}, draft)
        draft.rename(place)
