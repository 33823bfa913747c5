"""Recognise the tables that version 2 added, without taking a sheet from the table that version 1 reads it as."""

from collections.abc import Collection, Sequence

from clsc_core.reading.recognition.layout import Sheet
from clsc_core.reading.recognition.meaning import Meaning, Rank, Shape, matches_of
from clsc_core.reading.recognition.names import Names
from clsc_core.reading.recognition.tables import (
    columns_in,
    gives_only_distances,
    is_marked_unused,
    own_table,
    set_aside,
    telling_words,
)
from clsc_core.reading.vocabulary.aliases import TABLE_ALIASES
from clsc_core.reading.vocabulary.aliases_2 import NEW_TABLE_ALIASES
from clsc_core.tables.cells import header_key, name_key
from clsc_core.tables.problems import Findings
from clsc_core.tables.schema import CellKind
from clsc_core.tables.words import phrase_key
from clsc_core.wording import count

_ONLY_ON_A_CARD = ("from_distance", "from_size", "shipment_cost", "shipment_cost_per_km", "minimum_charge")
# A table is known by having a column from each of these groups.
_SIGNS: dict[str, tuple[tuple[str, ...], ...]] = {
    "products": (("product",), ("weight", "volume", "units_per_pallet", "value")),
    "groups": (("group",), ("member",)),
    "rates": (_ONLY_ON_A_CARD, ("unit_cost", "shipment_cost", "shipment_cost_per_km", "minimum_charge")),
    "options": (("option",), ("capacity",)),
    "limits": (("min", "max", "min_share", "max_share"), ("origin", "destination", "mode", "product", "within_km")),
    "history": (("origin",), ("destination",), ("quantity",)),
}
# With the table's own name and just one of these headers, what else it lacks is an error in it.
_OWN_SIGNS = {
    "products": {"weight", "volume", "units_per_pallet", "value"},
    "groups": {"member"},
    "rates": {*_ONLY_ON_A_CARD, "unit_cost"},
    "options": {"option"},
    "limits": {"min", "max", "min_share", "max_share", "within_km", "within_days", "share_of"},
    "history": {"freight_paid"},
}


def new_tables_in(meanings: Sequence[Meaning], kept: Collection[str]) -> list[tuple[Meaning, Shape, Rank]]:
    """`meanings` are those of version 1, and `kept` the tables that the network has already."""
    found = []
    for meaning in meanings:
        if meaning.rank >= Rank.BY_OWN_NAME or (meaning.shape and (meaning.shape.cells or meaning.shape.is_addition)):
            continue
        new = _new_shape(meaning.sheet) or _lone_returns(meaning, meanings, kept)
        if new and _is_free(meaning, *new, meanings, kept):
            found.append((meaning, *new))
    return found


def _new_shape(sheet: Sheet) -> tuple[Shape, Rank] | None:
    if own := own_table(sheet, version=2):
        is_unreadable = not sheet.headers and bool(sheet.grid.findings.errors)
        if is_unreadable or _OWN_SIGNS[own] & set(map(header_key, sheet.headers)) or _has_signs(sheet, own):
            return Shape(own), Rank.BY_OWN_NAME
    if is_marked_unused(sheet) or len(sheet.headers) >= 200:
        return None
    for words, rank in map(telling_words, sheet.grid.names):
        table = NEW_TABLE_ALIASES.get(phrase_key(words))
        # With no column of sites, each site would get these options.
        if table and _has_signs(sheet, table) and (table != "options" or "site" in columns_in(sheet, Shape(table))):
            return Shape(table), rank
    # Of the new tables, only products changes no cost by itself, so only that is taken on its columns alone.
    is_known_enough = 2 * len(columns_in(sheet, Shape("products"))) > len(sheet.headers)
    return (Shape("products"), Rank.BY_COLUMNS) if is_known_enough and _has_signs(sheet, "products") else None


