"""The GeoNames postal files that the planner has added. They are kept beside the workspace, for all networks."""

import io
import json
import logging
import re
import sqlite3
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import IO

from clsc_core.locations import home_folder
from clsc_core.places.addresses import Place
from clsc_core.tables.problems import InputError, Problem
from clsc_core.wording import count, listing

WHERE_TO_GET = "Get a country's file, such as DE.zip, from download.geonames.org/export/zip."
_FORMAT = 1
_SCHEMA = """
CREATE TABLE IF NOT EXISTS postcodes (key, name, region, country, latitude, longitude);
CREATE INDEX IF NOT EXISTS by_key ON postcodes (key);
"""
_COLUMNS, _LATITUDE, _LONGITUDE = 11, 9, 10


def _store() -> Path:
    return home_folder() / f"postcodes-{_FORMAT}.sqlite3"


def postcode_key(code: str) -> str:
    """Without a country's prefix, spaces, dashes, and the leading zeros that a spreadsheet drops."""
    bare = re.sub(r"^[A-Z]{1,2}-(?=\d)|\.0$| CEDEX.*", "", code.upper())
    return re.sub(r"[\W_]", "", bare).lstrip("0")


def add_postal_file(name: str, content: bytes) -> str:
    """It replaces the postcodes of its countries, or else changes nothing. Returns a sentence on what was added."""
    _store().parent.mkdir(parents=True, exist_ok=True)
    if _query("SELECT 1 FROM sqlite_master") is None:
        _store().unlink()
    added: Counter[str] = Counter()
    try:
        with closing(sqlite3.connect(_store(), timeout=30)) as store, store:
            store.executescript(_SCHEMA)
            for row in _rows(name, content):
                if row[3] not in added:
                    store.execute("DELETE FROM postcodes WHERE country = ?", [row[3]])
                added[row[3]] += 1
                store.execute("INSERT INTO postcodes VALUES (?, ?, ?, ?, ?, ?)", row)
    except sqlite3.Error as error:
        raise InputError(f"The postcodes cannot be saved in {_store()}: {error}.") from None
    if not added:
        raise InputError([Problem(f"It holds no postcode with coordinates. {WHERE_TO_GET}", file=name)])
    return f"Added {count(added.total(), 'postcode')} of {listing(sorted(added))}."


def postal_countries() -> list[str]:
    """Those whose postcodes are known. The US needs no file."""
    return sorted({"US", *(country for (country,) in _query("SELECT DISTINCT country FROM postcodes") or ())})


def postal_places(keys: list[str]) -> dict[str, list[Place]]:
    """The places that have each key, in any country."""
    places: dict[str, list[Place]] = {}
    sql = "SELECT * FROM postcodes WHERE key IN (SELECT value FROM json_each(?)) ORDER BY rowid"
    for key, name, region, country, latitude, longitude in _query(sql, json.dumps(keys)) or ():
        places.setdefault(key, []).append(Place(name, region, country, latitude, longitude, 0))
    return places


def _query(sql: str, *values: str) -> list[tuple] | None:
    """None if the store is damaged."""
    if not _store().is_file():
        return []
    try:
        with closing(sqlite3.connect(_store(), timeout=30)) as store:
            return store.execute(sql, values).fetchall()
    except sqlite3.OperationalError:
        return []
    except sqlite3.DatabaseError:
        logging.getLogger("clsc_core.places").warning("The added postcodes are damaged. Add their files again.")
        return None


def _rows(name: str, content: bytes) -> Iterator[tuple[str, str, str, str, float, float]]:
    try:
        if not zipfile.is_zipfile(io.BytesIO(content)):
            yield from _lines(name, io.BytesIO(content))
            return
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in archive.namelist():
                if re.fullmatch(r"(?i)(.*/)?(?!readme|\.)[^/]*\.(txt|csv)", member):
                    yield from _lines(f"{name}: {member}", archive.open(member))
    except (UnicodeDecodeError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError([Problem(f"It is damaged, or no GeoNames postal file. {WHERE_TO_GET}", file=name)]) from None


def _lines(name: str, file: IO[bytes]) -> Iterator[tuple[str, str, str, str, float, float]]:
    for row, line in enumerate(io.TextIOWrapper(file, encoding="utf-8-sig"), 1):
        cells = line.rstrip("\r\n").split("\t")
        is_entry = len(cells) >= _COLUMNS and re.fullmatch("[A-Z]{2}", cells[0])
        # GeoNames lists some postcodes without coordinates.
        if not line.strip() or (is_entry and not cells[_LATITUDE]):
            continue
        point = _point(cells[_LATITUDE], cells[_LONGITUDE]) if is_entry else None
        if point is None:
            message = (
                "This is no line of a GeoNames postal file, which has tabs between its columns: the country's code, "
                f"the postcode and the town first, and the coordinates in the 10th and 11th. {WHERE_TO_GET}"
            )
            raise InputError([Problem(message, row=row, file=name)])
        yield postcode_key(cells[1]), cells[2], cells[3], cells[0], *point


def _point(north: str, east: str) -> tuple[float, float] | None:
    try:
        latitude, longitude = float(north), float(east)
    except ValueError:
        return None
    return (latitude, longitude) if abs(latitude) <= 90 and abs(longitude) <= 180 else None
