"""What is looked up, and what is found."""

import math
from dataclasses import astuple, dataclass

CREDIT = "Places are from GeoNames (geonames.org), under CC BY 4.0."


@dataclass(frozen=True)
class Address:
    city: str = ""
    region: str = ""
    postcode: str = ""
    country: str = ""

    @property
    def label(self) -> str:
        return ", ".join(filter(None, astuple(self)))


@dataclass(frozen=True)
class Place:
    name: str
    region: str
    country: str
    """The two-letter code."""
    latitude: float
    longitude: float
    population: int

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.name, self.region, self.country)))

    def km_to(self, other: "Place") -> float:
        """Close enough to tell neighbours from namesakes. Lanes have their own, exact distances."""
        east = (self.longitude - other.longitude) * math.cos(math.radians((self.latitude + other.latitude) / 2))
        return 111.2 * math.hypot(self.latitude - other.latitude, east)


@dataclass(frozen=True)
class PlaceMatch:
    place: Place | None
    """None if nothing fits, or if several places fit and nothing settles it."""
    candidates: tuple[Place, ...] = ()
    """The choices to offer, best first."""
    doubt: str = ""
    """Empty if sure. Otherwise a sentence on why the place is doubtful, ambiguous or unmatched."""
