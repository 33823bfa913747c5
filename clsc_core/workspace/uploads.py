"""What outlasts an upload: the account of how it was read, and the planner's mappings."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

from clsc_core.reading.choices import MAPPING_FILE, FileChoice, file_key, mapping_bytes, read_mapping
from clsc_core.tables.cells import name_key
from clsc_core.workspace.database import Database


@dataclass(frozen=True)
class Account:
    """What was said of the files, which the saved tables cannot tell again."""

    notices: list[str]
    guesses: list[str]


class Uploads:
    def __init__(self, database: Database) -> None:
        self._database = database

    def account(self, network: int) -> Account:
        with self._database.reading() as connection:
            row = connection.execute("SELECT notices, guesses FROM accounts WHERE network = ?", (network,)).fetchone()
        return Account(*map(json.loads, row or ("[]", "[]")))

    def keep_account(self, network: int, account: Account) -> None:
        values = (network, json.dumps(account.notices), json.dumps(account.guesses))
        with self._database.writing() as connection:
            connection.execute("INSERT OR REPLACE INTO accounts VALUES (?, ?, ?)", values)

    def mappings(self) -> tuple[FileChoice, ...]:
        """The newest comes first."""
        with self._database.reading() as connection:
            rows = connection.execute("SELECT body FROM mappings ORDER BY id DESC").fetchall()
        return tuple(choice for row in rows for choice in read_mapping(MAPPING_FILE, row["body"]))

    def remember(self, choices: Iterable[FileChoice]) -> None:
        rows = [
            (json.dumps([file_key(each.file), *sorted(map(name_key, each.columns))]), mapping_bytes((each,)))
            for each in choices
        ]
        with self._database.writing() as connection:
            connection.executemany("INSERT OR REPLACE INTO mappings (fits, body) VALUES (?, ?)", rows)

    def forget_mappings(self) -> None:
        with self._database.writing() as connection:
            connection.execute("DELETE FROM mappings")
