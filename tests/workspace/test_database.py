import contextlib
import re
import shutil
import sqlite3
from pathlib import Path

import pytest
from pytest import approx

from clsc_core.reports.formats.files import report_files
from clsc_core.reports.report import Solved, plan_report
from clsc_core.workspace.database import FILE_NAME, MIGRATIONS, Database, WorkspaceError
from clsc_core.workspace.networks import Networks
from clsc_core.workspace.workspace import Workspace
from tests.helpers import ROOT


@pytest.fixture
def version_1(tmp_path):
    """Saved by the first version, and never to be remade: every later one must open it whole."""
    shutil.copy(Path(__file__).parent / "version-1.sqlite3", tmp_path / FILE_NAME)
    return tmp_path


def test_a_version_1_workspace_opens_whole(version_1):
    workspace = Workspace(version_1)
    draft, saved = workspace.networks.all()
    assert (saved.name, saved.scenarios, saved.to_undo) == ("Nîmes loop", ("Peak",), "an edit in demand")
    assert "Did you mean" in str(draft.inputs().checked())
    peak, baseline = workspace.runs.all(saved.id)
    assert (baseline.result().objective, peak.result().objective) == approx((250, 276))
    assert peak.result().network.tables["demand"]["quantity"].tolist() == [10, 20]
    assert not peak.is_current(saved)
    workspace.networks.undo(saved)
    assert peak.is_current(workspace.networks.get(saved.id))
    files = report_files(plan_report(Solved(peak.label, peak.result(), peak.request.limits, peak.request.options)))
    assert b"costs 276 EUR" in files["report.html"]


def test_a_migration_runs_once_and_one_that_fails_changes_nothing(version_1):
    step = ("ALTER TABLE networks ADD COLUMN colour TEXT",)
    Database(version_1)
    before = (version_1 / FILE_NAME).read_bytes()
    with pytest.raises(WorkspaceError):
        Database(version_1, (*MIGRATIONS, (*step, "not SQL")))
    assert (version_1 / FILE_NAME).read_bytes() == before
    for _ in range(2):
        assert len(Networks(Database(version_1, (*MIGRATIONS, step))).all()) == 2


@pytest.mark.parametrize(
    ("statement", "message"),
    [("PRAGMA user_version = 99", "newer version"), ("PRAGMA application_id = 7", "another program")],
)
def test_a_workspace_that_is_not_ours_to_open_is_refused_untouched(version_1, statement, message):
    with contextlib.closing(sqlite3.connect(version_1 / FILE_NAME)) as connection:
        connection.execute(statement)
    before = (version_1 / FILE_NAME).read_bytes()
    with pytest.raises(WorkspaceError, match=message):
        Workspace(version_1)
    assert {file.name: file.read_bytes() for file in version_1.iterdir()} == {FILE_NAME: before}


def test_no_sql_needs_a_recent_sqlite():
    """Enterprise Linux 8 has SQLite 3.26."""
    recent = r"\b(RETURNING|DROP COLUMN|STRICT|MATERIALIZED|NULLS (FIRST|LAST)|(RIGHT|FULL) JOIN|sqlite_schema)\b|->>"
    sources = {path.name: path.read_text("utf-8") for path in (ROOT / "clsc_core" / "workspace").glob("*.py")}
    assert "database.py" in sources
    assert [name for name, text in sources.items() if re.search(recent, text)] == []


def test_a_damaged_file_gets_our_own_error(tmp_path):
    (tmp_path / FILE_NAME).write_text("not a database, " * 100)
    with pytest.raises(WorkspaceError, match="cannot be used"):
        Workspace(tmp_path)
