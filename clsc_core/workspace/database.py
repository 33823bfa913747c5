"""The workspace's SQLite file: where it is, its schema, and transactions on it."""

import contextlib
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from clsc_core.tables.problems import InputError
from clsc_core.workspace.upgrades import give_scenarios_ids, hold_back_version_2

FILE_NAME = "workspace.sqlite3"
_APPLICATION_ID = 0x434C5343  # "CLSC"
_SECONDS_TO_WAIT_FOR_A_WRITER = 30
_FREE_BYTES_WORTH_A_REWRITE = 10_000_000

Step = Sequence[str | Callable[[sqlite3.Connection], None]]
# Step n takes a workspace from version n to n + 1. A released step is never edited: add another.
MIGRATIONS: tuple[Step, ...] = (
    (
        "CREATE TABLE contents (hash TEXT PRIMARY KEY, body BLOB NOT NULL)",
        """CREATE TABLE networks (
            id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, about TEXT NOT NULL,
            revision INTEGER, changed_at REAL NOT NULL, opened_at REAL NOT NULL)""",
        """CREATE TABLE revisions (
            id INTEGER PRIMARY KEY AUTOINCREMENT, network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
            description TEXT NOT NULL)""",
        """CREATE TABLE revision_tables (
            revision INTEGER NOT NULL REFERENCES revisions ON DELETE CASCADE, name TEXT NOT NULL, hash TEXT NOT NULL,
            PRIMARY KEY (revision, name))""",
        """CREATE TABLE runs (
            id INTEGER PRIMARY KEY AUTOINCREMENT, network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
            network_name TEXT NOT NULL, scenario TEXT, request TEXT NOT NULL, state TEXT NOT NULL,
            asked_at REAL NOT NULL, started_at REAL, server TEXT NOT NULL, worker TEXT,
            stop_asked INTEGER NOT NULL DEFAULT 0, figures TEXT)""",
        """CREATE TABLE run_tables (
            run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE, kind TEXT NOT NULL, name TEXT NOT NULL,
            hash TEXT NOT NULL, PRIMARY KEY (run, kind, name))""",
    ),
    (
        """CREATE TABLE accounts (
            network INTEGER PRIMARY KEY REFERENCES networks ON DELETE CASCADE, notices TEXT NOT NULL,
            guesses TEXT NOT NULL)""",
        "CREATE TABLE mappings (id INTEGER PRIMARY KEY AUTOINCREMENT, fits TEXT NOT NULL UNIQUE, body BLOB NOT NULL)",
    ),
    (
        """CREATE TABLE studies (
            id INTEGER PRIMARY KEY AUTOINCREMENT, network INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
            inputs TEXT NOT NULL, request TEXT NOT NULL, scheduler TEXT, asked_at REAL NOT NULL, server TEXT,
            stop_asked INTEGER NOT NULL DEFAULT 0, progress TEXT, message TEXT, sentence TEXT)""",
        "CREATE TABLE study_tables (study INTEGER NOT NULL REFERENCES studies ON DELETE CASCADE, hash TEXT NOT NULL)",
        """CREATE TABLE study_points (
            study INTEGER NOT NULL REFERENCES studies ON DELETE CASCADE, key TEXT NOT NULL, record TEXT NOT NULL,
            files BLOB NOT NULL, PRIMARY KEY (study, key))""",
        "ALTER TABLE runs ADD COLUMN point TEXT",
    ),
    (
        "ALTER TABLE revisions ADD COLUMN scenario_ids TEXT NOT NULL DEFAULT '{}'",
        "ALTER TABLE runs ADD COLUMN scenario_id TEXT",
        "ALTER TABLE studies ADD COLUMN scenario_ids TEXT NOT NULL DEFAULT '{}'",
        give_scenarios_ids,
        "ALTER TABLE revisions ADD COLUMN unused TEXT NOT NULL DEFAULT '[]'",
        "ALTER TABLE runs ADD COLUMN unused TEXT NOT NULL DEFAULT '[]'",
        "ALTER TABLE studies ADD COLUMN unused TEXT NOT NULL DEFAULT '{}'",
    ),
    ("ALTER TABLE networks ADD COLUMN format_version INTEGER NOT NULL DEFAULT 1", hold_back_version_2),
    (
        """CREATE TABLE uploads (
            id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, version INTEGER NOT NULL, state TEXT NOT NULL,
            network INTEGER REFERENCES networks ON DELETE CASCADE, is_attached INTEGER NOT NULL DEFAULT 0,
            revision INTEGER NOT NULL DEFAULT 0, changed_at REAL NOT NULL)""",
        """CREATE TABLE upload_files (
            id INTEGER PRIMARY KEY, upload INTEGER NOT NULL REFERENCES uploads ON DELETE CASCADE, name TEXT NOT NULL,
            body BLOB NOT NULL, UNIQUE (upload, name))""",
    ),
)


