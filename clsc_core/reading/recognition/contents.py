"""Tell a column by its cells, where its header does not: it holds names that other tables declare, or periods."""

from collections.abc import Sequence

from clsc_core.reading.files.choices import IGNORE
from clsc_core.reading.recognition.meaning import ACROSS, Meaning, Rank, Shape, Use, matches_of
from clsc_core.reading.recognition.names import Names, keys_in
from clsc_core.reading.recognition.tables import is_marked_unused
from clsc_core.tables.cells import header_key
from clsc_core.tables.format import TABLES
from clsc_core.tables.roles import family_of
from clsc_core.tables.schema import CellKind

_ENDS = ("origin", "destination")


def name_by_cells(meaning: Meaning, shape: Shape, names: Names) -> None:
    """Give each key of the table that no header names to the column that holds such names."""
    if shape.cells or shape.table in ("sites", "settings", "scenarios"):
        return
    for key in TABLES[shape.table].keys:
        kind = shape.columns[key].kind
        if key == "customer":
            _find_customers(meaning, names)
        elif kind in (CellKind.SITE, CellKind.PRODUCT, CellKind.PERIOD, CellKind.MODE) and not meaning.has(key):
            _find(meaning, key, kind, names)


def find_demand(meanings: Sequence[Meaning], names: Names) -> Meaning | None:
    """Where there is no demand, the one unknown file that has a quantity beside the customers' names."""
    unknown = [each for each in meanings if each.shape is None and each.rank is Rank.BY_COLUMNS]
    if any(each.holds_demand for each in meanings) or not unknown:
        return None
    customers = names.customers()
    fitting = [each for each in unknown if _may_be_demand(each, customers)]
    return fitting[0] if len(fitting) == 1 else None


def _may_be_demand(meaning: Meaning, customers: set[str]) -> bool:
    sheet = meaning.sheet
    if is_marked_unused(sheet):
        return False
    if not any(match and match.column == "quantity" for match in matches_of(sheet, Shape("demand"))):
        return False
    in_words = (place for place in sheet.body if not sheet.holds_numbers(place))
    return any(_holds(meaning, place, customers, are_places=False) for place in in_words)


def _find(meaning: Meaning, key: str, kind: CellKind, names: Names) -> None:
    places = meaning.unknown_places()
    if not places:
        return
    known = names.known(meaning, kind)
    fitting = [place for place in places if _holds(meaning, place, known, kind is CellKind.SITE)]
    if key not in _ENDS:
        # Small numbers are the names of some sites or periods by mere chance.
        fitting = [place for place in fitting if not meaning.sheet.holds_numbers(place)]
    elif not any(map(meaning.has, _ENDS)) and len(fitting) == 2:
        # A lane is written from left to right, and customers are rarely its start.
        starts_at_customers = keys_in(meaning.sheet.body[fitting[0]]) <= names.customers()
        fitting = [] if starts_at_customers else fitting[:1]
    if len(fitting) == 1:
        _take(meaning, fitting[0], key)


def _find_customers(meaning: Meaning, names: Names) -> None:
    """A column of the customers' names also wins over one that only has a likely header."""
    sheet, uses = meaning.sheet, meaning.uses
    if any(use.means == "customer across" for use in uses):
        return
    by_header = [place for place, use in enumerate(uses) if use.means == "customer"]
    if any(uses[place].is_chosen or header_key(sheet.headers[place]) == "customer" for place in by_header):
        return
    guessed = [
        place
        for place, use in enumerate(uses)
        if use.means in ("product", "period") and not use.is_chosen and header_key(sheet.headers[place]) != use.means
    ]
    places = meaning.unknown_places() + [place for place in guessed if not sheet.holds_numbers(place)]
    if not places:
        return
    customers = names.customers() or names.known(meaning, CellKind.SITE) - names.facilities()
    if any(keys_in(sheet.body[place]) & customers for place in by_header):
        return
    fitting = [place for place in places if _holds(meaning, place, customers, are_places=False)]
    in_words = [place for place in fitting if not sheet.holds_numbers(place)]
    fitting = in_words or [place for place in fitting if _may_be_numbers_of(meaning, place, customers)]
    if fitting and all(sheet.text(place).equals(sheet.text(fitting[0]).rename(place)) for place in fitting):
        for place in by_header:
            uses[place] = Use(IGNORE, is_set_aside=True)
        _take(meaning, fitting[0], "customer")


def _may_be_numbers_of(meaning: Meaning, place: int, customers: set[str]) -> bool:
    """Unlike a priority of 1 or 2, they are all known, and name most of the customers or are long."""
    keys = keys_in(meaning.sheet.body[place])
    return keys <= customers and (2 * len(keys) > len(customers) or min(map(len, keys)) > 2)


def _holds(meaning: Meaning, place: int, known: set[str], are_places: bool) -> bool:
    """Half will do, since a misspelt name should get its own error."""
    keys = keys_in(meaning.sheet.body[place])
    found = sum(key in known or (are_places and bool(family_of(key))) for key in keys)
    return found > 0 and 2 * found >= len(keys)


def _take(meaning: Meaning, place: int, key: str) -> None:
    if not any(ACROSS.get(use.means) == key for use in meaning.uses):
        meaning.uses[place] = Use(key, is_by_cells=True)
