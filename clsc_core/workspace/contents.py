"""Tables stored once under the hash of their content, as compressed JSON that any later version can read."""

import contextlib
import hashlib
import json
import sqlite3
import zlib
from collections.abc import Mapping
from functools import lru_cache

import pandas as pd

from clsc_core.workspace.database import Database, WorkspaceError

# Each table's name, and the hash of its content.
Hashes = Mapping[str, str]
_DTYPES = {"number": float, "flag": bool, "text": "str"}
_IN_USE = "SELECT hash FROM revision_tables UNION SELECT hash FROM run_tables UNION SELECT hash FROM study_tables"


class Damaged(WorkspaceError):
    """Something that was saved cannot be read back. The rest of the workspace is usable."""


def encode(frame: pd.DataFrame) -> bytes:
    columns = []
    for name, cells in frame.items():
        kind = {"f": "number", "i": "number", "b": "flag"}.get(cells.dtype.kind, "text")
        values = cells.astype(_DTYPES[kind]).astype(object)
        columns.append({"name": name, "kind": kind, "cells": values.where(cells.notna(), None).tolist()})
    return json.dumps({"rows": len(frame), "columns": columns}, separators=(",", ":")).encode()


def digest(encoded: bytes) -> str:
    return hashlib.sha256(encoded).hexdigest()


def store(connection: sqlite3.Connection, encoded: bytes) -> str:
    key = digest(encoded)
    # Written even if it is there, which mends a damaged copy.
    connection.execute("INSERT OR REPLACE INTO contents VALUES (?, ?)", (key, zlib.compress(encoded, 1)))
    return key


def load(database: Database, hashes: Hashes, owner: str) -> dict[str, pd.DataFrame]:
    """`owner` names whose tables they are, should one be damaged."""
    tables = {}
    for name, key in hashes.items():
        try:
            tables[name] = _load(database, key).copy(deep=False)
        except Damaged:
            _check.cache_clear()
            raise Damaged(f"The table {name} of {owner} is damaged in the workspace, and cannot be read.") from None
    return tables


def is_whole(database: Database, key: str) -> bool:
    """Much quicker than loading it."""
    try:
        _check(database, key)
    except Damaged:
        return False
    return True


@lru_cache(maxsize=4096)
def _check(database: Database, key: str) -> None:
    """It raises rather than returns, so that damage is not cached beyond its repair."""
    _encoded(database, key)


@lru_cache(maxsize=256)
def _load(database: Database, key: str) -> pd.DataFrame:
    return decode(_encoded(database, key))


def decode(encoded: bytes) -> pd.DataFrame:
    table = json.loads(encoded)
    columns = {each["name"]: pd.Series(each["cells"], dtype=_DTYPES[each["kind"]]) for each in table["columns"]}
    return pd.DataFrame(columns, index=pd.RangeIndex(table["rows"]))


def _encoded(database: Database, key: str) -> bytes:
    with database.reading() as connection:
        try:
            row = connection.execute("SELECT CAST(body AS BLOB) FROM contents WHERE hash = ?", (key,)).fetchone()
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_CORRUPT:
                raise
            raise Damaged(key) from None
        if row is None and not connection.execute(f"SELECT ? IN ({_IN_USE})", (key,)).fetchone()[0]:
            raise WorkspaceError("This has just been deleted in another tab. Reload the page.")
    with contextlib.suppress(zlib.error):
        if row and digest(encoded := zlib.decompress(row[0])) == key:
            return encoded
    raise Damaged(key)


def drop_unused(connection: sqlite3.Connection) -> None:
    connection.execute(f"DELETE FROM contents WHERE hash NOT IN ({_IN_USE})")
