"""A study's folder: what was asked, the exact input, and a folder for each finished point."""

import contextlib
import json
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from filelock import FileLock, Timeout

from clsc_core.network.network import Network, named_tables, read_network, with_unused
from clsc_core.plan.result import check_destination
from clsc_core.reports.report import inputs_name
from clsc_core.studies.execution.request import StudyRequest, request_from_json
from clsc_core.studies.execution.tasks import PointResult
from clsc_core.studies.framework.points import Record, record_from_json
from clsc_core.tables.disk import check_writable, rename, write_file, writing_to
from clsc_core.tables.problems import InputError
from clsc_core.tables.write import csv_files, write_files, zip_bytes, zip_files

_REQUEST, _RECORD, _DRAFT, _LOCK = "study.json", "point.json", ".draft", ".lock"
_FINDINGS = ("results.csv", "summary.json", "chart.html", "report.html", "report.xlsx", "report.pptx")
# For each network, what its reading left out. A study may lack it.
_UNUSED = "unused"


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self._points = path, path / "points"

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """The lock is the operating system's, so it ends with the process that holds it, even a killed one."""
        if self.path.is_file() or self.path.suffix.lower() == ".zip":
            raise InputError(f'A study is saved point by point, so it needs a folder, not "{self.path}".')
        check_destination(self.path)
        lock = FileLock(self.path / _LOCK, blocking=False)
        with writing_to(self.path):
            self.path.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire()
            except Timeout:
                raise InputError(
                    f'Another study is running in "{self.path}". Wait until it ends, or choose another folder.'
                ) from None
        try:
            yield
        finally:
            # While it is held: later, it could be the next study's. Windows refuses, and removes it on release.
            with contextlib.suppress(OSError):
                (self.path / _LOCK).unlink()
            lock.release()

    def begin(self, request: StudyRequest, networks: Sequence[Network], is_fresh: bool) -> None:
        """The same study goes on where it was. Another is replaced only if `is_fresh`."""
        self._check_writable()
        inputs = [csv_files(named_tables(network)) for network in networks]
        asked = json.loads(request.as_json()) | {"networks": len(networks)}
        described = json.dumps(asked | {_UNUSED: [network.unused for network in networks]}, indent=2).encode()
        if (self.path / _REQUEST).exists():
            if not is_fresh and self._holds(asked, inputs):
                write_file(self.path / _REQUEST, described)
                return
            if not is_fresh and any(self._points.glob(f"*/{_RECORD}")):
                raise InputError(
                    f'"{self.path}" holds a study with other options or another network. Choose another folder, or '
                    "add --force to replace it."
                )
            self._clear()
        elif self._points.exists() or (self.path / "summary.json").exists():
            raise InputError(f'"{self.path}" holds other results. Choose another folder.')
        zips = {inputs_name(place, len(inputs)): zip_bytes(files) for place, files in enumerate(inputs)}
        write_files(zips | {_REQUEST: described}, self.path)

    def _check_writable(self) -> None:
        for folder in (self.path, self._points, self.path / "tables"):
            check_writable(folder, is_folder=True)
        for name in _FINDINGS:
            check_writable(self.path / name, is_folder=False)

    def _holds(self, asked: dict, inputs: Sequence[Mapping[str, bytes]]) -> bool:
        saved = (self.path / inputs_name(place, len(inputs)) for place in range(len(inputs)))
        before = {name: value for name, value in self._asked().items() if name != _UNUSED}
        if before != asked:
            return False
        return all(
            path.exists() and zip_files(path.read_bytes()) == files for path, files in zip(saved, inputs, strict=True)
        )

    def _clear(self) -> None:
        for name in ("points", "tables"):
            shutil.rmtree(self.path / name, ignore_errors=True)
        for pattern in ("inputs.zip", "inputs-[0-9]*.zip", *_FINDINGS):
            for path in self.path.glob(pattern):
                path.unlink()

    def _asked(self) -> dict:
        try:
            return json.loads((self.path / _REQUEST).read_bytes())
        except (OSError, ValueError):
            raise InputError(f'"{self.path}" holds no study: it has no {_REQUEST} that can be read.') from None

    def read(self) -> tuple[StudyRequest, list[Network]]:
        asked = self._asked()
        request = request_from_json(json.dumps(asked))
        count = asked["networks"]
        networks = [
            read_network(self.path / inputs_name(place, count), needs_lanes=request.kind.NEEDS_LANES)
            for place in range(count)
        ]
        unused = asked.get(_UNUSED, [()] * count)
        return request, list(map(with_unused, networks, unused))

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

    def save(self, point_result: PointResult) -> None:
        draft = self._points / _DRAFT
        place = self._points / point_result.record.point.key
        for old in (draft, place):
            shutil.rmtree(old, ignore_errors=True)
        write_files({**point_result.files, _RECORD: point_result.record.as_json().encode()}, draft)
        with writing_to(place):
            rename(draft, place)
