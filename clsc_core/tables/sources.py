"""Find the tables in a folder, a zip, a workbook or uploaded files, as grids of text."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

import pandas as pd

from clsc_core.tables.csv_files import read_csv_grid
from clsc_core.tables.format import GUIDE_SHEET, TABLES
from clsc_core.tables.problems import Findings, InputError, Problem, suggestion
from clsc_core.tables.workbooks import read_workbook_grids

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
MOST_UNPACKED_BYTES = 2 * 1024**3
# Files that often lie beside tables and are plainly not tables.
_COMPANION_SUFFIXES = (".md", ".pdf", ".png", ".jpg")

NamedFile = tuple[str, bytes]


def files_at(path: Path) -> list[NamedFile]:
    """The file at `path`, or the files in that folder."""
    try:
        if not path.is_dir():
            return [(path.name, path.read_bytes())]
        files = sorted(file for file in path.iterdir() if file.is_file())
        # Beside CSV tables, a workbook or a zip is more likely an export of them than more tables.
        has_csv = any(file.suffix.lower() == ".csv" for file in files)
        wanted = (".csv",) if has_csv else (".zip", *WORKBOOK_SUFFIXES)
        return [(file.name, file.read_bytes()) if file.suffix.lower() in wanted else (file.name, b"") for file in files]
    except FileNotFoundError:
        raise InputError(f'There is no folder or file "{path}". Give a folder, a zip or a workbook.') from None
    except OSError as error:
        raise InputError(f'"{path}" cannot be read: {error.strerror}.') from None


def read_grids(files: Iterable[NamedFile], findings: Findings) -> dict[str, pd.DataFrame | None]:
    """Each table's cells, header row included; None for one that is there but cannot be read."""
    grids: dict[str, pd.DataFrame | None] = {}
    found_in: dict[str, str] = {}
    for label, stem, content in _candidates(files, findings):
        table = table_named(stem, label, findings)
        if table is None:
            continue
        if table in grids:
            findings.errors.add(f'It is given twice, in "{found_in[table]}" and "{label}". Keep one.', table)
            continue
        found_in[table] = label
        grids[table] = read_csv_grid(table, content, findings) if isinstance(content, bytes) else content
    return grids


def table_named(name: str, label: str, findings: Findings) -> str | None:
    table = name.strip().casefold()
    if table in TABLES:
        return table
    if table != GUIDE_SHEET:
        findings.notices.add(f'"{label}" is ignored: no table has that name. {suggestion(table, TABLES)}')
    return None


def _candidates(
    files: Iterable[NamedFile], findings: Findings, in_zip: bool = False
) -> Iterator[tuple[str, str, bytes | pd.DataFrame]]:
    for name, content in files:
        path = PurePosixPath(name.replace("\\", "/"))
        suffix = path.suffix.lower()
        if path.name.startswith((".", "~$")) or suffix in _COMPANION_SUFFIXES:
            continue
        if suffix == ".csv":
            yield name, path.stem, content
        elif suffix in WORKBOOK_SUFFIXES and content:
            for sheet, grid in read_workbook_grids(name, content).items():
                yield f"{name}, sheet {sheet}", sheet, grid
        elif suffix == ".zip" and content and not in_zip:
            yield from _candidates(_unzip(name, content), findings, in_zip=True)
        else:
            findings.notices.add(
                f'"{name}" is ignored. A network is a set of .csv files, a .zip of them, or an .xlsx workbook.'
            )


def _unzip(name: str, content: bytes) -> list[NamedFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if sum(member.file_size for member in members) > MOST_UNPACKED_BYTES:
                raise InputError([Problem(f'"{name}" unpacks to more than 2 GB. Zip only the tables.')])
            return [(member.filename, archive.read(member)) for member in members]
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, UnicodeError):
        raise InputError(f'"{name}" is damaged or locked with a password. Zip the tables again.') from None
