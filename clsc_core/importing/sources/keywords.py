"""The meaning of a header that is no known phrase, from the words in it. The first pattern that fits wins."""

import re

from clsc_core.tables.words import words_in

_FROM = r"from|orig\w*|source|shipper|sender|pickup|warehouse|whse|depot|plant|dc|werk|lager|seller"
_TO = r"to|dest\w*|consignee|customer|cust|client|kunde\w*|receiver|recipient|\w*empfanger|account|dealer"
_MONEY = r"price|cost|value|amount|sales|revenue|limit|margin|charge|rate"
_NOT_AN_END = rf"{_MONEY}|type|group|segment|class|address|street|phone|email|po|ref\w*|region|manager|item|part|order"
_PLACES = {
    "city": r"city|town|suburb|ort|ville",
    "region": r"state|province|prov",
    "postcode": r"zip\w*|postcode|postal|plz",
    "country": r"country|ctry|land|pays",
    "latitude": r"lat|latitude",
    "longitude": r"lon|lng|longitude",
}
# A column, the words that its header must have, and those that it must not.
_PATTERNS: list[tuple[str, tuple[str, ...], str]] = [
    ("date", (r"date|\w*datum|timestamp",), r"due|birth|created|requested|promised|estimated"),
    *((f"origin_{name}", (words, _FROM), _TO) for name, words in _PLACES.items()),
    *((name, (words,), r"bill|billing|sold|origin") for name, words in _PLACES.items()),
    ("weight_unit", (r"weight|wt|wgt", r"uom|units"), r"per"),
    ("units_per_pallet", (r"per|pro|je|par", r"pallet|plt|palette"), rf"{_MONEY}|weight|kg|lbs?|handling|eur|usd"),
    ("freight", (r"freight|frt|\w*fracht\w*|transport\w*|carriage|haulage|fret|port|flete",),
     r"class|terms?|weight|days|zone|mode|type|carrier|no|number|id|code|time|distance|per|km|miles"),
    ("freight", (r"shipping|ship|delivery|carrier", r"cost|costs|charges?|fee|spend|paid"), r"per"),
    ("freight", (r"carrier|haulier|courier|forwarder", r"amount|invoice|billed|total"), r"no|number|id|date"),
    ("weight", (r"kg|kgs|lb|lbs|pounds|tonnes", r"shipped|gross|net|total|actual|line|billed"), rf"{_MONEY}|per|unit"),
    ("unit_weight", (r"weight|wt|wgt|poids", r"unit|each|unitaire"), r"total"),
    ("weight", (r"weight|wt|wgt|\w*gewicht|poids|peso",), r"limit|max|break|class|unit|uom|tare"),
    ("quantity", (r"qty|quantity|\w*menge|quantite|qte|units|pieces|cases",),
     rf"{_MONEY}|per|open|min|max|stock|hand|capacity|throughput|pallet"),
    ("family", (r"family|category|\w*gruppe|famille",), r"customer|id|cost"),
    ("grade", (r"grade|condition|inspection|zustand",), r"date|payment"),
    ("opening_cost", (r"fit|setup|move|capex|investment|one|build|opening",), r"date"),
    ("rent", (r"rent|lease|\w*miete|loyer|fixed",), r"end|start|term|expiry|years"),
    ("handling", (r"handling",), r"time"),
    ("capacity", (r"capacity|throughput|\w*kapazitat|capacite|max",), r"weight|height"),
    ("area", (r"sq|sqft|sf|sqm|square",), r"per"),
    ("mode", (r"mode|service",), rf"{_MONEY}|payment|level|days"),
    ("customer_name", (_TO, r"name"), _NOT_AN_END),
    ("origin_name", (_FROM, r"name"), _NOT_AN_END),
    ("origin", (_FROM,), rf"{_NOT_AN_END}|{_TO}"),
    ("customer", (_TO,), _NOT_AN_END),
    ("product", (r"sku|item|article|artikel\w*|material|product", r"no|nr|number|id|code|sku|ref"),
     r"order|line|group"),
    ("shipment", (r"shipment|delivery|order|document|rma|consignment", r"no|nr|number|id|ref|reference"), r"line|item"),
]  # fmt: skip


def column_by_words(header: str, columns: tuple[str, ...]) -> str | None:
    words = words_in(header[:120])

    def has(pattern: str) -> bool:
        return any(re.fullmatch(pattern, word) for word in words)

    fitting = (name for name, needed, barred in _PATTERNS if all(map(has, needed)) and not has(barred))
    # A list of sites has one address, and an item list one weight.
    plain = (each for name in fitting for each in (name, name.removeprefix("origin_").removeprefix("unit_")))
    return next((name for name in plain if name in columns), None)
