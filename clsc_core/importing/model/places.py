"""All sites and customers in one table, with their coordinates."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account, Blank
from clsc_core.importing.model.customers import addresses_of, customers_from, spellings_in
from clsc_core.importing.model.naming import FreeNames
from clsc_core.importing.model.own_sites import town_in_name
from clsc_core.importing.records.lines import POSITION
from clsc_core.importing.records.lists import PLACE
from clsc_core.network.resolve.distances import km_over_chord, unit_axes
from clsc_core.places.addresses import CREDIT, Address, PlaceMatch
from clsc_core.places.lookup import locate
from clsc_core.places.sites import found_cells
from clsc_core.tables.format import CUSTOMER
from clsc_core.wording import count, listing

PLACES = "Places"
_MOST_LISTED = 8
Point = tuple[float, float]
_LIMITS = {"latitude": 90, "longitude": 180}


@dataclass(frozen=True)
class Located:
    # The company's own sites come first. `land` and `state` are the gazetteer's, for a rate card's zones.
    sites: pd.DataFrame
    matches: dict[str, tuple[Address, PlaceMatch]]  # of those that have no coordinates in the files
    corrected: dict[str, Point]


def place_key(name: str, coordinate: str) -> str:
    return f"{coordinate}/{name}"


def unit_vectors(sites: pd.DataFrame) -> np.ndarray:
    return np.column_stack(unit_axes(*sites[list(POSITION)].to_numpy(float).T))


def km_between(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return km_over_chord(np.linalg.norm(one - other, axis=-1))


def place_all(
    lines: pd.DataFrame, own: pd.DataFrame, listed: pd.DataFrame, names: FreeNames, account: Account
) -> Located:
    """Gives the lines to customers their `end`."""
    spelling, spellings = spellings_in(lines, listed)
    own, spellings = _with_possible_positions(own), _with_possible_positions(spellings)
    addresses = addresses_of(own) + addresses_of(spellings)
    # Where the files have no addresses at all, a name such as "DC Kassel" or "Lyon" is all there is to go by.
    bare = [at for at, each in enumerate(addresses) if not each.label]
    texts = [*own["name"], *spellings["customer_name"].mask(spellings["customer_name"] == "", spellings["customer"])]
    has_towns = any(each.label for each in addresses[len(own) :]) or spellings["latitude"].notna().any()
    guessed = [at for at in bare if (np.isnan(own["latitude"].iloc[at]) if at < len(own) else not has_towns)]
    for at in guessed:
        addresses[at] = Address(town_in_name(texts[at]))
    matches = locate(addresses) if any(each.label for each in addresses) else [PlaceMatch(None)] * len(addresses)
    _doubt_guesses(matches, guessed, len(own))
    customer, customers = customers_from(spellings, matches[len(own) :], account)
    lines["end"] = np.where(spelling >= 0, np.append(customer, 0)[spelling] + len(own), lines["end"]).astype(np.int32)
    own = own.assign(match=pd.Series(matches[: len(own)], dtype=object), zone="")
    sites = pd.concat([own, customers.assign(role=CUSTOMER)], ignore_index=True)
    sites["name"] = [names.take(each.name, each.role, each.site) for each in sites.itertuples()]
    return _with_coordinates(sites, account)


def _with_possible_positions(frame: pd.DataFrame) -> pd.DataFrame:
    """Systems write 0, 0 where they do not know."""
    fits = (
        (frame["latitude"].abs() <= 90) & (frame["longitude"].abs() <= 180) & (frame[list(POSITION)] != 0).any(axis=1)
    )
    return frame.assign(**{name: frame[name].where(fits) for name in POSITION})


def _doubt_guesses(matches: list[PlaceMatch], guessed: list[int], own: int) -> None:
    sure = {at for at in guessed if matches[at].place and not matches[at].doubt}
    customers = [at for at in guessed if at >= own]
    # A few firms are called like a town by chance.
    are_towns = len(sure.intersection(customers)) > 0.8 * len(customers)
    for at in guessed:
        if at in sure and (at < own or are_towns):
            doubt = "The files give no address, so the town in its name was taken." if at < own else ""
            matches[at] = replace(matches[at], doubt=doubt)
        else:
            matches[at] = PlaceMatch(
                None, matches[at].candidates if at < own or are_towns else (), "No place is given."
            )


def _with_coordinates(sites: pd.DataFrame, account: Account) -> Located:
    looked_up = sites["latitude"].isna()
    places = [match.place for match in sites["match"]]
    for name, figure in (("land", "country"), ("state", "region")):
        sites[name] = [getattr(place, figure, "") for place in places]
    for name in POSITION:
        sites[name] = sites[name].fillna(pd.Series([getattr(place, name, np.nan) for place in places], dtype=float))
    corrected = {}
    for at, name in sites["name"].items():
        if any(place_key(name, each) in account.answers for each in POSITION):
            latitude, longitude = (blank.number for blank in _blanks(name, account))
            if abs(latitude) <= 90 and abs(longitude) <= 180:
                corrected[name] = latitude, longitude
                sites.loc[at, list(POSITION)] = corrected[name]
            else:
                text = f"{name} needs a latitude from −90 to 90 and a longitude from −180 to 180."
                account.ask(PLACES, text, *_blanks(name, account))
    rows = sites[looked_up]
    matches = {
        row.name: (Address(*(getattr(row, name) for name in PLACE)), row.match) for row in rows.itertuples(index=False)
    }
    sites["found_for"] = [
        _record(*matches[name], corrected.get(name)) if name in matches else "" for name in sites["name"]
    ]
    _report(sites, matches, corrected, account)
    return Located(sites.drop(columns="match"), matches, corrected)


def _record(address: Address, match: PlaceMatch, chosen: Point | None) -> str:
    """It makes the coordinates follow an address that is edited later."""
    point = chosen or (match.place and (match.place.latitude, match.place.longitude))
    return (
        str(found_cells(address, point, bool(match.doubt) and not chosen)["found_for"])
        if point and address.label
        else ""
    )


def _blanks(name: str, account: Account) -> list[Blank]:
    return [account.number(place_key(name, each), f"{name}: {each}", None, -_LIMITS[each]) for each in POSITION]


def _report(
    sites: pd.DataFrame, matches: dict[str, tuple[Address, PlaceMatch]], corrected: dict[str, Point], account: Account
) -> None:
    is_customer, is_placed = sites["role"] == CUSTOMER, sites["latitude"].notna()
    text = (
        f"{(is_customer & is_placed).sum():,} of {count(is_customer.sum(), 'customer')} and "
        f"{(~is_customer & is_placed).sum():,} of {count((~is_customer).sum(), 'site')} are placed."
    )
    account.assume(PLACES, f"{text} {CREDIT}" if any(match.place for _, match in matches.values()) else text)
    open_ones = {name: match for name, (_, match) in matches.items() if name not in corrected}
    doubtful = {
        name: f"{match.place.label}. {match.doubt}" for name, match in open_ones.items() if match.place and match.doubt
    }
    unplaced = {name: match for name, match in open_ones.items() if not match.place}
    for name, where in list(doubtful.items())[:_MOST_LISTED]:
        account.assume(PLACES, f"{name} is put at {where}", *_blanks(name, account))
    if len(doubtful) > _MOST_LISTED:
        account.assume(PLACES, f"Also in doubt: {listing(list(doubtful)[_MOST_LISTED:])}.")
    for name, match in list(unplaced.items())[:_MOST_LISTED]:
        choices = [
            f"{each.label} ({each.latitude:.3f}, {each.longitude:.3f})" for each in match.candidates[:3] if each.region
        ]
        offer = f" It may be {' or '.join(choices)}." if choices else ""
        text = f"Where is {name}? {match.doubt or 'No place is given.'}{offer} Until you say, it keeps today's lanes."
        account.lack(PLACES, text, *_blanks(name, account))
    if len(unplaced) > _MOST_LISTED:
        account.lack(PLACES, f"Also without a place: {listing(list(unplaced)[_MOST_LISTED:])}.")
