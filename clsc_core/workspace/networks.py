"""Saved networks. Each edit is a revision, so that it can be undone."""

import json
import sqlite3
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import pandas as pd

from clsc_core.reading.vocabulary.versions import held_back, stated_version, without_version
from clsc_core.tables.format import FORMAT_VERSION, TABLES
from clsc_core.tables.parse import with_setting
from clsc_core.tables.problems import InputError
from clsc_core.workspace import contents
from clsc_core.workspace.contents import Hashes
from clsc_core.workspace.database import Database, insert
from clsc_core.workspace.inputs import Inputs
from clsc_core.workspace.scenario_ids import ScenarioIds, ids_after_edit
from clsc_core.workspace.unused import Unused

REVISIONS_KEPT = 100


class Conflict(InputError):
    """Another tab has changed what an edit was based on."""


@dataclass(frozen=True)
class SavedNetwork:
    """One revision of a network. Its tables may have errors: work in progress is saved too."""

    database: Database
    id: int
    name: str
    about: str
    changed_at: float
    revision: int
    hashes: Hashes
    scenario_ids: ScenarioIds
    unused: tuple[Unused, ...]
    to_undo: str | None
    to_redo: str | None
    format_version: int  # when it was first stored. Files that are uploaded into it are taken to follow that.

    def tables(self) -> dict[str, pd.DataFrame]:
        return contents.load(self.database, self.hashes, f'"{self.name}"')

    def table(self, name: str) -> pd.DataFrame:
        if name not in self.hashes:
            return pd.DataFrame()
        return contents.load(self.database, {name: self.hashes[name]}, f'"{self.name}"')[name]

    def damaged(self) -> list[str]:
        """The tables that cannot be read back."""
        return [name for name, key in self.hashes.items() if not contents.is_whole(self.database, key)]

    def whole_tables(self) -> dict[str, pd.DataFrame]:
        damaged = self.damaged()
        return {name: self.table(name) for name in self.hashes if name not in damaged}

    def inputs(self, scenario: str | None = None) -> Inputs:
        # The base network is not read anew each time a scenario is edited.
        hashes = {name: key for name, key in self.hashes.items() if scenario or name != "scenarios"}
        return self._inputs(hashes, scenario)

    def inputs_with_all_scenarios(self, in_force: str | None = None) -> Inputs:
        return self._inputs(self.hashes, in_force)

    def _inputs(self, hashes: Hashes, scenario: str | None) -> Inputs:
        unused = tuple(each.phrase for each in self.unused)
        return Inputs(self.database, self.name, tuple(hashes.items()), scenario, unused)

    def export(self) -> dict[str, pd.DataFrame]:
        return self.inputs_with_all_scenarios().tables()

    @property
    def scenarios(self) -> tuple[str, ...]:
        return tuple(self.scenario_ids)


def scenario_ids_of(connection: sqlite3.Connection, network: int) -> ScenarioIds:
    """As the network is today."""
    sql = "SELECT scenario_ids FROM revisions WHERE id = (SELECT revision FROM networks WHERE id = ?)"
    row = connection.execute(sql, (network,)).fetchone()
    return json.loads(row["scenario_ids"]) if row else {}


