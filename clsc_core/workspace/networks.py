"""Saved networks. Each edit is a revision, so that it can be undone."""

import sqlite3
import time
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count

import pandas as pd

from clsc_core.network.changes import scenario_names
from clsc_core.tables.format import TABLES
from clsc_core.tables.parse import with_setting
from clsc_core.tables.problems import InputError
from clsc_core.workspace import contents
from clsc_core.workspace.contents import Hashes
from clsc_core.workspace.database import Database
from clsc_core.workspace.inputs import Inputs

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
    to_undo: str | None
    to_redo: str | None

    def tables(self) -> dict[str, pd.DataFrame]:
        return contents.load(self.database, self.hashes)

    def table(self, name: str) -> pd.DataFrame:
        return contents.load(self.database, {name: self.hashes[name]})[name] if name in self.hashes else pd.DataFrame()

    def inputs(self, scenario: str | None = None) -> Inputs:
        # The base network is not read anew each time a scenario is edited.
        hashes = {name: key for name, key in self.hashes.items() if scenario or name != "scenarios"}
        return Inputs(self.database, self.name, tuple(hashes.items()), scenario)

    def inputs_with_all_scenarios(self, in_force: str | None = None) -> Inputs:
        return Inputs(self.database, self.name, tuple(self.hashes.items()), in_force)

    def export(self) -> dict[str, pd.DataFrame]:
        return self.inputs_with_all_scenarios().tables()

    @property
    def scenarios(self) -> tuple[str, ...]:
        table = self.table("scenarios")
        return scenario_names(table) if "scenario" in table else ()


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

    def add(self, name: str, tables: Mapping[str, pd.DataFrame], about: str = "", reuse: bool = False) -> SavedNetwork:
        """With `reuse`, a network of this name that has these very tables is not saved a second time."""
        # The name has a place of its own, and which scenario is in force is chosen for each run.
        settings = with_setting(with_setting(tables.get("settings"), "name", None), "scenario", None)
        encoded = _encoded({**tables, "settings": settings})
        with self._database.writing() as connection:
            hashes = {table: contents.store(connection, body) for table, body in encoded.items() if body}
            alike = connection.execute("SELECT id FROM networks WHERE instr(name, ?) = 1", (name,)).fetchall()
            for saved in (self._read(connection, row["id"]) for row in alike if reuse):
                if saved.hashes == hashes:
                    return saved
            values = (_free_name(connection, name), about, time.time(), time.time())
            sql = "INSERT INTO networks (name, about, changed_at, opened_at) VALUES (?, ?, ?, ?) RETURNING id"
            (network,) = connection.execute(sql, values).fetchone()
            return self._add_revision(connection, network, hashes, "")

    def copy(self, saved: SavedNetwork) -> SavedNetwork:
        return self.add(f"{saved.name} (copy)", saved.tables(), saved.about)

    def mark_opened(self, network: int) -> None:
        with self._database.writing() as connection:
            connection.execute("UPDATE networks SET opened_at = ? WHERE id = ?", (time.time(), network))

    def rename(self, network: int, name: str) -> None:
        if not (name := name.strip()):
            raise InputError("Give the network a name.")
        with self._database.writing() as connection:
            if connection.execute("SELECT 1 FROM networks WHERE name = ? AND id != ?", (name, network)).fetchone():
                raise InputError(f'Another network is called "{name}". Choose another name.')
            connection.execute("UPDATE networks SET name = ? WHERE id = ?", (name, network))

    def delete(self, network: int) -> None:
        """With its scenarios and runs."""
        with self._database.writing() as connection:
            connection.execute("DELETE FROM networks WHERE id = ?", (network,))
            contents.drop_unused(connection)

    def edit(self, seen: SavedNetwork, tables: Mapping[str, pd.DataFrame], description: str) -> SavedNetwork:
        """Replace some tables. Raises Conflict if one of them is no longer as it is in `seen`."""
        encoded = _encoded(tables)
        with self._database.writing() as connection:
            now = self._read(connection, seen.id)
            if stale := [name for name in tables if now.hashes.get(name) != seen.hashes.get(name)]:
                raise Conflict(f"The table {stale[0]} has been changed in another tab since this one showed it.")
            hashes = {name: key for name, key in now.hashes.items() if name not in tables}
            hashes |= {name: contents.store(connection, body) for name, body in encoded.items() if body}
            return now if hashes == now.hashes else self._add_revision(connection, seen.id, hashes, description)

    def undo(self, seen: SavedNetwork) -> None:
        self._step(seen, "SELECT max(id) FROM revisions WHERE network = ? AND id < ?")

    def redo(self, seen: SavedNetwork) -> None:
        self._step(seen, "SELECT min(id) FROM revisions WHERE network = ? AND id > ?")

    def _step(self, seen: SavedNetwork, neighbour: str) -> None:
        with self._database.writing() as connection:
            if self._read(connection, seen.id).revision != seen.revision:
                raise Conflict("The network has been changed in another tab. Look at it, then try again.")
            (revision,) = connection.execute(neighbour, (seen.id, seen.revision)).fetchone()
            _move_to(connection, seen.id, revision or seen.revision)

    def _add_revision(self, connection: sqlite3.Connection, network: int, hashes: Hashes, text: str) -> SavedNetwork:
        undone = "DELETE FROM revisions WHERE network = ?1 AND id > (SELECT revision FROM networks WHERE id = ?1)"
        connection.execute(undone, (network,))
        sql = "INSERT INTO revisions (network, description) VALUES (?, ?) RETURNING id"
        (revision,) = connection.execute(sql, (network, text)).fetchone()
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
        return SavedNetwork(
            self._database,
            **{name: row[name] for name in ("id", "name", "about", "changed_at", "revision")},
            hashes={name: hashes[name] for name in TABLES if name in hashes},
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
    return next(each for number in count(1) if (each := name if number == 1 else f"{name} ({number})") not in taken)
