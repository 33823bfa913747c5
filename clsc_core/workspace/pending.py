"""Uploaded files, kept with what the planner has said about them: until they are used, or attached to a network."""

import json
import sqlite3
import time
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from clsc_core.tables.problems import InputError
from clsc_core.workspace.contents import Damaged
from clsc_core.workspace.database import Database, insert
from clsc_core.workspace.networks import Conflict

# An upload that waits is dropped when it has not been changed for so long, or when so many newer ones wait.
DAYS_KEPT, MOST_WAITING = 30, 10
_SECONDS_IN_A_DAY = 86_400


@dataclass(frozen=True)
class StoredUpload:
    """As it was at one moment. `PendingUploads.files` gives the contents."""

    id: int
    kind: str  # who reads the state
    version: int  # of that kind's state
    state: dict[str, Any]
    names: tuple[str, ...]
    network: int | None  # which it is for, or is attached to. The upload is deleted with it.
    is_attached: bool
    revision: int
    changed_at: float

    def state_up_to(self, version: int) -> dict[str, Any]:
        """For a reader that knows the versions up to this one."""
        if self.version > version:
            raise InputError("This upload was saved by a newer version of this program. Upgrade it, or upload anew.")
        return self.state


class PendingUploads:
    """A method that takes `seen` raises Conflict if another tab has changed, used or discarded the upload since."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def add(
        self, kind: str, version: int, files: Mapping[str, bytes], state: Mapping[str, Any], network: int | None = None
    ) -> StoredUpload:
        packed = _packed(files)
        with self._database.writing() as connection:
            _check_network(connection, network)
            values = {"state": json.dumps(state), "network": network, "changed_at": time.time()}
            upload = insert(connection, "uploads", kind=kind, version=version, **values)
            _write_files(connection, upload, packed)
            connection.executemany("DELETE FROM uploads WHERE id = ?", _expired(connection))
            return _found(connection, "id = ?", upload)[0]

    def get(self, upload: int) -> StoredUpload | None:
        with self._database.reading() as connection:
            return next(iter(_found(connection, "id = ?", upload)), None)

    def attached(self, network: int, kind: str) -> StoredUpload | None:
        with self._database.reading() as connection:
            return next(iter(_found(connection, "is_attached AND network = ? AND kind = ?", network, kind)), None)

    def waiting(self) -> list[StoredUpload]:
        """Those that are not attached, the last changed first."""
        with self._database.reading() as connection:
            expired = _expired(connection)
        for (upload,) in expired:
            self.discard(upload)
        with self._database.reading() as connection:
            return _found(connection, "NOT is_attached")

    def files(self, upload: StoredUpload) -> dict[str, bytes]:
        sql = "SELECT name, CAST(body AS BLOB) FROM upload_files WHERE upload = ?"
        with self._database.reading() as connection:
            packed = dict(connection.execute(sql, (upload.id,)))
        if not packed.keys() >= set(upload.names):
            raise _gone()
        try:
            return {name: zlib.decompress(packed[name]) for name in upload.names}
        except zlib.error:
            raise Damaged("The uploaded files are damaged in the workspace. Upload them again.") from None

    def check(self, seen: StoredUpload) -> None:
        """To call before the upload is used, so that two tabs do not both use it."""
        with self._database.reading() as connection:
            _check_unchanged(connection, seen)

    def update(
        self,
        seen: StoredUpload,
        state: Mapping[str, Any],
        files: Mapping[str, bytes] | None = None,
        network: int | None = None,
        version: int | None = None,
    ) -> StoredUpload:
        """What is not given stays. `files` are added, or replace those of their names: the others are not written."""
        values = {"state": json.dumps(state), "network": network or seen.network, "version": version or seen.version}
        packed = _packed(files or {})
        with self._database.writing() as connection:
            _check_unchanged(connection, seen)
            _check_network(connection, network)
            _write_files(connection, seen.id, packed)
            return _change(connection, seen, values)

    def attach(self, seen: StoredUpload, network: int) -> StoredUpload:
        """It no longer waits, and stays as long as the network does, in place of an earlier one of its kind."""
        with self._database.writing() as connection:
            _check_unchanged(connection, seen)
            _check_network(connection, network)
            sql = "DELETE FROM uploads WHERE is_attached AND network = ? AND kind = ? AND id != ?"
            connection.execute(sql, (network, seen.kind, seen.id))
            return _change(connection, seen, {"network": network, "is_attached": True})

    def discard(self, upload: int) -> None:
        with self._database.writing() as connection:
            connection.execute("DELETE FROM uploads WHERE id = ?", (upload,))
        self._database.shrink()


def _packed(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """Done before the transaction, so that other tabs do not wait for it."""
    return {name: zlib.compress(content, 1) for name, content in files.items()}


def _write_files(connection: sqlite3.Connection, upload: int, packed: Mapping[str, bytes]) -> None:
    for name, body in packed.items():
        # A replaced file keeps its place in the order.
        sql = "UPDATE upload_files SET body = ? WHERE upload = ? AND name = ?"
        if not connection.execute(sql, (body, upload, name)).rowcount:
            insert(connection, "upload_files", upload=upload, name=name, body=body)


def _change(connection: sqlite3.Connection, seen: StoredUpload, values: Mapping[str, object]) -> StoredUpload:
    values = {**values, "revision": seen.revision + 1, "changed_at": time.time()}
    sql = f"UPDATE uploads SET {', '.join(f'{name} = ?' for name in values)} WHERE id = ?"
    connection.execute(sql, (*values.values(), seen.id))
    return _found(connection, "id = ?", seen.id)[0]


def _found(connection: sqlite3.Connection, where: str, *values: object) -> list[StoredUpload]:
    found = []
    for row in connection.execute(f"SELECT * FROM uploads WHERE {where} ORDER BY changed_at DESC, id DESC", values):
        names = connection.execute("SELECT name FROM upload_files WHERE upload = ? ORDER BY id", (row["id"],))
        decoded = {"state": json.loads(row["state"]), "is_attached": bool(row["is_attached"])}
        found.append(StoredUpload(**dict(row) | decoded, names=tuple(name for (name,) in names)))
    return found


def _expired(connection: sqlite3.Connection) -> list[tuple[int]]:
    rows = connection.execute("SELECT id, changed_at FROM uploads WHERE NOT is_attached ORDER BY 2 DESC, 1 DESC")
    oldest = time.time() - DAYS_KEPT * _SECONDS_IN_A_DAY
    return [(upload,) for place, (upload, changed) in enumerate(rows) if place >= MOST_WAITING or changed < oldest]


def _check_unchanged(connection: sqlite3.Connection, seen: StoredUpload) -> None:
    row = connection.execute("SELECT revision FROM uploads WHERE id = ?", (seen.id,)).fetchone()
    if row is None:
        raise _gone()
    if row["revision"] != seen.revision:
        raise Conflict("This upload has been changed in another tab. Look at it, then try again.")


def _check_network(connection: sqlite3.Connection, network: int | None) -> None:
    if network and not connection.execute("SELECT 1 FROM networks WHERE id = ?", (network,)).fetchone():
        raise Conflict("The network that these files were for has been deleted.")


def _gone() -> Conflict:
    return Conflict("This upload has been used or discarded in another tab.")
