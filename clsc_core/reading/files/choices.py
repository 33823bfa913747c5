"""What the planner can say where a guess is not enough, and the mapping file that keeps it."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from clsc_core.reading.files.encodings import check_encoding
from clsc_core.tables.cells import name_key
from clsc_core.tables.format import MEASURES
from clsc_core.tables.problems import InputError

MAPPING_FILE = "clsc-mapping.json"
MAPPING_VERSION = 1
IGNORE = "ignore"
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ColumnChoice:
    means: str
    factor: float | None = None  # in place of whatever unit the header names
    measure: str | None = None  # what the numbers count, each product by its own weight or size


@dataclass(frozen=True)
class FileChoice:
    """It fits a file that has all its headers."""

    file: str
    holds: str
    columns: dict[str, ColumnChoice] = field(default_factory=dict)

    def has_name(self, label: str) -> bool:
        return file_key(self.file) == file_key(label)


@dataclass(frozen=True)
class Choices:
    decimal: str | None = None
    encoding: str | None = None
    mapping: tuple[FileChoice, ...] = ()
    version: int | None = None  # of the format, if the files state none
    joins_version_1: bool = False  # the files replace tables of a network that was stored under that version
    wakes_ignored: bool = False  # what version 1 ignored is to be read as version 2 reads it
    is_saved_input: bool = False  # the tables of a result or a study, to which nothing may be added

    def __post_init__(self) -> None:
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise InputError(f'The decimal mark is "point" or "comma", not "{self.decimal}".')
        if self.encoding is not None:
            check_encoding(self.encoding)


def file_key(label: str) -> str:
    """Without the folder that a zip may hold it in."""
    return name_key(PurePosixPath(label).name)


def mapping_bytes(mapping: Sequence[FileChoice]) -> bytes:
    return json.dumps(mapping_json(mapping), indent=2, ensure_ascii=False).encode()


def mapping_json(mapping: Sequence[FileChoice]) -> dict[str, Any]:
    def column(choice: ColumnChoice) -> Any:
        said = {name: value for name, value in asdict(choice).items() if value is not None}
        return said if len(said) > 1 else choice.means

    files = [
        {"file": each.file, "holds": each.holds, "columns": {name: column(use) for name, use in each.columns.items()}}
        for each in mapping
    ]
    return {"format_version": MAPPING_VERSION, "files": files}


def mapping_at(path: Path) -> tuple[FileChoice, ...]:
    try:
        return read_mapping(path.name, path.read_bytes())
    except OSError as error:
        raise InputError(f'The mapping "{path}" cannot be read: {error.strerror}.') from None


def read_mapping(name: str, content: bytes) -> tuple[FileChoice, ...]:
    try:
        saved = json.loads(content)
        version = saved.get("format_version", MAPPING_VERSION)
        if version == MAPPING_VERSION:
            return tuple(map(_file_choice, saved["files"]))
    except json.JSONDecodeError as error:
        raise InputError(f'"{name}" is not a mapping: line {error.lineno} is not JSON. {error.msg}.') from None
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        shape = '{"files": [{"file": "export.csv", "holds": "demand", "columns": {"Menge": "quantity"}}]}'
        rules = "a factor is above 0. A measure is units, kg, t, m3 or pallets"
        raise InputError(f'"{name}" is not a mapping. One looks like {shape}, and {rules}.') from None
    raise InputError(f'"{name}" was saved in a newer format. Upgrade the program to use it.')


def _file_choice(saved: dict[str, Any]) -> FileChoice:
    columns = {
        header: ColumnChoice(use) if isinstance(use, str) else ColumnChoice(**use)
        for header, use in saved.get("columns", {}).items()
    }
    texts = (saved["file"], saved["holds"], *(each.means for each in columns.values()))
    factors = [each.factor for each in columns.values() if each.factor is not None]
    if not all(isinstance(each, str) for each in texts) or not all(0 < each < math.inf for each in factors):
        raise ValueError
    if any(each.measure not in (None, *MEASURES) for each in columns.values()):
        raise ValueError
    return FileChoice(saved["file"], saved["holds"], columns)
