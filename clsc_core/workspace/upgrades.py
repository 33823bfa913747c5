"""The parts of migrations that SQL cannot do. Each works on the schema of its own step."""

import json
import sqlite3
import uuid
import zlib

import pandas as pd

from clsc_core.tables.cells import name_key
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
