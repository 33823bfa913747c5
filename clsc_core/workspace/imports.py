"""An import of shipment history in the workspace: its files and answers wait, and then stay with their network."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.sources.reporting import ENCODING
from clsc_core.importing.steps import Importer, ImportResult, Reporter
from clsc_core.reading.naming import name_from_files
from clsc_core.reading.vocabulary.versions import without_version
from clsc_core.tables.format import TABLES
from clsc_core.tables.parse import with_setting
from clsc_core.tables.problems import InputError
from clsc_core.tables.write import zip_bytes, zip_files
from clsc_core.wording import listing
from clsc_core.workspace import contents
from clsc_core.workspace.merging import Clash
from clsc_core.workspace.networks import Conflict, SavedNetwork
from clsc_core.workspace.pending import StoredUpload
from clsc_core.workspace.replacing import Replacement, Version
from clsc_core.workspace.unused import Unused
from clsc_core.workspace.workspace import Workspace

KIND, VERSION = "history", 1  # among the pending uploads
# The tables as they were last written, which tell the planner's edits from the import's own changes.
_WRITTEN = ".written"


def start_import(workspace: Workspace, files: Mapping[str, bytes]) -> StoredUpload:
    return workspace.pending.add(KIND, VERSION, files, {"answers": {}})


def own_files(workspace: Workspace, stored: StoredUpload) -> dict[str, bytes]:
    return {name: content for name, content in workspace.pending.files(stored).items() if name != _WRITTEN}


def gaps_sentence(stored: StoredUpload | None) -> str:
    """What was still missing when the network was last written; empty if nothing was."""
    topics = [topic.lower() for topic in stored.state.get("missing", [])] if stored else []
    return f"The imported files do not say enough about {listing(topics)}, so costs may be off." if topics else ""


@dataclass
class GuidedImport:
    """Its state holds `answers`, and once it has a network, `missing` and the answers that were `written`."""

    workspace: Workspace
    stored: StoredUpload
    _importer: Importer | None = None
    _result: ImportResult | InputError | None = None
    _written: bytes = field(default=b"", repr=False)

    @property
    def name(self) -> str:
        return name_from_files([each for each in self.stored.names if each != _WRITTEN])

    @property
    def answers(self) -> dict[str, str | float]:
        return self.stored.state_up_to(VERSION)["answers"]

    @property
    def is_written(self) -> bool:
        """Whether the network has all that the import says."""
        return self.stored.is_attached and self.stored.state.get("written") == self.answers

    @property
    def importer(self) -> Importer:
        if self._importer is None:
            files = self.workspace.pending.files(self.stored)
            self._written = files.pop(_WRITTEN, b"")
            self._importer = Importer(list(files.items()), self.name)
        return self._importer

    @property
    def account(self) -> Account:
        return self.importer.account

    def result(self, report: Reporter | None = None) -> ImportResult | InputError:
        if self._result is None:
            try:
                self._result = self.importer.run(self.answers, report)
            except InputError as error:
                self._result = error.with_traceback(None)
            except MemoryError:
                self._result = InputError("The files are too large for this machine's memory.")
        return self._result

    def answer(self, answers: Mapping[str, str | float | None]) -> None:
        """None takes an answer back."""
        merged = {key: value for key, value in {**self.answers, **answers}.items() if value is not None}
        self.stored = self.workspace.pending.update(self.stored, self.stored.state | {"answers": merged})
        if ENCODING in answers:
            self._importer = None
        self._result = None

    def add_files(self, files: Mapping[str, bytes]) -> None:
        self.stored = self.workspace.pending.update(self.stored, self.stored.state | {"written": None}, files)
        self._importer = self._result = None

    def write(self) -> tuple[SavedNetwork, list[Clash]]:
        """Make the network, or bring it up to date. Edits stay, but for those in the very cells that change."""
        result, networks, pending = self.result(), self.workspace.networks, self.workspace.pending
        if isinstance(result, InputError):
            raise result
        pending.check(self.stored)
        tables = without_version(result.network.tables)
        tables["settings"] = with_setting(tables["settings"], "name", None)
        new = Version(
            {name: tables.get(name, pd.DataFrame()) for name in TABLES}, tuple(map(Unused, result.network.unused))
        )
        clashes: list[Clash] = []
        if not self.stored.is_attached:
            saved = networks.add(self.name, tables, unused=new.unused)
            self.stored = pending.attach(self.stored, saved.id)
        elif today := networks.get(self.stored.network or 0):
            base = {name: contents.decode(body) for name, body in zip_files(self._written or zip_bytes({})).items()}
            change = Replacement(Version(base, today.unused), new, Version(today.whole_tables(), today.unused))
            clashes = change.clashes()
            saved = networks.edit(today, change.merged(edits_win=False), "changing the import", change.unused())
        else:
            raise Conflict("The network of this import has been deleted.")
        self._written = zip_bytes({name: contents.encode(frame) for name, frame in tables.items()})
        state = {"answers": self.answers, "written": self.answers, "missing": self.account.open_topics()}
        self.stored = pending.update(self.stored, state, {_WRITTEN: self._written})
        return saved, clashes