class Networks:
    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> list[SavedNetwork]:
        """The one opened last comes first."""
        with self._database.reading() as connection:
            rows = connection.execute("SELECT id FROM networks ORDER BY opened_at DESC, id DESC").fetchall()
            return [self._read(connection, row["id"]) for row in rows]

    def is_new(self) -> bool:
        """Whether no network was ever saved here."""
        with self._database.reading() as connection:
            return connection.execute("SELECT 1 FROM sqlite_sequence WHERE name = 'networks'").fetchone() is None

    def get(self, network: int) -> SavedNetwork | None:
        with self._database.reading() as connection:
            exists = connection.execute("SELECT 1 FROM networks WHERE id = ?", (network,)).fetchone()
            return self._read(connection, network) if exists else None

    def add(
        self,
        name: str,
        tables: Mapping[str, pd.DataFrame],
        about: str = "",
        reuse: bool = False,
        unused: Sequence[Unused] = (),
        format_version: int | None = None,
    ) -> SavedNetwork:
        """With `reuse`, a network of this name that has these very tables is not saved a second time."""
        version = format_version or stated_version(tables) or FORMAT_VERSION
        # Marks say what stays ignored, so that what is added in the editor counts. An export states the version anew.
        tables = without_version(held_back(tables))
        # The name has a place of its own, and which scenario is in force is chosen for each run.
        settings = with_setting(with_setting(tables.get("settings"), "name", None), "scenario", None)
        encoded = _encoded({**tables, "settings": settings})
        ids = ids_after_edit({}, pd.DataFrame(), tables.get("scenarios", pd.DataFrame()))
        with self._database.writing() as connection:
            hashes = {table: contents.store(connection, body) for table, body in encoded.items() if body}
            if reuse:
                alike = connection.execute("SELECT id FROM networks WHERE instr(name, ?) = 1", (name,)).fetchall()
                for row in alike:
                    saved = self._read(connection, row["id"])
                    if saved.hashes == hashes:
                        return saved
            name = _free_name(connection, name)
            now = time.time()
            network = insert(
                connection, "networks", name=name, about=about, changed_at=now, opened_at=now, format_version=version
            )
            return self._add_revision(connection, network, "", hashes, ids, unused)

    def copy(self, saved: SavedNetwork) -> SavedNetwork:
        name = f"{saved.name} (copy)"
        return self.add(name, saved.tables(), saved.about, unused=saved.unused, format_version=saved.format_version)

    def mark_opened(self, network: int) -> None:
        with self._database.writing() as connection:
            connection.execute("UPDATE networks SET opened_at = ? WHERE id = ?", (time.time(), network))

    def rename(self, network: int, name: str) -> None:
        name = name.strip()
        if not name:
            raise InputError("Give the network a name.")
        with self._database.writing() as connection:
            if connection.execute("SELECT 1 FROM networks WHERE name = ? AND id != ?", (name, network)).fetchone():
                raise InputError(f'Another network is called "{name}". Choose another name.')
            connection.execute("UPDATE networks SET name = ? WHERE id = ?", (name, network))

    def delete(self, network: int) -> None:
        """With its scenarios, runs and uploads."""
        with self._database.writing() as connection:
            connection.execute("DELETE FROM networks WHERE id = ?", (network,))
            contents.drop_unused(connection)
        self._database.shrink()

    def edit(
        self,
        seen: SavedNetwork,
        tables: Mapping[str, pd.DataFrame],
        description: str,
        unused: Sequence[Unused] | None = None,
    ) -> SavedNetwork:
        """Replace some tables. Raises Conflict if one of them is no longer as it is in `seen`."""
        encoded = _encoded(tables)
        # Read beforehand: a second connection could wait for ever on this one's writing.
        scenarios = seen.table("scenarios") if "scenarios" in tables and "scenarios" not in seen.damaged() else None
        with self._database.writing() as connection:
            now = self._read(connection, seen.id)
            if stale := [name for name in tables if now.hashes.get(name) != seen.hashes.get(name)]:
                raise Conflict(f"The table {stale[0]} has been changed in another tab since this one showed it.")
            hashes = {name: key for name, key in now.hashes.items() if name not in tables}
            hashes |= {name: contents.store(connection, body) for name, body in encoded.items() if body}
            unused = now.unused if unused is None else tuple(unused)
            if (hashes, unused) == (now.hashes, now.unused):
                return now
            ids = now.scenario_ids
            if "scenarios" in tables:
                ids = ids_after_edit(ids, pd.DataFrame(scenarios), tables["scenarios"])
            return self._add_revision(connection, seen.id, description, hashes, ids, unused)

    def last_whole(self, saved: SavedNetwork, table: str) -> pd.DataFrame | None:
        """The table as it was before the latest edits of it, if a revision still holds it undamaged."""
        sql = """SELECT hash FROM revision_tables JOIN revisions ON id = revision
            WHERE network = ? AND name = ? AND id < ? ORDER BY id DESC"""
        with self._database.reading() as connection:
            keys = [key for (key,) in connection.execute(sql, (saved.id, table, saved.revision))]
        key = next((each for each in keys if contents.is_whole(self._database, each)), None)
        return replace(saved, hashes={table: key}).table(table) if key else None

    def undo(self, seen: SavedNetwork) -> SavedNetwork:
        return self._step(seen, "SELECT max(id) FROM revisions WHERE network = ? AND id < ?")

    def redo(self, seen: SavedNetwork) -> SavedNetwork:
        return self._step(seen, "SELECT min(id) FROM revisions WHERE network = ? AND id > ?")

    def _step(self, seen: SavedNetwork, neighbour: str) -> SavedNetwork:
        with self._database.writing() as connection:
            if self._read(connection, seen.id).revision != seen.revision:
                raise Conflict("The network has been changed in another tab. Look at it, then try again.")
            (revision,) = connection.execute(neighbour, (seen.id, seen.revision)).fetchone()
            _move_to(connection, seen.id, revision or seen.revision)
            return self._read(connection, seen.id)

    def _add_revision(
        self,
        connection: sqlite3.Connection,
        network: int,
        description: str,
        hashes: Hashes,
        ids: ScenarioIds,
        unused: Sequence[Unused],
    ) -> SavedNetwork:
        undone = "DELETE FROM revisions WHERE network = ?1 AND id > (SELECT revision FROM networks WHERE id = ?1)"
        connection.execute(undone, (network,))
        revision = insert(
            connection,
            "revisions",
            network=network,
            description=description,
            scenario_ids=json.dumps(ids),
            unused=json.dumps([asdict(each) for each in unused]),
        )
        connection.executemany(
            "INSERT INTO revision_tables VALUES (?, ?, ?)", [(revision, *each) for each in hashes.items()]
        )
        _move_to(connection, network, revision)
        old = "SELECT id FROM revisions WHERE network = ? ORDER BY id DESC LIMIT -1 OFFSET ?"
        connection.execute(f"DELETE FROM revisions WHERE id IN ({old})", (network, REVISIONS_KEPT + 1))
        contents.drop_unused(connection)
        return self._read(connection, network)

    def _read(self, connection: sqlite3.Connection, network: int) -> SavedNetwork:
        row = connection.execute("SELECT * FROM networks WHERE id = ?", (network,)).fetchone()
        if row is None:
            raise InputError("This network has been deleted in another tab.")
        revision = row["revision"]
        hashes = dict(connection.execute("SELECT name, hash FROM revision_tables WHERE revision = ?", (revision,)))
        steps = dict(connection.execute("SELECT id, description FROM revisions WHERE network = ?", (network,)))
        later = [each for each in steps if each > revision]
        ids, unused = connection.execute(
            "SELECT scenario_ids, unused FROM revisions WHERE id = ?", (revision,)
        ).fetchone()
        return SavedNetwork(
            self._database,
            **{name: row[name] for name in ("id", "name", "about", "changed_at", "revision", "format_version")},
            hashes={name: hashes[name] for name in TABLES if name in hashes},
            scenario_ids=json.loads(ids),
            unused=tuple(Unused(**each) for each in json.loads(unused)),
            to_undo=steps[revision] if min(steps) < revision else None,
            to_redo=steps[min(later)] if later else None,
        )


def _encoded(tables: Mapping[str, pd.DataFrame]) -> dict[str, bytes | None]:
    """None for a table with no rows. Empty columns are left out, so that showing one changes nothing."""
    return {
        name: contents.encode(frame.dropna(axis=1, how="all")) if len(frame) else None for name, frame in tables.items()
    }


def _move_to(connection: sqlite3.Connection, network: int, revision: int) -> None:
    connection.execute(
        "UPDATE networks SET revision = ?, changed_at = ? WHERE id = ?", (revision, time.time(), network)
    )


def _free_name(connection: sqlite3.Connection, name: str) -> str:
    taken = {row["name"] for row in connection.execute("SELECT name FROM networks")}
    free, number = name, 1
    while free in taken:
        number += 1
        free = f"{name} ({number})"
    return free
