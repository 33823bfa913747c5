"""Coordinates in the table `sites`.

The column `found_for` records an address and the coordinates found for it, as in "Lyon, FR (45.75, 4.85)", with a
question mark while they are doubtful. So they are renewed when the address changes, and typed ones are left alone.
The table may be as a planner left it, with errors and with text among its numbers.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from clsc_core.places.addresses import Address, Place, PlaceMatch
from clsc_core.places.lookup import locate
from clsc_core.places.namesakes import TOWN
from clsc_core.tables.cells import as_text, name_key
from clsc_core.tables.format import ADDRESS_COLUMNS

Points = Mapping[str, tuple[float, float]]

_RECORD = re.compile(r"(.*?) ?\((-?\d+\.?\d*), (-?\d+\.?\d*)\) ?(\??)")
_WRITTEN = ("latitude", "longitude", "found_for")
_READ = ("site", "role", "period", "x", "y", *_WRITTEN, *ADDRESS_COLUMNS)
# So many placed sites are enough to tell which countries a network is in.
_MOST_WITNESSES = 200
_FIVE_DIGITS = ("US", "DE", "FR", "IT", "ES", "FI", "MX", "TR")


@dataclass
class _Site:
    row: int  # the position of the row that takes its coordinates
    address: Address
    is_pinned: bool  # by coordinates that the planner gave
    point: tuple[float, float] | None = None  # found earlier, for this address
    is_doubtful: bool = False
    is_stale: bool = False

    @property
    def lacks_coordinates(self) -> bool:
        return not self.is_pinned and self.point is None


@dataclass(frozen=True)
class Placing:
    """The table with the coordinates that were found, and what is known of each site."""

    table: pd.DataFrame
    matches: dict[str, PlaceMatch] = field(default_factory=dict)  # of the sites that were looked up just now
    _sites: dict[str, _Site] = field(default_factory=dict)

    def row_of(self, site: str) -> int:
        return int(self.table.index[self._sites[site].row])

    def address_of(self, site: str) -> Address:
        return self._sites[site].address

    @property
    def has_places(self) -> bool:
        return bool(self.matches) or any(site.point for site in self._sites.values())

    @property
    def doubtful(self) -> list[str]:
        return [name for name, site in self._sites.items() if site.point and site.is_doubtful]

    @property
    def unplaced(self) -> list[str]:
        return [name for name, match in self.matches.items() if match.place is None]

    def for_review(self) -> dict[str, tuple[Address, PlaceMatch]]:
        """Each site that is placed by name, or should be. Only the doubtful ones are looked up again."""
        again = _look_up(
            {name: self.address_of(name) for name in self.doubtful if name not in self.matches}, self._sites
        )
        reviewed = {}
        for name, site in self._sites.items():
            if name in self.matches:
                reviewed[name] = site.address, self.matches[name]
            elif site.point:
                match = again.get(name, PlaceMatch(None))
                same = (each for each in match.candidates if (each.latitude, each.longitude) == site.point)
                place = next(same, Place(site.address.label or name, "", "", *site.point, 0))
                doubt = (match.doubt or "It was doubtful when it was found.") if site.is_doubtful else ""
                reviewed[name] = (
                    site.address,
                    PlaceMatch(place, tuple(dict.fromkeys((place, *match.candidates))), doubt),
                )
        return reviewed


def place_sites(table: pd.DataFrame, needed: Collection[str] = (), towns: Collection[str] = ()) -> Placing:
    """Find the sites that have a city or a postcode and no coordinates.

    A region or a country is often just a group, so it places only the sites whose distances are `needed`. `towns` are
    the sites whose names stood in a column of cities.
    """
    filled = [name for name in ("city", "postcode", "found_for") if name in table and table[name].notna().any()]
    if not needed and not any(name == "found_for" or _lacks_latitude(table, name) for name in filled):
        return Placing(table)
    sites, may_place = _read(table)
    cells = {site.row: dict.fromkeys(_WRITTEN) for site in sites.values() if site.is_stale}
    wanted = {
        name: site.address
        for name, site in sites.items()
        if may_place and site.lacks_coordinates and (site.address.city or site.address.postcode or name in needed)
    }
    for name in _named_after_towns(wanted, towns, sites):
        wanted[name] = sites[name].address = replace(wanted[name], city=name)
        cells.setdefault(sites[name].row, {})["city"] = name
    matches = _look_up({name: address for name, address in wanted.items() if address.label}, sites)
    for name, match in matches.items():
        if match.place:
            site, written = sites[name], cells.setdefault(sites[name].row, {})
            if match.place.country in _FIVE_DIGITS and re.fullmatch(r"\d{3,4}", code := site.address.postcode):
                site.address = replace(site.address, postcode=code.zfill(5))
                written["postcode"] = site.address.postcode
            site.point, site.is_doubtful = (match.place.latitude, match.place.longitude), bool(match.doubt)
            written |= found_cells(site.address, site.point, site.is_doubtful)
    return Placing(_with_cells(table, cells), matches, sites)


def with_chosen(table: pd.DataFrame, points: Points) -> pd.DataFrame:
    """With the places that the planner chose. They hold until the address changes."""
    sites, _ = _read(table)
    chosen = {name: site for name, site in sites.items() if name in points and not site.is_pinned}
    return _with_cells(table, {site.row: found_cells(site.address, points[name]) for name, site in chosen.items()})


def _lacks_latitude(table: pd.DataFrame, column: str) -> bool:
    return "latitude" not in table or bool((table[column].notna() & table["latitude"].isna()).any())


def _read(table: pd.DataFrame) -> tuple[dict[str, _Site], bool]:
    """The declared sites, and whether found coordinates can stand beside those that the table has."""
    rows_of: dict[str, list[tuple[int, dict[str, str]]]] = {}
    for position, values in enumerate(table.reindex(columns=_READ).to_numpy(object, na_value=None)):
        row = {name: as_text(value).strip() for name, value in zip(_READ, values, strict=True)}
        rows_of.setdefault(name_key(row["site"]), []).append((position, row))
    sites, may_place = {}, True
    for rows in rows_of.values():
        pinning = [position for position, row in rows if row["latitude"] or row["longitude"]]
        whole = [(position, row) for position, row in rows if not row["period"]]
        declaring = next((row for _, row in whole if row["role"] and row["site"]), None)
        # A plane does not mix with the globe, and a site's own coordinates would override those of its role or group.
        may_place &= not any(row["x"] or row["y"] for _, row in rows) and bool(declaring or not pinning)
        if declaring is None:
            continue
        address = Address(**{name: next((row[name] for _, row in whole if row[name]), "") for name in ADDRESS_COLUMNS})
        position, row = max(whole, key=lambda each: [bool(each[1][name]) for name in ("found_for", *ADDRESS_COLUMNS)])
        site = sites[declaring["site"]] = _Site(position, address, bool(pinning))
        record = _RECORD.fullmatch(row["found_for"])
        if record and _is_same(row["latitude"], record[2]) and _is_same(row["longitude"], record[3]):
            site.is_pinned = pinning != [position]
            site.is_stale = name_key(record[1]) != name_key(address.label)
            if not site.is_stale:
                site.point, site.is_doubtful = (float(record[2]), float(record[3])), bool(record[4])
    return sites, may_place


def _is_same(typed: str, recorded: str) -> bool:
    try:
        return abs(float(typed) - float(recorded)) < 1e-4
    except ValueError:
        return False


def _named_after_towns(wanted: Mapping[str, Address], towns: Collection[str], sites: dict[str, _Site]) -> list[str]:
    """The site Lyon in France is in that town, and not at the country's centre."""
    vague = {name: address for name, address in wanted.items() if not address.city and not address.postcode}
    tried = {name: replace(address, city=name) for name, address in vague.items() if address.label}
    matches = _look_up({name: address for name, address in tried.items() if name not in towns}, sites)
    return [name for name in vague if name in towns or (name in matches and _is_town(name, matches[name]))]


