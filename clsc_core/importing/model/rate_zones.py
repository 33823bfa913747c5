"""The sites that a rate card means by a zone, a country, a state or a postcode."""

import re

import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.model.naming import FreeNames
from clsc_core.importing.records.card_headers import zone_key
from clsc_core.importing.sources.source import id_key
from clsc_core.places.addresses import Address
from clsc_core.places.lookup import locate
from clsc_core.tables.format import ENDS
from clsc_core.wording import listing

_ANYWHERE = r"(?i)(all|any|\*|other|others|rest\b.*|elsewhere|alle|sonstige|autres)"


def _members(texts: list[str], sites: pd.DataFrame, by: tuple[str, ...]) -> dict[str, list[int]]:
    """By the one of the sites' columns that most of the texts fit: DE is Germany in one card, Delaware in another."""
    parts = {text: [text, *filter(None, map(str.strip, re.split(r"[,;/]", text)))] for text in texts}
    every = sorted({part for own in parts.values() for part in own})
    lands = sites["land"][sites["land"] != ""]
    keys = {name: {part: zone_key(part) for part in every} for name in by}
    if len(lands):
        for name, figure, addresses in (
            ("land", "country", [Address(country=part) for part in every]),
            ("state", "region", [Address(region=part, country=lands.mode()[0]) for part in every]),
        ):
            places = (match.place for match in locate(addresses))
            keys[name] = {part: id_key(getattr(place, figure, "")) for part, place in zip(every, places, strict=True)}
    best: dict[str, list[int]] = {}
    for name, key_of in keys.items():
        index = sites.groupby(sites[name].map(zone_key)).groups
        found = {
            text: sorted({at for part in own if key_of[part] for at in index.get(key_of[part], ())})
            for text, own in parts.items()
        }
        if name == "postcode":
            found = {text: list(sites.index[sites[name].str.startswith(tuple(own))]) for text, own in parts.items()}
        found = {text: members for text, members in found.items() if members}
        best = found if len(found) > len(best) else best
    return best


def with_zones(sites: pd.DataFrame, zones: pd.DataFrame) -> pd.DataFrame:
    """Each site's `zone`, from a list of the states, countries or postcodes in each."""
    zone = sites["zone"].copy()
    for column in ("postcode", "region", "country"):
        named = zones[zones[column] != ""]
        found = _members(list(named[column].unique()), sites, (column,)) if len(named) else {}
        for row in named.sort_values(column, key=lambda texts: -texts.str.len()).itertuples():
            members = found.get(getattr(row, column), [])
            zone[members] = zone[members].replace("", row.zone)
    return sites.assign(zone=zone)


def card_on_sites(
    card: pd.DataFrame, sites: pd.DataFrame, names: FreeNames, account: Account
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The card with a site's or a group's name at each end, and those groups."""
    groups = []
    for end in ENDS:
        texts = [each for each in card[end].unique() if each and not re.fullmatch(_ANYWHERE, each)]
        able = sites if end == "destination" else sites[sites["role"] != "customer"]
        by = ("zone", "site", "name", "city", "region", "country", "postcode")
        found = _members(texts, able, by) if texts else {}
        meant = {text: "" for text in card[end].unique() if text not in texts}
        for text, members in found.items():
            if len(members) == 1:
                meant[text] = sites["name"][members[0]]
            else:
                meant[text] = names.take(f"rates {'from' if end == 'origin' else 'to'} {text}")
                groups.append(pd.DataFrame({"group": meant[text], "member": sites["name"][members]}))
        if lost := [each for each in texts if each not in found]:
            text = f"No site or customer lies in the rate card's {end} {listing(lost)}, so those rates are not used."
            (account.assume if found else account.lack)("Freight", text)
        card = card[card[end].isin(list(meant))].assign(**{end: lambda rows, e=end, m=meant: rows[e].map(m)})
    return card, pd.concat([pd.DataFrame(columns=["group", "member"]), *groups], ignore_index=True)
