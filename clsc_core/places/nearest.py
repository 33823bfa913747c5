"""The town nearest to a point."""

import sqlite3
from functools import cache, lru_cache

import numpy as np

from clsc_core.places.addresses import Place
from clsc_core.places.index import with_index

# A village or a part of a city tells a planner less than the town beside it.
_LEAST_PEOPLE = 10_000
# Some boroughs are listed as towns, so a far larger city that is about as near is named in their place.
_AS_NEAR_KM, _CITY_TO_BOROUGH, _EARTH_RADIUS_KM = 7, 8, 6371


def _read(index: sqlite3.Connection) -> list[tuple]:
    sql = "SELECT name, country, latitude, longitude, population FROM towns WHERE population >= ? AND NOT is_district"
    return index.execute(sql, [_LEAST_PEOPLE]).fetchall()


@cache
def _towns() -> tuple[list[tuple], np.ndarray]:
    towns = with_index(_read)
    return towns, np.radians([town[2:4] for town in towns]).T


@lru_cache(maxsize=4096)
def nearest_town(latitude: float, longitude: float) -> Place:
    towns, (north, east) = _towns()
    own_north, own_east = np.radians([latitude, longitude])
    cosine = np.sin(north) * np.sin(own_north) + np.cos(north) * np.cos(own_north) * np.cos(east - own_east)
    km = _EARTH_RADIUS_KM * np.arccos(cosine.clip(-1, 1))
    nearest = towns[km.argmin()]
    largest = max((towns[each] for each in np.flatnonzero(km <= km.min() + _AS_NEAR_KM)), key=lambda town: town[4])
    name, *others = largest if largest[4] >= _CITY_TO_BOROUGH * nearest[4] else nearest
    return Place(name, "", *others)