def _is_town(name: str, match: PlaceMatch) -> bool:
    if not match.candidates or match.candidates[0].population < TOWN:
        return False
    is_ambiguous = match.place is None and name_key(match.candidates[0].name) == name_key(name)
    return is_ambiguous or not match.doubt


def _look_up(wanted: Mapping[str, Address], sites: Mapping[str, _Site]) -> dict[str, PlaceMatch]:
    others = []
    if not all(address.country for address in wanted.values()):
        others = [site.address for name, site in sites.items() if name not in wanted and site.address.label]
    witnesses = others[:: len(others) // _MOST_WITNESSES + 1]
    return dict(zip(wanted, locate([*wanted.values(), *witnesses]), strict=False))


def found_cells(address: Address, point: tuple[float, float], is_doubtful: bool = False) -> dict[str, object]:
    north, east = (f"{value:.6f}".rstrip("0").rstrip(".") for value in point)
    record = f"{address.label} ({north}, {east}){'?' if is_doubtful else ''}"
    return {"latitude": float(north), "longitude": float(east), "found_for": record.strip()}


def _with_cells(table: pd.DataFrame, cells: Mapping[int, Mapping[str, object]]) -> pd.DataFrame:
    columns = {}
    for name in (*_WRITTEN, "city", "postcode"):
        if new := {row: each[name] for row, each in cells.items() if name in each}:
            values = table[name].tolist() if name in table else [None] * len(table)
            values = [new.get(row, value) for row, value in enumerate(values)]
            if name in ("latitude", "longitude") and not any(isinstance(value, str) for value in values):
                columns[name] = pd.Series(values, table.index, float)
            else:
                columns[name] = pd.Series([as_text(value) or None for value in values], table.index, "str")
    return table.assign(**columns) if columns else table
