"""Recognise columns such as Zone and Family, whose names are groups of sites or of products."""

from collections.abc import Sequence

from clsc_core.reading.recognition.meaning import GROUP_OF, GROUPED_TABLES, Meaning, Rank, Shape, Use, matches_of
from clsc_core.reading.recognition.names import Names, keys_in
from clsc_core.reading.recognition.tables import is_marked_unused
from clsc_core.tables.words import keyed, phrase_key, words_in

OF_SITES, OF_PRODUCTS = GROUP_OF
# What each word groups, the likelier first.
_WORDS = {key: tuple(kinds.split("|")) for key, kinds in keyed({
    OF_SITES: "region, subregion, zone, territory, district, area, cluster, state, province, continent, channel, "
               "gebiet, vertriebsgebiet, kundengruppe, zona",
    OF_PRODUCTS: "family, brand, warengruppe, produktgruppe, produktfamilie, famille, familia",
    f"{OF_SITES}|{OF_PRODUCTS}": "segment, group, gruppe",
    f"{OF_PRODUCTS}|{OF_SITES}": "category, subcategory, class, kategorie, categorie, categoria",
}).items()}  # fmt: skip
_WHOSE = keyed({
    OF_SITES: "customer, client, site, facility, location, plant, warehouse, store, market",
    OF_PRODUCTS: "product, item, sku, article, material",
})  # fmt: skip
_FILLERS = keyed({"": "sales, freight, tariff, rate, delivery, shipping, pricing, service, sub, name, code, id, no"})
# Only after a word of _WHOSE: Customer type, Product line.
_SORTS = keyed({"": "type, line"})
# A longer list names the sites one by one, as postcodes do.
MOST_GROUPS = 1000
_MOST_HEADERS = 100


def find_group_lists(meanings: Sequence[Meaning], names: Names) -> None:
    """A file that is no table, but puts known sites or products into zones or families."""
    for meaning in meanings:
        sheet = meaning.sheet
        if not sheet.is_inferred_from or is_marked_unused(sheet) or not _is_unknown(meaning):
            continue
        for means, table in ((OF_SITES, "sites"), (OF_PRODUCTS, "products")):
            shape = Shape(table, only_groups=True)
            if len(sheet.headers) > _MOST_HEADERS or not any(means in _kinds(meaning, place) for place in sheet.body):
                continue
            known = names.known(meaning, GROUP_OF[means])
            members = [sheet.body[place] for place, match in enumerate(matches_of(sheet, shape)) if match]
            if any(cells.dropna().is_unique and keys_in(cells) & known for cells in members):
                meaning.shape = shape


def _is_unknown(meaning: Meaning) -> bool:
    """Sales regions are no demand, whatever their name suggests."""
    if meaning.shape == Shape("demand") and meaning.rank is Rank.BY_PART_OF_NAME:
        return not any(map(meaning.sheet.holds_numbers, meaning.sheet.body))
    return meaning.shape is None and meaning.rank is Rank.BY_COLUMNS


def find_group_columns(meaning: Meaning, shape: Shape) -> None:
    if not meaning.sheet.is_inferred_from or shape.table not in GROUPED_TABLES:
        return
    for place in meaning.unknown_places(with_set_aside=True):
        if means := next((each for each in _kinds(meaning, place) if _fits(meaning, place, each)), None):
            meaning.uses[place] = Use(means)


def _kinds(meaning: Meaning, place: int) -> Sequence[str]:
    words = words_in(meaning.sheet.headers[place])
    keys = [key for word in words if (key := phrase_key([word])) not in _FILLERS]
    if not keys or not meaning.sheet.may_be_new(meaning.sheet.headers[place]):
        return ()
    # An Area in figures is a size, and Families are a count.
    if meaning.sheet.holds_numbers(place):
        are_codes = all(map(str.isdecimal, meaning.labels_in(place)))
        if not are_codes or keys[-1] == "area" or words[-1].endswith("s"):
            return ()
    if len(keys) == 2 and keys[0] in _WHOSE and (keys[1] in _WORDS or keys[1] in _SORTS):
        return [_WHOSE[keys[0]]]
    return _WORDS.get(keys[0], ()) if len(keys) == 1 else ()


def member_place(meaning: Meaning, means: str) -> int | None:
    names = ("product",) if means == OF_PRODUCTS else ("site", "customer")
    return next((place for name in names if (place := meaning.position_of(name)) is not None), None)


def _fits(meaning: Meaning, place: int, means: str) -> bool:
    """Whether each site or product has one name there. The Channel of an order is not its customer's."""
    member = member_place(meaning, means)
    if member is None or len(meaning.labels_in(place)) > MOST_GROUPS:
        return False
    if meaning.shape and meaning.shape.table == "sites" and not meaning.has_quantities:
        return True
    return bool(meaning.sheet.text(place).groupby(meaning.sheet.text(member)).nunique().le(1).all())
