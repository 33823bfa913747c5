"""The roles that a header or a file's name speaks of, as `plant_id` and `transport_depot_client` do."""

from clsc_core.reading.recognition.layout import Sheet
from clsc_core.reading.recognition.meaning import Shape, matches_of
from clsc_core.reading.vocabulary.aliases import identifiers
from clsc_core.tables.format import CUSTOMER
from clsc_core.tables.roles import family_of
from clsc_core.tables.words import keyed, phrase_key, words_in

_CUSTOMER_WORDS = keyed({CUSTOMER: "store, shop, market"})
# Beside a role in the header of a column of names.
_NAMING = keyed({"": "id, name, code, no, nr, number, index, from, to, center, site, location, facility, zone"})
_FACILITY = keyed({"": identifiers("facility, site")})
_LANE_FIGURES = {"unit_cost", "cost_per_km", "distance"}
_MOST_HEADERS = 30


def roles_in(text: str) -> list[str]:
    """The usual word for each, in the order in which they stand."""
    words = words_in(text)[:12]
    found = []
    while words:
        pair = family_of(" ".join(words[:2])) if len(words) > 1 else None
        found.append(pair or family_of(words[0]) or _CUSTOMER_WORDS.get(phrase_key(words[:1])))
        words = words[2 if pair else 1 :]
    return list(dict.fromkeys(filter(None, found)))


def role_heading(header: str) -> str | None:
    """`Depot No` heads the names of depots, but `Depot 1` is one of them, and `Depot cost` a figure."""
    words = [word for word in words_in(header) if phrase_key([word]) not in _NAMING]
    return family_of(header) or family_of(" ".join(words)) or _CUSTOMER_WORDS.get(phrase_key(words))


def ends_by_role(sheet: Sheet) -> list[int]:
    """The two columns of a list of lanes that are headed by roles alone, such as Plant and Depot."""
    if not sheet.is_inferred_from or len(sheet.headers) > _MOST_HEADERS:
        return []
    places = [place for place, header in enumerate(sheet.headers) if role_heading(header)]
    if [role_heading(sheet.headers[place]) for place in places] == [CUSTOMER]:
        places = sorted(
            places + [place for place, header in enumerate(sheet.headers) if phrase_key(words_in(header)) in _FACILITY]
        )
    if len(places) != 2:
        return []
    found = {match.column for match in matches_of(sheet, Shape("lanes")) if match}
    if not found & _LANE_FIGURES or found & {"origin", "destination"}:
        return []
    is_turned = "to" in words_in(sheet.headers[places[0]]) or "from" in words_in(sheet.headers[places[1]])
    return places[::-1] if is_turned else places


def roles_at_ends(sheet: Sheet) -> frozenset[str | None]:
    return frozenset(role_heading(sheet.headers[place]) for place in ends_by_role(sheet))
