"""Chooses among the towns that share a name, by their size and by where the other addresses are."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from clsc_core.places.addresses import Place, PlaceMatch
from clsc_core.places.gazetteer import Naming, Town
from clsc_core.wording import listing

CITY = 100_000
TOWN = 15_000
_VILLAGE = 5_000
_MOST_CHOICES = 25
# Namesakes this close are one place, such as a town and its municipality.
_SAME_PLACE_KM = 12


class Surroundings:
    """The countries of a network's other addresses."""

    def __init__(self, countries: Counter[str], continents: Mapping[str, str]) -> None:
        self._countries, self.count = countries, countries.total()
        by_continent: Counter[str] = Counter()
        for country, number in countries.items():
            by_continent[continents.get(country, "")] += number
        self._continent_of = continents
        self._continents = {each for each, number in by_continent.items() if number >= self.count / 10}
        self._main_continent = {each for each, number in by_continent.items() if number >= self.count * 2 / 3}
        self.main_countries = {each for each, number in countries.items() if number >= self.count / 4}

    def circles(self, towns: Sequence[Town]) -> tuple[list[Town], list[Town]]:
        """Those in the network's main countries, and those on its main continent."""
        return (
            [town for town in towns if town.place.country in self.main_countries],
            [town for town in towns if self._continent_of.get(town.place.country) in self._main_continent],
        )

    def are_nearly_all_in(self, country: str) -> bool:
        return self._countries[country] >= 0.8 * self.count

    def is_far(self, town: Town) -> bool:
        return self.count > 0 and self._continent_of.get(town.place.country) not in self._continents


def choose(name: str, towns: Sequence[Town]) -> PlaceMatch:
    """Among towns that fit the address equally well, given the largest first."""
    named = [town for town in towns if town.naming != Naming.ALTERNATE]
    if named:
        # Alternate names include nicknames and names long given up, so only a far larger city's is a rival.
        least = max(CITY, 10 * named[0].place.population)
        towns = [town for town in towns if town.is_named(least)]
    best = towns[0]
    rivals = [town for town in towns if town.place.km_to(best.place) > _SAME_PLACE_KM]
    if best.place.population >= CITY and best.naming == Naming.OWN:
        # An address in a small district names its city, so Hamm is not the part of Hamburg.
        rivals = [town for town in rivals if not town.is_district or 3 * town.place.population > best.place.population]
    if not rivals:
        # Names in other scripts are alternate ones too, but those are no slips of the pen.
        is_weak = not best.is_named(_VILLAGE) and name.isascii()
        return found(best, towns, f"{name} is only another name of {best.place.label}." if is_weak else "")
    size, rival = best.place.population, rivals[0]
    if best.naming == Naming.ALTERNATE and named and named[0] in rivals:
        if size < 100 * rival.place.population:
            return ambiguous(name, towns)
        return found(
            best, towns, f"{name} is another name of {best.place.label}, but there is also {rival.place.label}."
        )
    is_large = rival.naming == Naming.OWN and rival.place.population >= CITY / 2
    if size < (20 if is_large else 10) * max(rival.place.population, 500):
        return ambiguous(name, towns)
    if size < TOWN:
        return found(best, towns, f"This is the largest place called {name}, but there is also {rival.place.label}.")
    return found(best, towns)


def choose_anywhere(name: str, towns: Sequence[Town], around: Surroundings) -> PlaceMatch:
    """For an address that leaves its country open."""
    overall = choose(name, towns)
    largest = max((town.place.population for town in towns if town.naming != Naming.ALTERNATE), default=0)
    # Valence is also called Valencia, but that must not win it the name in a French network.
    least = max(CITY, largest) if largest else 0
    at_home, on_continent = around.circles([town for town in towns if town.is_named(least)])
    for circle in (at_home, on_continent):
        match = choose(name, circle) if circle else None
        if match and match.candidates[0].population * 30 >= largest:
            choices = tuple(dict.fromkeys(match.candidates + overall.candidates))[:_MOST_CHOICES]
            doubt, other = match.doubt, overall.candidates[0]
            if match.place and not doubt and match.place != other:
                is_outdone = any(town.place == other and not around.is_far(town) for town in towns)
                if around.count == 1 or (is_outdone and not around.are_nearly_all_in(match.place.country)):
                    doubt = f"No country is given. The other places point to this one, but there is also {other.label}."
            return PlaceMatch(match.place, choices, doubt or _weak(name, match, circle))
    if overall.place is None:
        return overall
    best = next(town for town in towns if town.place == overall.place)
    if around.is_far(best):
        if around.count > 2 and any(town.naming == Naming.OWN and town.place.population for town in at_home):
            return ambiguous(name, [best, *at_home])
        if best.naming == Naming.ALTERNATE and best.place.population < 5 * CITY:
            doubt = f"{name} is only another name of {best.place.label}, which is far from the other places."
            return PlaceMatch(None, overall.candidates, doubt)
        if best.place.population < CITY:
            return found(best, towns, f"No country is given, and {best.place.label} is far from the other places.")
    return PlaceMatch(overall.place, overall.candidates, overall.doubt or _weak(name, overall, towns))


def _weak(name: str, match: PlaceMatch, towns: Sequence[Town]) -> str:
    best = next((town for town in towns if town.place == match.place), None)
    if best and best.naming == Naming.ALTERNATE and best.place.population < CITY / 2:
        return f"No country is given, and {name} is only another name of {best.place.label}."
    return ""


def found(best: Town, towns: Iterable[Town], doubt: str = "") -> PlaceMatch:
    return PlaceMatch(best.place, offer([best, *towns]), doubt)


def ambiguous(name: str, towns: Iterable[Town]) -> PlaceMatch:
    places = offer(towns)
    labels = list(dict.fromkeys(f"{place.name} ({place.label.partition(', ')[2]})" for place in places))
    examples = f", such as {listing(labels[:3])}" if len(labels) > 1 else ""
    return PlaceMatch(None, places, f"Several places are called {name}{examples}.")


def offer(towns: Iterable[Town]) -> tuple[Place, ...]:
    return tuple(dict.fromkeys(town.place for town in towns))[:_MOST_CHOICES]
