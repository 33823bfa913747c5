"""The public face of an import."""

import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from clsc_core.importing.account_files import account_files
from clsc_core.importing.assumptions.account import ASSUMPTION, MISSING, Account
from clsc_core.importing.steps import Importer, ImportResult, Reporter
from clsc_core.network.network import Network
from clsc_core.reading.files.encodings import check_encoding
from clsc_core.reading.files.sources import ACCOUNT_FOLDER, files_at
from clsc_core.tables.disk import write_together
from clsc_core.tables.format import TABLES
from clsc_core.tables.problems import InputError, Problem, nearest

# The tables that one import writes and another may not.
_OPTIONAL = ("returns", "products", "groups", "rates", "options", "limits", "history")


class Imported:
    """A network that was made from shipment history, with the account of how."""

    def __init__(self, outcome: ImportResult, account: Account) -> None:
        self._outcome, self._account = outcome, account

    @property
    def network(self) -> Network:
        return self._outcome.network

    @property
    def assumptions(self) -> tuple[str, ...]:
        return tuple(map(str, self._account.of_kind(ASSUMPTION)))

    @property
    def missing(self) -> tuple[str, ...]:
        """What the files do not say. The network solves without it."""
        return tuple(map(str, self._account.of_kind(MISSING)))

    @property
    def answers(self) -> dict[str, str | float | None]:
        """All that can be said under `answers`, with the values that are in force."""
        return {key: blank.value for key, blank in self._account.blanks.items()}

    @property
    def totals(self) -> pd.DataFrame:
        """Lines, quantity, kg and freight paid in the files and in the network, and each difference between them."""
        return self._outcome.totals.copy()

    @property
    def unused_lines(self) -> pd.DataFrame:
        """The lines that could not be used, each with its file, row and reason."""
        return self._outcome.unused_lines.copy()

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the network as `Network.write` does, and the account into a folder in it or beside it."""
        self.network.write(path)
        folder = account_folder(Path(path))
        write_together({folder / name: each for name, each in account_files(self._outcome, self._account).items()})


def account_folder(network: Path) -> Path:
    is_file = network.suffix.lower() in (".xlsx", ".zip")
    return network.with_name(f"{network.stem}-{ACCOUNT_FOLDER}") if is_file else network / ACCOUNT_FOLDER


def stale_tables(imported: Imported, folder: Path) -> list[Path]:
    """Those of an earlier import that the new network lacks. None beside a table that the planner must have added."""
    others = [folder / f"{name}.csv" for name in TABLES.keys() - imported.network.tables.keys()]
    others = [path for path in others if path.exists()]
    return others if (folder / ACCOUNT_FOLDER).is_dir() and all(each.stem in _OPTIONAL for each in others) else []


def account_of(imported: Imported) -> Account:
    return imported._account


def import_history(
    path: str | os.PathLike[str],
    *,
    period: str | None = None,
    products: str | None = None,
    zones: int | None = None,
    answers: Mapping[str, str | float] | None = None,
    encoding: str | None = None,
    progress: Reporter | None = None,
) -> Imported:
    """Make a network from a folder, zip or workbook of shipment lines, with any lists, rate card and quotes.

    `period` is "year" (the default), "quarter" or "month". `products` is "sku" or "family", and `zones` rolls the
    customers up to that many. `answers` change assumptions and fill in what is missing, by the keys that
    `Imported.answers` lists. `progress` is called with the share that is done and a few words. Raises InputError.
    """
    if encoding is not None:
        check_encoding(encoding)
    place = Path(path)
    options = {"period": period, "products": products, "zones": zones}
    said = dict(answers or {}) | {key: value for key, value in options.items() if value is not None}
    importer = Importer(files_at(place), place.resolve().name if place.is_dir() else place.stem, encoding)
    outcome = importer.run(said, progress)
    known = importer.account.blanks
    if idle := [key for key in said if key not in known]:
        raise InputError(_unknown_answer(key, nearest(key, known)) for key in idle)
    return Imported(outcome, importer.account)


def _unknown_answer(key: str, near: str | None) -> Problem:
    advice = f'Did you mean "{near}"?' if near else "Leave it out, or look its name up in the import's account."
    return Problem(f'These files leave nothing open that is called "{key}". {advice}')