class WorkspaceError(InputError):
    """The workspace cannot be opened or written."""


def insert(connection: sqlite3.Connection, table: str, **values: object) -> int:
    """Returns the new row's id."""
    sql = f"INSERT INTO {table} ({', '.join(values)}) VALUES ({', '.join('?' for _ in values)})"
    row = connection.execute(sql, tuple(values.values())).lastrowid
    assert row is not None
    return row


class Database:
    def __init__(self, folder: Path, migrations: Sequence[Step] = MIGRATIONS) -> None:
        self.folder, self.path = folder, folder / FILE_NAME
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise self._unusable(error.strerror or str(error)) from None
        with self.reading() as connection:
            if self._version(connection, len(migrations)) == len(migrations):
                return
        with self.writing() as connection:
            # Asked again, since another server may have come first.
            for step in migrations[self._version(connection, len(migrations)) :]:
                for statement in step:
                    if callable(statement):
                        statement(connection)
                    else:
                        connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {len(migrations)}")

    def _version(self, connection: sqlite3.Connection, newest: int) -> int:
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        (application,) = connection.execute("PRAGMA application_id").fetchone()
        if application != _APPLICATION_ID and connection.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise self._unusable("it is another program's database")
        if version > newest:
            raise WorkspaceError(
                f'The workspace "{self.path}" was saved by a newer version of this program, and has not been touched. '
                "Upgrade the program to open it, or set CLSC_HOME to another folder."
            )
        return version

    def reading(self) -> contextlib.AbstractContextManager[sqlite3.Connection]:
        return self._transaction("BEGIN")

    def writing(self) -> contextlib.AbstractContextManager[sqlite3.Connection]:
        """All that is written inside is saved together, or not at all."""
        return self._transaction("BEGIN IMMEDIATE")

    def shrink(self) -> None:
        """Give the disk its space back if most of the file is free. If the file is busy, later writes reuse it."""
        with (
            contextlib.suppress(sqlite3.Error),
            contextlib.closing(sqlite3.connect(self.path, 0, isolation_level=None)) as connection,
        ):
            free, pages, size = (
                connection.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("freelist_count", "page_count", "page_size")
            )
            if free > pages / 2 and free * size > _FREE_BYTES_WORTH_A_REWRITE:
                connection.execute("VACUUM")

    @contextlib.contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        try:
            connection = sqlite3.connect(self.path, _SECONDS_TO_WAIT_FOR_A_WRITER, isolation_level=None)
            with contextlib.closing(connection):
                connection.row_factory = sqlite3.Row
                connection.execute("PRAGMA foreign_keys = ON")
                connection.execute(begin)
                yield connection
                connection.execute("COMMIT")
        except sqlite3.Error as error:
            raise self._unusable(str(error)) from None

    def _unusable(self, cause: str) -> WorkspaceError:
        return WorkspaceError(
            f'The workspace "{self.path}" cannot be used: {cause}. Check the disk and the file, or set CLSC_HOME to '
            "another folder."
        )