def point_out_lookalikes(meanings: Sequence[Meaning], findings: Findings) -> None:
    for meaning in meanings:
        sheet = meaning.sheet
        if meaning.shape or meaning.rank is Rank.BY_MAPPING or is_marked_unused(sheet) or len(sheet.headers) >= 200:
            continue
        if table := next((each for each in ("rates", "options", "limits") if _has_signs(sheet, each)), None):
            reason = f"its columns look like those of {table}. To use it, give it that name, or say so in the mapping."
            set_aside(meaning, reason, findings)


def _has_signs(sheet: Sheet, table: str) -> bool:
    found = columns_in(sheet, Shape(table))
    return all(found.intersection(group) for group in _SIGNS[table])


def _lone_returns(meaning: Meaning, meanings: Sequence[Meaning], kept: Collection[str]) -> tuple[Shape, Rank] | None:
    """Where nothing gives demand, returns need no rate."""
    if "demand" in kept or is_marked_unused(meaning.sheet) or any(map(_may_give_demand, meanings)):
        return None
    for words, rank in map(telling_words, meaning.sheet.grid.names):
        is_named = TABLE_ALIASES.get(phrase_key(words)) == "returns"
        if is_named and "quantity" in columns_in(meaning.sheet, Shape("returns")):
            return Shape("returns"), rank
    return None


def _may_give_demand(meaning: Meaning) -> bool:
    if meaning.shape and meaning.shape.table == "sites":
        return any(match and match.column == "quantity" for match in matches_of(meaning.sheet, meaning.shape))
    return meaning.shape == Shape("demand")


def _is_free(meaning: Meaning, shape: Shape, rank: Rank, meanings: Sequence[Meaning], kept: Collection[str]) -> bool:
    old, sheet = meaning.shape, meaning.sheet
    if old is None:
        return True
    rivals = [each for each in meanings if each is not meaning and each.shape == old and not gives_only_distances(each)]
    if not gives_only_distances(meaning) and any(each.rank > meaning.rank for each in rivals):
        return True
    if shape.table == "history":
        # Its columns are also those of lanes or of demand. Where it is all that gives them, it goes on doing so.
        return "history" in kept or (old.table in kept and "freight_paid" in map(header_key, sheet.headers))
    pairs = list(zip(matches_of(sheet, old), matches_of(sheet, shape), strict=True))
    if (old.table, shape.table) != ("lanes", "rates"):
        return rank is Rank.BY_OWN_NAME and all(new for before, new in pairs if before)
    # Rates is also a name for lanes. But "From km" is no origin, and a card with no sites is for a network with lanes.
    if any(before and new and before.column == "origin" != new.column for before, new in pairs):
        return True
    on_card = set(_ONLY_ON_A_CARD) & set(map(header_key, sheet.headers))
    has_sites = any(each.shape and each.shape.table == "sites" for each in meanings)
    is_card = "rates" in kept or bool(on_card & {"from_distance", "from_size"} or (on_card and not has_sites))
    return rank is Rank.BY_OWN_NAME and is_card


def keep_known_products(meanings: Sequence[Meaning], names: Names, findings: Findings) -> None:
    """An item master lists far more than one network carries."""
    for meaning in meanings:
        place = meaning.position_of("product")
        if meaning.shape != Shape("products") or meaning.rank is Rank.BY_OWN_NAME or place is None:
            continue
        known = names.known(meaning, CellKind.PRODUCT) or {"product"}
        for other in meanings:
            known |= {name_key(use.label) for use in other.uses if use.means == "product across"}
            if (group := other.position_of("group")) is not None:
                known |= set(map(name_key, other.labels_in(group)))
        known |= {f"used{key}" for key in known}
        sheet = meaning.sheet
        is_known = sheet.text(place).map(name_key, na_action="ignore").isin(known)
        if not is_known.any():
            set_aside(meaning, "it lists products, but none that another table names.", findings)
        elif not is_known.all():
            sheet.grid.guess(f"Left out, since no other table names them: {count(int((~is_known).sum()), 'product')}.")
            sheet.body = sheet.body[is_known]
