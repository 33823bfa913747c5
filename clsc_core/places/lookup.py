"""Finds the places that addresses mean."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

from clsc_core.places.addresses import Address, Place, PlaceMatch
from clsc_core.places.gazetteer import TERRITORIES, Area, Gazetteer, Naming, Town
from clsc_core.places.index import with_index
from clsc_core.places.namesakes import CITY, TOWN, Surroundings, ambiguous, choose, choose_anywhere, offer
from clsc_core.places.postcodes import Postcode, Postcodes
from clsc_core.places.spelling import name_key, one_slip_away, short_name

__all__ = ["Address", "Match", "Place", "locate"]
Match = PlaceMatch

# A postcode agrees with a town that is no further off than this.
_SAME_AREA_KM = 25
_ADD_POSTCODES = ' (add the country\'s GeoNames postal file with "Add postcodes", or with "clsc postcodes")'
_NOTHING = re.compile(r"(?i)n/a|n\.a\.|[\W_]*")
_WITH_POSTCODE = re.compile(r"(?:[A-Z]{1,2}-)?(\d[\d-]{3,9}) (\D.*)|(.*?\D),? (\d[\d-]{3,9})")


def locate(addresses: Sequence[Address]) -> list[PlaceMatch]:
    """A match for each address. Pass all of a network's together: the others can settle a missing country."""
    tidied = [Address(*map(_tidied, astuple(address))) for address in addresses]
    if not tidied:
        return []
    matches = with_index(lambda index: _locate(list(dict.fromkeys(tidied)), Gazetteer(index)))
    return [matches[address] for address in tidied]


def _tidied(cell: str) -> str:
    return "" if _NOTHING.fullmatch(cell.strip()) else " ".join(cell.split())


def _locate(addresses: list[Address], gazetteer: Gazetteer) -> dict[Address, PlaceMatch]:
    parsed = {address: _parse(address, gazetteer) for address in addresses}
    postcodes = Postcodes((each.address.postcode for each in parsed.values()), gazetteer)
    searches = {address: _Search(each, gazetteer, postcodes) for address, each in parsed.items()}
    nowhere = Surroundings(Counter(), gazetteer.continents)
    matches = {address: search.match(nowhere) for address, search in searches.items()}
    countries = {address: searches[address].country(match) for address, match in matches.items()}
    votes = Counter(filter(None, countries.values()))
    votes += _countries_of_postcodes([search for search in searches.values() if not search.key and not search.areas])
    # No address vouches for itself.
    around = {own: Surroundings(votes - Counter([own]), gazetteer.continents) for own in {*countries.values()}}
    for address, search in searches.items():
        if len(search.countries) != 1:
            matches[address] = search.match(around[countries[address]])
    return matches


def _countries_of_postcodes(searches: list["_Search"]) -> Counter[str]:
    """One number may be a postcode anywhere. Many that nearly all exist in one country are that country's."""
    coded = [search for search in searches if search.address.postcode]
    fits = Counter(code.centre.place.country for search in coded for code in search.postcodes)
    return Counter({country: number for country, number in fits.items() if number >= max(10, 0.95 * len(coded))})


@dataclass(frozen=True)
class _Parsed:
    address: Address
    countries: list[Area]
    regions: list[Area]
    """What the region may mean. Without a country, CA is California or Canada."""


def _parse(address: Address, gazetteer: Gazetteer) -> _Parsed:
    """Take apart a cell such as "Chicago, IL 60601", and find the areas that the address names."""
    city, region, postcode, country = astuple(address)
    while city and not gazetteer.towns([name_key(city)] if "," not in city else []):
        if both := _WITH_POSTCODE.fullmatch(city):
            city, postcode = both[2] or both[3], postcode or both[1] or both[4]
        elif not (split := _without_area(city, gazetteer)):
            break
        else:
            city, tail = split
            if region and not country and any(not area.region_code for area in gazetteer.areas(region)):
                country, region = region, ""
            region = region or tail
    named = gazetteer.areas(country)
    countries = [area for area in named if not area.region_code]
    # England is a country to some and a region to others, and a state may stand in the country's column.
    regions = gazetteer.areas(region) or (named if countries in ([], [Area("GB")]) else [])
    if countries:
        territories = [Area(code) for area in countries for code in TERRITORIES.get(area.country, ())]
        own = [area for area in regions if area.region_code and Area(area.country) in countries]
        regions = own or [area for area in regions if area in territories]
    elif any(area.whole for area in regions) and not city:
        regions = [area for area in regions if area.whole]
    return _Parsed(Address(city, region, postcode, country), countries, regions)


