"""Postcodes: those of the US from the index, and others from the GeoNames postal files that the planner has added."""

import re
from dataclasses import dataclass

from clsc_core.places.gazetteer import Gazetteer, Town

_ZIP_CODE = re.compile(r"(\d{3,5})(?:[- ]\d{4}|\.0)?|(\d{3,5})\d{4}")


@dataclass(frozen=True)
class Postcode:
    town: Town
    served: list[str]
    """The keys of the names of the towns that have this code."""


def zip_code(text: str, gazetteer: Gazetteer) -> list[Postcode]:
    """A spreadsheet drops the leading zeros, of a ZIP+4 too."""
    written = _ZIP_CODE.fullmatch(text)
    row = written and gazetteer.zip_code((written[1] or written[2]).zfill(5))
    return [Postcode(*row)] if row else []
