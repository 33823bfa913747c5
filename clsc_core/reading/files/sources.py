"""From a folder, a zip, a workbook or uploaded files to grids."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path, PurePosixPath

from clsc_core.reading.files import encodings
from clsc_core.reading.files.choices import MAPPING_FILE
from clsc_core.reading.files.delimited import fill_from_utf8
from clsc_core.reading.files.grid import Grid, Unreadable
from clsc_core.reading.files.workbooks import workbook_grids
from clsc_core.tables.format import TABLES
from clsc_core.tables.limits import MEGABYTE, MOST_FILE_BYTES, MOST_FILES, MOST_UNPACKED_BYTES
from clsc_core.tables.problems import Findings, InputError

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
PACKED_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".zip")
# Files that often lie beside tables and are plainly not tables.
_COMPANIONS = (".md", ".pdf", ".png", ".jpg", "readme.txt", "license.txt", "thumbs.db", "desktop.ini")
# Beside the tables of an imported network. What it holds looks like tables, and is none.
ACCOUNT_FOLDER = "import-account"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"

NamedFile = tuple[str, bytes]


def files_at(path: Path) -> list[NamedFile]:
    """The file at `path`, or the files in that folder. One that will not be read has no content."""
    try:
        if not path.is_dir():
            _check_sizes(path.name, {path.name: path.stat().st_size})
            return [(path.name, path.read_bytes())]
        entries = sorted(each for each in path.iterdir() if not _is_clutter(each.name))
        if len(entries) == 1 and entries[0].is_dir() and not entries[0].is_symlink():
            return files_at(entries[0])
        files = [each for each in entries if each.is_file()]
        wanted = _wanted([file.name for file in files])
        _check_sizes(path.name, {file.name: file.stat().st_size for file in files if file.name in wanted})
        return [(file.name, file.read_bytes() if file.name in wanted else b"") for file in files]
    except FileNotFoundError:
        raise InputError(f'There is no folder or file "{path}". Give a folder, a zip or a workbook.') from None
    except OSError as error:
        raise InputError(f'"{path}" cannot be read: {error.strerror}.') from None


def _is_clutter(name: str) -> bool:
    path = PurePosixPath(name)
    is_aside = "__MACOSX" in path.parts or ACCOUNT_FOLDER in path.parts
    return path.name.startswith((".", "~$")) or is_aside or name.lower().endswith(_COMPANIONS)


def _wanted(names: Collection[str]) -> set[str]:
    stems = {name: PurePosixPath(name).stem.casefold() for name in names}
    texts = {name for name in names if name.lower().endswith(TEXT_SUFFIXES)}
    # Beside a full set of CSV tables, a workbook or a zip is more likely an export of them than more tables.
    given = {stems[name] for name in texts}
    is_complete = all(name in given for name, table in TABLES.items() if table.required)
    packed = (name for name in names if name.lower().endswith(PACKED_SUFFIXES))
    others = {name for name in packed if not is_complete or stems[name] in TABLES.keys() - given}
    return texts | others | {name for name in names if is_mapping(name)}


def is_mapping(name: str) -> bool:
    return PurePosixPath(name).name.lower() == MAPPING_FILE


def _check_sizes(whole: str, sizes: dict[str, int], most_each: int = MOST_FILE_BYTES) -> None:
    advice = "Leave out what is not a table, and let a role stand for its sites."
    if len(sizes) > MOST_FILES:
        raise InputError(f'"{whole}" holds {len(sizes):,} files, and the limit is {MOST_FILES:,}. {advice}')
    checks = [(name, size, most_each) for name, size in sizes.items()]
    checks.append((whole, sum(sizes.values()), MOST_UNPACKED_BYTES))
    for name, size, limit in checks:
        if size > limit:
            raise InputError(
                f'"{name}" comes to {size / MEGABYTE:,.0f} MB, and the limit is {limit // MEGABYTE:,} MB. {advice}'
            )


def unpacked(files: Iterable[NamedFile], findings: Findings, in_zip: bool = False) -> list[NamedFile]:
    """The files that may hold tables, with zips replaced by what they hold."""
    paths = [(name.replace("\\", "/"), content) for name, content in files]
    listed = [(name, content) for name, content in paths if not _is_clutter(name)]
    wanted = _wanted([name for name, _ in listed])
    found = []
    for name, content in listed:
        if name not in wanted and name.lower().endswith(PACKED_SUFFIXES):
            findings.notices.add(f'"{name}" is ignored, since the CSV files beside it are a whole network.')
            findings.unused.append(file_phrase(name))
        elif name not in wanted or (in_zip and name.lower().endswith(".zip")):
            kinds = ".csv files, a .zip of them, or a workbook (.xlsx, .xls, .ods)"
            findings.notices.add(f'"{name}" is ignored. A network is a set of {kinds}.')
            findings.unused.append(file_phrase(name))
        elif name.lower().endswith(".zip"):
            found += unpacked(_unzip(name, content), findings, in_zip=True)
        else:
            found.append((name, content))
        _check_sizes("The upload", {each: len(data) for each, data in found})
    return found


def file_phrase(name: str) -> str:
    return f'the file "{name}"'


def _members(name: str, content: bytes, read: bool) -> Iterator[tuple[zipfile.ZipInfo, bytes]]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in archive.infolist():
                if not member.is_dir() and not _is_clutter(member.filename):
                    with archive.open(member) as stream:
                        # Never more than the stated size, which has been checked.
                        yield member, stream.read(member.file_size) if read else b""
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, EOFError, OSError, ValueError):
        raise InputError(f'"{name}" is damaged or locked with a password. Save it again.') from None


def _unzip(name: str, content: bytes) -> list[NamedFile]:
    _check_sizes(name, {member.filename: member.file_size for member, _ in _members(name, content, read=False)})
    return [(member.filename, data) for member, data in _members(name, content, read=True)]


def grids_of(files: Iterable[NamedFile], encoding: str | None, as_categories: bool = False) -> list[Grid]:
    """A file's content decides how it is read, since exports often carry the wrong ending."""
    grids: list[Grid] = []
    texts: list[tuple[Grid, bytes]] = []
    unpacked_bytes = 0
    for name, content in files:
        if content.startswith(b"PK\3\4"):
            unpacked_bytes += sum(member.file_size for member, _ in _members(name, content, read=False))
            _check_sizes(name, {name: unpacked_bytes}, MOST_UNPACKED_BYTES)
        if content.startswith((b"PK\3\4", _OLD_EXCEL)) or not name.lower().endswith((*TEXT_SUFFIXES, ".xls")):
            grids += workbook_grids(name, content)
        else:
            grid = Grid(name, (PurePosixPath(name).stem,))
            texts.append((grid, content))
            grids.append(grid)
    legacy = [(grid, content) for grid, content in texts if not _fill(grid, content, as_categories)]
    if legacy:
        page = encoding or encodings.code_page([content for _, content in legacy], _foreign_words(grids))
        for grid, content in legacy:
            _fill(grid, content, as_categories, page)
    return grids


def _fill(grid: Grid, content: bytes, as_categories: bool, page: str | None = None) -> bool:
    """False if the file needs a code page and none is given."""
    try:
        text = encodings.legacy_text(content, page) if page else ""
        data = text.encode(errors="replace") if page else encodings.as_utf8(content)
        if data is None:
            return False
        fill_from_utf8(grid, data, as_categories)
        if page:
            words = encodings.foreign_words(text)
            example = f', which gives "{words[0]}"' if words else ""
            grid.guess(f"The encoding is {encodings.CODE_PAGES.get(page, 'as asked')} ({page}){example}.")
    except Unreadable as error:
        grid.findings.errors.append(grid.problem(error.message, error.row))
    return True


def _foreign_words(grids: list[Grid]) -> set[str]:
    texts = (" ".join(map(str, cells.head(50_000).unique())) for grid in grids for _, cells in grid.cells.items())
    return {word.casefold() for text in texts for word in encodings.foreign_words(text)}
