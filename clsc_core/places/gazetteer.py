"""Queries on the index."""

import json
import sqlite3
from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum

from clsc_core.places.addresses import Place
from clsc_core.places.spelling import name_key

# Countries to GeoNames, which addresses often give as parts of another.
TERRITORIES = {"US": ("PR", "GU", "VI", "AS", "MP"), "CN": ("HK", "MO")}


class Naming(IntEnum):
    """How a name belongs to a town."""

    OWN = 0
    SHORT = 1
    ALTERNATE = 2


@dataclass(frozen=True)
class Town:
    place: Place
    region_code: str
    naming: Naming
    is_district: bool = False

    def is_named(self, least: int) -> bool:
        """Whether the name is its own, or it has the `least` people for which an alternate name counts."""
        return self.naming != Naming.ALTERNATE or self.place.population >= least


@dataclass(frozen=True)
class Area:
    """A country, or one of its regions."""

    country: str
    region_code: str = ""
    whole: bool = True
    """False if only a part of the region was named, such as a county."""

    def holds(self, town: Town) -> bool:
        return town.place.country == self.country and self.region_code in ("", town.region_code)


class Gazetteer:
    def __init__(self, index: sqlite3.Connection) -> None:
        self._index = index
        self._centres: dict[tuple[str, str], Place] = {}
        self.continents: dict[str, str] = {}
        for country, region, name, continent, *figures in index.execute("SELECT * FROM areas"):
            self._centres[country, region] = Place(name, "", country, *figures)
            self.continents[country] = continent

    def towns(self, keys: Collection[str]) -> list[Town]:
        """Those with one of these names, the largest first."""
        rows = self._index.execute(
            "SELECT name, region, country, latitude, longitude, population, min(naming), is_district FROM names "
            "JOIN towns ON id = town WHERE key IN (SELECT value FROM json_each(?)) "
            "GROUP BY id ORDER BY population DESC, id",
            [json.dumps(list(keys))],
        )
        return [
            Town(Place(name, self._region_name(country, region), country, *figures), region, Naming(naming), part)
            for name, region, country, *figures, naming, part in rows
        ]

    def areas(self, name: str) -> list[Area]:
        query = "SELECT country, region, whole FROM area_names WHERE key = ?"
        rows = self._index.execute(query, [name_key(name.casefold().removeprefix("the "))])
        return [Area(country, region, bool(whole)) for country, region, whole in rows]

    def centre(self, area: Area) -> Place:
        return self._centres[area.country, area.region_code]

    def zip_code(self, code: str) -> tuple[Town, list[str]] | None:
        """Where it is, and the keys of the towns that it serves."""
        row = self._index.execute("SELECT * FROM zip_codes WHERE code = ?", [code]).fetchone()
        if row is None:
            return None
        _, name, state, latitude, longitude, keys = row
        country, region = (state, "") if state in TERRITORIES["US"] else ("US", state)
        place = Place(name, self._region_name(country, region), country, latitude, longitude, 0)
        return Town(place, region, Naming.OWN), keys.split()

    def _region_name(self, country: str, region: str) -> str:
        centre = self._centres.get((country, region))
        return centre.name if centre and region else ""
