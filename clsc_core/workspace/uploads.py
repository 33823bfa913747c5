"""What outlasts an upload: the account of how it was read, and the planner's mappings."""

import contextlib
import json
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass

from clsc_core.reading.files.choices import MAPPING_FILE, FileChoice, file_key, mapping_bytes, read_mapping
from clsc_core.tables.cells import name_key
from clsc_core.tables.problems import InputError
from clsc_core.workspace.database import Database
from clsc_core.workspace.remembered import is_alike


@dataclass(frozen=True)
class UploadAccount:
    """What was said of the files, which the saved tables cannot tell again."""

    notices: list[str]
    guesses: list[str]


class Uploads:
    def __init__(self, database: Database) -> None:
        self._database = database

    def account(self, network: int) -> UploadAccount:
        with self._database.reading() as connection:
            row = connection.execute("SELECT notices, guesses FROM accounts WHERE network = ?", (network,)).fetchone()
        return UploadAccount(*map(json.loads, row or ("[]", "[]")))

    def keep_account(self, network: int, account: UploadAccount) -> None:
        values = (network, json.dumps(account.notices), json.dumps(account.guesses))
        with self._database.writing() as connection:
            connection.execute("INSERT OR REPLACE INTO accounts VALUES (?, ?, ?)", values)

    def mappings(self) -> tuple[FileChoice, ...]:
        """The newest comes first."""
        distinct: list[FileChoice] = []
        with self._database.reading() as connection:
            for choice in _mappings(connection).values():
                if not any(is_alike(choice, each) for each in distinct):
                    distinct.append(choice)
        return tuple(distinct)

    def remember(self, choices: Iterable[FileChoice]) -> None:
        with self._database.writing() as connection:
            for choice in choices:
                _forget(connection, choice)
                fits = json.dumps([file_key(choice.file), *sorted(map(name_key, choice.columns))])
                sql = "INSERT OR REPLACE INTO mappings (fits, body) VALUES (?, ?)"
                connection.execute(sql, (fits, mapping_bytes((choice,))))

    def forget(self, choice: FileChoice) -> None:
        with self._database.writing() as connection:
            _forget(connection, choice)


def _mappings(connection: sqlite3.Connection) -> dict[int, FileChoice]:
    mappings = {}
    for row in connection.execute("SELECT id, body FROM mappings ORDER BY id DESC"):
        # A damaged one must not stop every upload.
        with contextlib.suppress(InputError):
            (mappings[row["id"]],) = read_mapping(MAPPING_FILE, row["body"])
    return mappings


def _forget(connection: sqlite3.Connection, choice: FileChoice) -> None:
    alike = [(row,) for row, each in _mappings(connection).items() if is_alike(each, choice)]
    connection.executemany("DELETE FROM mappings WHERE id = ?", alike)
