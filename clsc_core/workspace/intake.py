"""An upload on its way into the workspace: its files, what the planner has said of them, and what they read as."""

from dataclasses import dataclass, field, replace
from pathlib import PurePath

import pandas as pd

from clsc_core.network.network import Network, network_of
from clsc_core.reading.choices import Choices, ColumnChoice, FileChoice, mapping_bytes
from clsc_core.reading.meaning import Meaning
from clsc_core.reading.reader import Reading, read_tables
from clsc_core.reading.sources import PACKED_SUFFIXES
from clsc_core.tables.editing import in_full
from clsc_core.tables.format import TABLES
from clsc_core.tables.parse import with_setting
from clsc_core.tables.problems import InputError
from clsc_core.wording import listing
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.uploads import Account
from clsc_core.workspace.workspace import Workspace


@dataclass
class Intake:
    workspace: Workspace
    files: dict[str, bytes]
    # The network of which the files replace some tables.
    into: SavedNetwork | None = None
    decimal: str | None = None
    encoding: str | None = None
    mapping: dict[str, FileChoice] = field(default_factory=dict)
    # The network that these files have made, which a second reading corrects.
    made: int | None = None
    reading: Reading | None = None
    outcome: Network | InputError | None = None

    @property
    def name(self) -> str:
        first, *others = self.files
        return PurePath(first).stem if not others and first.lower().endswith(PACKED_SUFFIXES) else "Your network"

    @property
    def lacks_tables(self) -> bool:
        given = self.reading.given if self.reading else ()
        return any(table.required and name not in given for name, table in TABLES.items())

    @property
    def can_be_edited(self) -> bool:
        """The editor mends cells, but not a file that could not be taken apart."""
        return bool(self.reading and self.reading.given and not self.reading.findings.errors)

    def read(self) -> None:
        choices = Choices(self.decimal, self.encoding, tuple(self.mapping.values()), self.workspace.uploads.mappings())
        self.reading = None
        try:
            self.reading = read_tables(self.files.items(), choices, self.into.tables() if self.into else None)
            self.outcome = network_of(self.reading, self.name)
        except InputError as error:
            self.outcome = error.with_traceback(None)
        except MemoryError:
            self.outcome = InputError("The network is too large for this machine's memory.")

    def say_file_holds(self, meaning: Meaning, holds: str) -> None:
        self.mapping[meaning.label] = FileChoice(meaning.label, holds)
        self.read()

    def say_column_means(self, meaning: Meaning, header: str, choice: ColumnChoice) -> None:
        before = meaning.choice or FileChoice(meaning.label, str(meaning.shape))
        self.mapping[meaning.label] = replace(before, file=meaning.label, columns=before.columns | {header: choice})
        self.read()

    def mapping_file(self) -> bytes:
        meanings = self.reading.meanings if self.reading else []
        return mapping_bytes(tuple(each.as_choice() for each in meanings if each.shape or each.choice))

    def accept(self) -> SavedNetwork:
        """Save the network that was read without errors."""
        assert isinstance(self.outcome, Network)
        assert self.reading is not None
        networks, tables = self.workspace.networks, self.outcome.tables
        settings = with_setting(with_setting(tables.get("settings"), "name", None), "scenario", None)
        changed = {name: tables.get(name, pd.DataFrame()) for name in TABLES} | {"settings": settings}
        if self.into:
            names = self.reading.given
            seen = networks.get(self.made) if self.made else None
            saved = networks.edit(
                seen or self.into, {name: changed[name] for name in names}, f"uploading {listing(names)}"
            )
        elif earlier := self.made and networks.get(self.made):
            if "scenarios" not in self.reading.given:
                del changed["scenarios"]
            saved = networks.edit(earlier, changed, "reading the files anew")
        else:
            saved = networks.add(self.outcome.name, tables)
        self.made = saved.id
        return self._close(saved, self.reading)

    def save_for_mending(self) -> SavedNetwork:
        """As a network of its own, with its errors, so that the open one stays as it is."""
        assert self.reading is not None
        frames = {name: frame for name, frame in self.reading.tables.items() if frame is not None}
        tables = {name: in_full(name, frame.reset_index(drop=True)) for name, frame in frames.items()}
        name = f"{self.into.name} with new {listing(self.reading.given)}" if self.into else self.name
        return self._close(self.workspace.networks.add(name, tables), self.reading)

    def _close(self, saved: SavedNetwork, reading: Reading) -> SavedNetwork:
        assert self.outcome is not None
        notices = reading.origins.located(reading.findings.notices)
        uploads = self.workspace.uploads
        uploads.keep_account(saved.id, Account(list(map(str, notices)), list(map(str, self.outcome.guesses))))
        uploads.remember(each.as_choice() for each in reading.meanings if each.label in self.mapping)
        self.reading = self.outcome = None
        return saved