def _without_area(city: str, gazetteer: Gazetteer) -> tuple[str, str] | None:
    """The cell's start, and the region or country at its end."""
    for gap in re.finditer(r" ?[,(/] ?| - | ", city):
        start, end = city[: gap.start()], city[gap.end() :].rstrip(")")
        areas = gazetteer.areas(end) if start and "," not in end else []
        if areas and (gap[0] != " " or any(_within(gazetteer.towns([name_key(start)]), areas))):
            return start, end
    return None


def _within(towns: Sequence[Town], areas: Sequence[Area]) -> list[Town]:
    return [town for town in towns if not areas or any(area.holds(town) for area in areas)]


class _Search:
    """One address, with what the gazetteer has for it."""

    def __init__(self, parsed: _Parsed, gazetteer: Gazetteer, postcodes: Postcodes) -> None:
        self.address, self.regions, self.gazetteer = parsed.address, parsed.regions, gazetteer
        self.areas = parsed.regions or parsed.countries
        self.countries = sorted({area.country for area in self.areas})
        self.country_is_unknown = bool(self.address.country) and not gazetteer.areas(self.address.country)
        self.country_is_given = bool(parsed.countries)
        self.key = name_key(self.address.city)
        self.namesakes = gazetteer.towns([self.key])
        territories = [Area(code) for country in self.countries for code in TERRITORIES.get(country, ())]
        wider = self.areas if self.regions else self.areas + territories
        self.towns = _within(self.namesakes, wider)
        self.guess = "" if self.towns or not self.key else self._look_further()
        codes = postcodes.find(self.address.postcode)
        known = {*self.countries, *(area.country for area in territories)}
        self.postcodes = [code for code in codes if code.centre.place.country in known or not known]

    def country(self, match: PlaceMatch) -> str:
        """The country that this address is surely in, if any."""
        if len(self.countries) == 1:
            return self.countries[0]
        return match.place.country if match.place and not match.doubt else ""

    def match(self, around: Surroundings) -> PlaceMatch:
        match = self._with_postcode(self._by_town(around), around) if self.key else self._without_town(around)
        if self.country_is_unknown and match.place and not match.doubt:
            return replace(match, doubt=f"The country {self.address.country} is not known, so the town alone decided.")
        return match

    def _look_further(self) -> str:
        """Find towns that fit less well, and say how."""
        city, countries = self.address.city, [Area(country) for country in self.countries]
        elsewhere = _within(self.namesakes, countries if self.country_is_given else [])
        if elsewhere and elsewhere[0].place.population >= CITY and elsewhere[0].naming != Naming.ALTERNATE:
            self.towns = elsewhere
            return f"No place called {city} is known in {self.address.region or self.address.country}."
        if 4 <= len(self.key) <= 40:
            near = _within(self.gazetteer.towns(one_slip_away(self.key)), self.areas)
            self.towns = [town for town in near if town.is_named(CITY)]
            if self.towns:
                return f"No place called {city} was found{self._where()}, but one is spelt nearly so."
        # Berlin-Spandau, Paris Cedex 08 and Praha 4 begin with their town.
        starts = [city[: gap.start()] for gap in re.finditer(r"[ ,/(-]+", city[:80])]
        for start in (short_name(city), *reversed(starts)):
            towns = _within(self.gazetteer.towns([name_key(start)]), self.areas) if len(start) > 3 else []
            self.towns = [town for town in towns if town.naming == Naming.OWN or town.place.population >= CITY]
            if self.towns:
                return f"No place called {city} was found{self._where()}, only {start}."
        return ""

    def _where(self) -> str:
        named = self.address.region if self.regions and self.address.region else self.address.country
        return f" in {named}" if self.areas else ""

    def _by_town(self, around: Surroundings) -> PlaceMatch:
        city = self.address.city
        if areas := self._areas_meant():
            centre = self._centre(areas, around)
            return replace(centre, candidates=centre.candidates + offer(self.towns))
        if not self.towns:
            centres = tuple(self.gazetteer.centre(area) for area in self.areas[:1])
            return PlaceMatch(
                None, offer(self.namesakes) + centres, f"No place called {city} was found{self._where()}."
            )
        is_settled = len(self.countries) == 1 or (self.countries and len({t.place.country for t in self.towns}) == 1)
        match = choose(city, self.towns) if is_settled else choose_anywhere(city, self.towns, around)
        if self.guess:
            doubt = self.guess if match.place else f"No place called {city} was found{self._where()}."
            return PlaceMatch(match.place, tuple(dict.fromkeys(match.candidates + offer(self.namesakes)[:5])), doubt)
        return match

    def _areas_meant(self) -> list[Area]:
        """Texas in the city's column is the state, and not a village that has the name too."""
        least = {Naming.OWN: TOWN, Naming.SHORT: 10 * CITY, Naming.ALTERNATE: CITY}
        is_town = not self.guess and any(self.regions or t.place.population >= least[t.naming] for t in self.towns)
        if is_town or len(self.key) < 4:
            return []
        areas = self.gazetteer.areas(self.address.city)
        return [area for area in areas if area.whole and (area.country in self.countries or not self.countries)]

    def _agreed(self, code: Postcode) -> Place | None:
        """The postcode's own place if it serves the town, or else the namesake next to it."""
        if not self._is_in_region(code.centre):
            return None
        if self.key in code.served:
            return code.served[self.key]
        towns = [town for town in self.towns if town.is_named(CITY)] or self.towns
        near = (town.place for town in towns if town.place.km_to(code.centre.place) <= _SAME_AREA_KM)
        return None if self.guess else next(near, None)

    def _is_in_region(self, town: Town) -> bool:
        return not town.region_code or bool(_within([town], self.regions))

    def _with_postcode(self, match: PlaceMatch, around: Surroundings) -> PlaceMatch:
        agreed = list(filter(None, map(self._agreed, self.postcodes)))
        # Without a country, a village abroad may have the name and the number by chance.
        if agreed and (self.countries or match.doubt or (match.place and match.place.country == agreed[0].country)):
            return PlaceMatch(agreed[0], tuple(dict.fromkeys((*agreed, *match.candidates))))
        # Without a country, five digits may be the postcode of any.
        likely = {*self.countries} if len(self.countries) == 1 else {*around.main_countries}
        likely = {match.place.country} if match.place else likely
        place = next((code.centre.place for code in self.postcodes if code.centre.place.country in likely), None)
        if place is None:
            return match
        says = f"The postcode {self.address.postcode} is that of {place.label}"
        if match.place and self.guess and match.place.km_to(place) <= _SAME_AREA_KM:
            return match
        if not self.towns:
            doubt = f"{says}, but no place called {self.address.city} was found."
            return PlaceMatch(place, (place, *match.candidates), doubt)
        choices = (*match.candidates[:1], place, *match.candidates[1:])
        return PlaceMatch(match.place, choices, f"{says}, not of {self.address.city}.")

    def _without_town(self, around: Surroundings) -> PlaceMatch:
        code, towns = self.address.postcode, [each.centre for each in self.postcodes]
        towns = around.circles(towns)[0] or towns
        if len(towns) > 1:
            return replace(ambiguous(code, towns), doubt=f"Several countries have the postcode {code}.")
        if towns:
            place, doubt = towns[0].place, ""
            if not self._is_in_region(towns[0]):
                doubt = f"The postcode {code} is that of {place.label}, which is not in {self.address.region}."
            elif not self.countries and place.country not in around.main_countries:
                doubt = f"No country is given, so {code} was taken as a postcode of {place.country}."
            return PlaceMatch(place, (place,), doubt)
        if code and not self.regions:
            advice = "" if self.countries == ["US"] else _ADD_POSTCODES
            centres = tuple(self.gazetteer.centre(area) for area in self.areas)
            return PlaceMatch(None, centres, f"The postcode {code} is not known{advice}.")
        if self.areas:
            return self._centre(self.areas, around)
        label = self.address.label
        return PlaceMatch(None, (), f"No region or country called {label} is known." if label else "No place is given.")

    def _centre(self, areas: list[Area], around: Surroundings) -> PlaceMatch:
        areas = [area for area in areas if area.whole] or areas
        centres = sorted(map(self.gazetteer.centre, areas), key=lambda place: -place.population)
        likely = [place for place in centres if place.country in around.main_countries] or centres
        choices = tuple(dict.fromkeys(likely + centres))
        if len(likely) > 1:
            return PlaceMatch(None, choices, f"Several regions or countries are called {self.address.label}.")
        return PlaceMatch(
            likely[0], choices, f"No town is known, so this is the centre of population of {likely[0].name}."
        )
