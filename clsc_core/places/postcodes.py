"""Postcodes: those of the US from the index, and others from the postal files that the planner has added."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import fmean

from clsc_core.places.addresses import Place
from clsc_core.places.gazetteer import Gazetteer, Naming, Town
from clsc_core.places.postal_files import postal_places, postcode_key
from clsc_core.places.spelling import name_keys, short_name

# A spreadsheet drops the leading zeros, of a ZIP+4 too.
_ZIP_CODE = re.compile(r"(\d{3,5})(?:[- ]\d{4}|\.0)?|(\d{3,5})\d{4}")
# GeoNames' usual files for these countries have only the first part of a postcode.
_FIRST_PART = {
    "GB": re.compile(r"([A-Z]{1,2}\d[A-Z\d]?)\d[A-Z]{2}"),
    "CA": re.compile(r"([A-Z]\d[A-Z])\d[A-Z]\d"),
    "IE": re.compile(r"([A-Z]\d[\dW])[A-Z\d]{4}"),
    "NL": re.compile(r"(\d{4})[A-Z]{2}"),
}


@dataclass(frozen=True)
class Postcode:
    """As one country has it."""

    centre: Town
    served: dict[str, Place]
    """The towns that have this code, by the keys of their names."""


class Postcodes:
    def __init__(self, codes: Iterable[str], gazetteer: Gazetteer) -> None:
        self._gazetteer = gazetteer
        self._added = postal_places([key for code in set(codes) if code for key, _ in _keys(code)])

    def find(self, code: str) -> list[Postcode]:
        found = {}
        written = _ZIP_CODE.fullmatch(code)
        if row := written and self._gazetteer.zip_code((written[1] or written[2]).zfill(5)):
            town, served = row
            found["US"] = Postcode(town, dict.fromkeys(served, town.place))
        for key, only in _keys(code):
            places = self._added.get(key, [])
            for country in dict.fromkeys(place.country for place in places):
                if country not in found and only in (None, country):
                    found[country] = self._merged([place for place in places if place.country == country])
        return list(found.values())

    def _merged(self, places: list[Place]) -> Postcode:
        first = places[0]
        north, east = (round(fmean(getattr(each, axis) for each in places), 5) for axis in ("latitude", "longitude"))
        regions = [area.region_code for area in self._gazetteer.areas(first.region) if area.country == first.country]
        centre = Town(replace(first, latitude=north, longitude=east), next(iter(regions), ""), Naming.OWN)
        names = [(name, place) for place in reversed(places) for name in (short_name(place.name), place.name)]
        return Postcode(centre, {key: place for name, place in names for key in name_keys(name)})


def _keys(code: str) -> list[tuple[str, str | None]]:
    """The whole code, and then its first part with the country that splits it so."""
    key = postcode_key(code)
    parts = [(part[1], country) for country, pattern in _FIRST_PART.items() if (part := pattern.fullmatch(key))]
    return [(key, None), *parts] if key else []
