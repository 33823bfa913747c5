"""The parts of migrations that SQL cannot do. Each works on the schema of its own step."""

import hashlib
import json
import sqlite3
import uuid
import zlib

import pandas as pd

from clsc_core.reading.vocabulary.versions import VERSION_SETTING, is_new_column, is_new_setting, marked, version_in
from clsc_core.tables.cells import header_key, name_key
from clsc_core.workspace.scenario_ids import ScenarioIds, ids_after_edit


def give_scenarios_ids(connection: sqlite3.Connection) -> None:
    """Going through a network's revisions also gives back the runs of a scenario that was renamed before."""
    for (network,) in connection.execute("SELECT id FROM networks").fetchall():
        history = _replay(connection, network)
        sql = """SELECT id, scenario, hash FROM runs LEFT JOIN run_tables
            ON run = id AND kind = 'input' AND name = 'scenarios'
            WHERE network = ? AND scenario IS NOT NULL AND point IS NULL"""
        for run, scenario, key in connection.execute(sql, (network,)).fetchall():
            ids = {name_key(name): each for name, each in _ids_at(history, key).items()}
            found = ids.get(name_key(scenario), uuid.uuid4().hex)
            connection.execute("UPDATE runs SET scenario_id = ? WHERE id = ?", (found, run))
        studies = connection.execute("SELECT id, inputs FROM studies WHERE network = ?", (network,)).fetchall()
        for study, inputs in studies:
            _, hashes, _ = json.loads(inputs)[0]
            text = json.dumps(_ids_at(history, dict(hashes).get("scenarios")))
            connection.execute("UPDATE studies SET scenario_ids = ? WHERE id = ?", (text, study))


def _replay(connection: sqlite3.Connection, network: int) -> list[tuple[str | None, ScenarioIds]]:
    """Saves each revision's ids. Returns them with the hash of its scenarios, the oldest first."""
    sql = """SELECT id, hash FROM revisions LEFT JOIN revision_tables ON revision = id AND name = 'scenarios'
        WHERE network = ? ORDER BY id"""
    history: list[tuple[str | None, ScenarioIds]] = []
    ids: ScenarioIds = {}
    before = pd.DataFrame()
    for revision, key in connection.execute(sql, (network,)).fetchall():
        if not history or key != history[-1][0]:
            after = _scenarios(connection, key, if_damaged=before)
            ids, before = ids_after_edit(ids, before, after), after
        history.append((key, ids))
        connection.execute("UPDATE revisions SET scenario_ids = ? WHERE id = ?", (json.dumps(ids), revision))
    return history


def _ids_at(history: list[tuple[str | None, ScenarioIds]], key: str | None) -> ScenarioIds:
    """Of the last revision with these scenarios; if that is no longer kept, of the oldest that is."""
    return dict(history).get(key, history[0][1])


def _scenarios(connection: sqlite3.Connection, key: str | None, if_damaged: pd.DataFrame) -> pd.DataFrame:
    if key is None:
        return pd.DataFrame()
    try:
        (body,) = connection.execute("SELECT CAST(body AS BLOB) FROM contents WHERE hash = ?", (key,)).fetchone()
        columns = json.loads(zlib.decompress(body))["columns"]
        return pd.DataFrame({each["name"]: each["cells"] for each in columns}, dtype="str")
    except (zlib.error, ValueError, TypeError, KeyError):
        return if_damaged


def hold_back_version_2(connection: sqlite3.Connection) -> None:
    """Marks the columns and settings that meant nothing when they were stored, and that version 2 would read."""
    studies = {study: json.loads(inputs) for study, inputs in connection.execute("SELECT id, inputs FROM studies")}
    sql = "SELECT name, hash FROM revision_tables UNION SELECT name, hash FROM run_tables WHERE kind = 'input'"
    stored = {(name, key) for name, key in connection.execute(sql)}
    stored |= {(name, key) for inputs in studies.values() for _, hashes, _ in inputs for name, key in hashes}
    moved = {(name, key): new for name, key in stored if (new := _store_marked(connection, name, key))}
    for (name, key), new in moved.items():
        connection.execute("UPDATE revision_tables SET hash = ? WHERE name = ? AND hash = ?", (new, name, key))
        sql = "UPDATE run_tables SET hash = ? WHERE kind = 'input' AND name = ? AND hash = ?"
        connection.execute(sql, (new, name, key))
    for study, inputs in studies.items():
        for each in inputs:
            each[1] = [(name, moved.get((name, key), key)) for name, key in each[1]]
        connection.execute("UPDATE studies SET inputs = ? WHERE id = ?", (json.dumps(inputs), study))
        connection.execute("DELETE FROM study_tables WHERE study = ?", (study,))
        links = [(study, key) for _, hashes, _ in inputs for _, key in hashes]
        connection.executemany("INSERT INTO study_tables VALUES (?, ?)", links)


def _store_marked(connection: sqlite3.Connection, table: str, key: str) -> str | None:
    """Returns the new hash. None if nothing needs a mark, or if the table is damaged, which it then stays."""
    try:
        (body,) = connection.execute("SELECT CAST(body AS BLOB) FROM contents WHERE hash = ?", (key,)).fetchone()
        encoded = zlib.decompress(body)
    except (zlib.error, TypeError, sqlite3.DatabaseError):
        return None
    if hashlib.sha256(encoded).hexdigest() != key:
        return None
    content = json.loads(encoded)
    new_columns = [column for column in content["columns"] if is_new_column(table, column["name"])]
    for column in new_columns:
        column["name"] = marked(column["name"])
    cells = {column["name"]: column["cells"] for column in content["columns"]}
    has_new_settings = table == "settings" and _mark_settings(cells.get("setting", []), cells.get("value", []))
    if not (new_columns or has_new_settings):
        return None
    encoded = json.dumps(content, separators=(",", ":")).encode()
    new = hashlib.sha256(encoded).hexdigest()
    connection.execute("INSERT OR REPLACE INTO contents VALUES (?, ?)", (new, zlib.compress(encoded, 1)))
    return new


def _mark_settings(names: list[str | None], values: list[str | None]) -> bool:
    """Returns whether it changed any. Marks take the place of a stated version, which would hold back later edits."""
    before = [*names, *values]
    for row, (name, value) in enumerate(zip(names, values, strict=False)):
        if name and value is not None and is_new_setting(name):
            names[row] = marked(name)
        elif name and header_key(name) == VERSION_SETTING and version_in(value) == 1:
            values[row] = None
    return [*names, *values] != before
