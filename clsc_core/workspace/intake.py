"""An upload on its way into the workspace: its files, what the planner has said of them, and what they read as."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from clsc_core.network.network import Network, network_of
from clsc_core.places.sites import Points, with_chosen
from clsc_core.reading.files.choices import Choices, ColumnChoice, FileChoice, mapping_bytes
from clsc_core.reading.naming import name_from_files
from clsc_core.reading.reader import Reading, read_tables
from clsc_core.reading.recognition.meaning import Meaning
from clsc_core.reading.recognition.questions import Answer
from clsc_core.reading.vocabulary.versions import held_back, held_in, stated_version, without_version
from clsc_core.tables.editing import in_full
from clsc_core.tables.format import TABLES
from clsc_core.tables.parse import may_lack_demand, with_setting
from clsc_core.tables.problems import InputError
from clsc_core.wording import listing
from clsc_core.workspace.intake_state import VERSION, IntakeState
from clsc_core.workspace.networks import Conflict, SavedNetwork
from clsc_core.workspace.pending import StoredUpload
from clsc_core.workspace.remembered import Offer, offers_for
from clsc_core.workspace.replacing import Overlap, Replacement, Version
from clsc_core.workspace.unused import Unused, unused_after
from clsc_core.workspace.uploads import UploadAccount
from clsc_core.workspace.workspace import Workspace

KIND = "tables"  # among the pending uploads


@dataclass
class Intake:
    workspace: Workspace
    files: dict[str, bytes]
    # The network of which the files replace some tables.
    into: SavedNetwork | None = None
    decimal: str | None = None
    encoding: str | None = None
    wakes_ignored: bool = False  # what version 1 of the format ignored is to count
    mapping: dict[str, FileChoice] = field(default_factory=dict)
    # The latitude and longitude that the planner chose for each site whose address left doubt.
    places: dict[str, tuple[float, float]] = field(default_factory=dict)
    # The network that these files have made, which a second reading corrects.
    made: int | None = None
    reading: Reading | None = None
    outcome: Network | InputError | None = None
    # Remembered mappings that fit, and are not applied.
    offers: list[Offer] = field(default_factory=list)
    # Why `accept` did not save, until the planner has said which side stays.
    overlap: Overlap | None = None
    # Its copy in the workspace, from `keep` until it is used.
    stored: StoredUpload | None = None
    # What the files take the place of: the tables as they were at the upload, or as the last reading gave them.
    _base: Version | None = None
    _base_hashes: dict[str, str] = field(default_factory=dict)
    _declined: list[Offer] = field(default_factory=list)

    @classmethod
    def resumed(cls, workspace: Workspace, stored: StoredUpload) -> "Intake":
        said = IntakeState.from_json(stored.state_up_to(VERSION))
        intake = cls(workspace, workspace.pending.files(stored), None, said.decimal, said.encoding, said.wakes_ignored)
        intake.mapping, intake._declined = {each.file: each for each in said.mapping}, said.declined
        intake.places = {site: (north, east) for site, (north, east) in said.places.items()}
        if stored.network:
            intake.into = intake._today(stored.network)
            intake._base, intake._base_hashes = said.base_in(intake.into), said.base
        intake.read()
        intake.stored = stored
        return intake

    def keep(self) -> int:
        """From now on the files and each answer outlast the session. Returns the id of the pending upload."""
        if self.stored is None:
            target = self.into.id if self.into else None
            self.stored = self.workspace.pending.add(KIND, VERSION, self.files, self._state(), target)
        return self.stored.id

    def _state(self) -> dict[str, Any]:
        mapping = list(self.mapping.values())
        said = IntakeState(self.decimal, self.encoding, self.wakes_ignored, mapping, self._declined, self._base_hashes)
        return replace(said, places={site: list(point) for site, point in self.places.items()}).as_json()

    def _store(self, files: Mapping[str, bytes] | None = None) -> None:
        target = self.into.id if self.into else None
        if self.stored and (files or (self._state(), target) != (self.stored.state, self.stored.network)):
            self.stored = self.workspace.pending.update(self.stored, self._state(), files, target, VERSION)

    @property
    def name(self) -> str:
        return name_from_files(self.files)

    @property
    def lacks_tables(self) -> bool:
        given = {name: self.reading.tables[name] for name in self.reading.given} if self.reading else {}
        if may_lack_demand(given):
            given["demand"] = None
        return any(table.required and name not in given for name, table in TABLES.items())

    @property
    def held(self) -> list[str]:
        """What the files have that stays ignored, since they follow version 1 of the format."""
        if self.reading is None:
            return []
        meanings = [each for each in self.reading.meanings if each.shape]
        typed = {header for each in meanings for header in each.sheet.headers}
        typed |= {
            name for each in meanings if (at := each.position_of("setting")) is not None for name in each.labels_in(at)
        }
        found = held_in({name: self.reading.tables[name] for name in self.reading.given})
        return [f'"{label}"' for label in self.reading.held_sheets] + [
            each.phrase for each in found if each.name in typed
        ]

    @property
    def can_be_edited(self) -> bool:
        """The editor mends cells, but not a file that could not be taken apart."""
        return bool(self.reading and self.reading.given and not self.reading.findings.errors)

    @property
    def needs_no_review(self) -> bool:
        """A plain file makes a new network as it stands. One that replaces a table may be the next of a series."""
        is_read = isinstance(self.outcome, Network) and self.reading and self.reading.given
        return bool(is_read) and all(each.file_is_plain and not self.into for each in self.offers)

    def goes_with(self, saved: SavedNetwork | None) -> bool:
        """False if it would write into another network than this one."""
        target = self.into.id if self.into else self.made
        return target is None or (saved is not None and saved.id == target)

    def is_continued_by(self, other: "Intake", opened: SavedNetwork | None) -> bool:
        """Whether the files of `other` are the mended or missing ones of this upload."""
        if self.outcome is None or not self.goes_with(opened) or (other.into and not self.into):
            return False
        # A full set of tables is another network, and must not inherit the rejected one's optional tables.
        return other.lacks_tables

    def supersedes(self, other: "Intake") -> bool:
        """Whether these are all the files of `other` again, for the same place."""
        is_same_place = (self.into and self.into.id) == (other.into and other.into.id)
        return is_same_place and self.files.keys() >= other.files.keys()

    def catch_up(self) -> None:
        """Read again if the network whose tables are kept has been edited since."""
        if self.into and not self.made and self._today(self.into.id).revision != self.into.revision:
            self.read()

    def read(self) -> None:
        if self.into and not self.made:
            if self._base is None:
                self._base, self._base_hashes = _version_of(self.into), dict(self.into.hashes)
            self.into = self._today(self.into.id)
        is_old = self.into is not None and self.into.format_version == 1
        choices = Choices(
            self.decimal,
            self.encoding,
            tuple(self.mapping.values()),
            joins_version_1=is_old,
            wakes_ignored=self.wakes_ignored,
        )
        self.reading, self.offers, self.overlap = None, [], None
        try:
            kept = self.into.whole_tables() if self.into else None
            self.reading = read_tables(self.files.items(), choices, kept)
            if self.places and (sites := self.reading.tables.get("sites")) is not None:
                self.reading.tables["sites"] = with_chosen(sites, self.places)
                self.reading.given = list(dict.fromkeys(["sites", *self.reading.given]))
            offers = offers_for(self.reading.meanings, self.workspace.uploads.mappings())
            self.offers = [each for each in offers if each not in self._declined]
            self.outcome = network_of(self.reading, self.name)
        except InputError as error:
            self.outcome = error.with_traceback(None)
        except MemoryError:
            self.outcome = InputError("The network is too large for this machine's memory.")
        self._store()

    def add_files(self, files: Mapping[str, bytes]) -> None:
        self._store(files)
        self.files = {**self.files, **files}
        self.read()

    def take(self, offer: Offer) -> None:
        self.mapping[offer.file] = offer.fitted
        self.read()

    def decline(self, offer: Offer) -> None:
        self._declined.append(offer)
        self.offers = [each for each in self.offers if each != offer]
        self._store()

    def say_file_holds(self, meaning: Meaning, holds: str) -> None:
        self.mapping[meaning.label] = FileChoice(meaning.label, holds)
        self.read()

    def say_column_means(self, meaning: Meaning, header: str, choice: ColumnChoice) -> None:
        before = meaning.choice or FileChoice(meaning.label, str(meaning.shape))
        self.mapping[meaning.label] = replace(before, file=meaning.label, columns=before.columns | {header: choice})
        self.read()

    def answer(self, answer: Answer, filled: Mapping[str, float]) -> None:
        self.mapping |= {choice.file: choice for choice in answer.file_choices(filled)}
        self.read()

    def choose_places(self, points: Points) -> None:
        self.places |= points
        self.read()

    def mapping_file(self) -> bytes:
        meanings = self.reading.meanings if self.reading else []
        return mapping_bytes(tuple(each.as_choice() for each in meanings if each.shape or each.choice))

    def accept(self, keep_edits: bool | None = None) -> SavedNetwork:
        """Save the network that was read without errors.

        If that would overwrite edits, it raises Conflict and notes the `overlap`, which `keep_edits` then settles.
        """
        self._check_stored()
        self.catch_up()
        if isinstance(self.outcome, InputError):
            raise Conflict("The network has been edited meanwhile, and the files do not fit it any more.")
        assert self.outcome is not None
        assert self.reading is not None
        uploaded = self._uploaded(self.outcome, self.reading)
        target = self.into.id if self.into else self.made
        if target:
            saved = self._write_into(self._today(target), uploaded, keep_edits)
        else:
            version = None if self.wakes_ignored else stated_version(self.reading.tables)
            networks = self.workspace.networks
            saved = networks.add(self.outcome.name, uploaded.tables, unused=uploaded.unused, format_version=version)
        self.made, self._base, self.overlap = saved.id, uploaded, None
        return self._close(saved, self.reading)

    def _uploaded(self, network: Network, reading: Reading) -> Version:
        tables = without_version(held_back(network.tables))
        tables["settings"] = with_setting(with_setting(tables.get("settings"), "name", None), "scenario", None)
        names = reading.given if self.into else list(TABLES)
        if self.made and self._base:
            # A table that only the earlier reading gave goes back to what it was.
            names = list(dict.fromkeys([*names, *self._base.tables]))
        return Version({name: tables.get(name, pd.DataFrame()) for name in names}, self._unused(reading))

    def _unused(self, reading: Reading) -> tuple[Unused, ...]:
        return unused_after(reading, self.into.unused if self.into else ())

    def _write_into(self, saved: SavedNetwork, uploaded: Version, keep_edits: bool | None) -> SavedNetwork:
        assert self._base is not None
        kept = self.into.whole_tables() if self.into and self.made else {}
        base = replace(self._base, tables={**kept, **self._base.tables})
        change = Replacement(base, uploaded, _version_of(saved))
        edited, clashes = change.edited_tables(), change.clashes()
        # A second reading corrects only what it reads otherwise. A replacement is of the whole table.
        is_in_doubt = bool(clashes if self.made else edited)
        is_settled = keep_edits is not None and self.overlap is not None and self.overlap.revision == saved.revision
        if is_in_doubt and not is_settled:
            self.overlap = Overlap(saved.revision, edited, clashes)
            raise Conflict(f"The files would overwrite edits in {listing(edited)}.")
        tables = change.merged(edits_win=bool(keep_edits)) if self.made or keep_edits else uploaded.tables
        description = "reading the files anew" if self.made else f"uploading {listing(list(tables))}"
        unused = change.unused() if self.made else uploaded.unused
        return self.workspace.networks.edit(saved, tables, description, unused)

    def _today(self, network: int) -> SavedNetwork:
        if saved := self.workspace.networks.get(network):
            return saved
        raise InputError("The network that these files were for has been deleted.")

    def save_for_mending(self) -> SavedNetwork:
        """As a network of its own, with its errors, so that the open one stays as it is."""
        assert self.reading is not None
        self._check_stored()
        frames = {name: frame for name, frame in self.reading.tables.items() if frame is not None}
        tables = {name: in_full(name, frame.reset_index(drop=True)) for name, frame in without_version(frames).items()}
        name = f"{self.into.name} with new {listing(self.reading.given)}" if self.into else self.name
        saved = self.workspace.networks.add(name, tables, unused=self._unused(self.reading))
        self.offers = []
        return self._close(saved, self.reading)

    def _check_stored(self) -> None:
        if self.stored:
            self.workspace.pending.check(self.stored)

    def _close(self, saved: SavedNetwork, reading: Reading) -> SavedNetwork:
        assert self.outcome is not None
        notices = reading.origins.located(reading.findings.notices)
        uploads = self.workspace.uploads
        uploads.keep_account(saved.id, UploadAccount(list(map(str, notices)), list(map(str, self.outcome.guesses))))
        uploads.remember(each.as_choice() for each in reading.meanings if each.label in self.mapping)
        if self.stored:
            self.workspace.pending.discard(self.stored.id)
        self.reading = self.outcome = self.stored = None
        return saved


def _version_of(saved: SavedNetwork) -> Version:
    return Version(saved.whole_tables(), saved.unused)
