"""Tables stored once under the hash of their content, as compressed JSON that any later version can read."""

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
    connection.execute("INSERT OR IGNORE INTO contents VALUES (?, ?)", (key, zlib.compress(encoded, 1)))
    return key


def load(database: Database, hashes: Hashes) -> dict[str, pd.DataFrame]:
    return {name: _load(database, key).copy(deep=False) for name, key in hashes.items()}


@lru_cache(maxsize=256)
def _load(database: Database, key: str) -> pd.DataFrame:
    with database.reading() as connection:
        row = connection.execute("SELECT body FROM contents WHERE hash = ?", (key,)).fetchone()
    if row is None:
        raise WorkspaceError("This has just been deleted in another tab. Reload the page.")
    table = json.loads(zlib.decompress(row["body"]))
    columns = {each["name"]: pd.Series(each["cells"], dtype=_DTYPES[each["kind"]]) for each in table["columns"]}
    return pd.DataFrame(columns, index=pd.RangeIndex(table["rows"]))


def drop_unused(connection: sqlite3.Connection) -> None:
    connection.execute(
        """DELETE FROM contents WHERE hash NOT IN (
            SELECT hash FROM revision_tables UNION SELECT hash FROM run_tables UNION SELECT hash FROM study_tables)"""
    )
