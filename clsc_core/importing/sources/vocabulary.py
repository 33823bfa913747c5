"""The headers under which companies export their records. Of two headers for one column, the earlier is taken."""

from collections.abc import Iterator, Mapping
from functools import cache

from clsc_core.reading.vocabulary.units import is_unit_word
from clsc_core.tables.words import outside_and_inside, phrase_key, singular, words_in

SHIPMENTS, RETURNS, INVOICES = "shipment lines", "return lines", "freight invoices"
ORDERS = "order headers"
SITES, CUSTOMERS, ITEMS = "site list", "customer list", "item list"
CARD, ZONES, QUOTES, BOOKS, NOTHING = "rate card", "rate zones", "quotes for site sizes", "books", "nothing to use"

ADDRESS = ("city", "region", "postcode", "country", "latitude", "longitude")

# fmt: off
_ADDRESS = {
    "city": "city, town, suburb, city name, locality, municipality, ort, stadt, ville, commune, ciudad, citta, "
            "plaats, cidade, ort01, city state, place",
    "region": "state, province, state province, state per province, st, prov, state code, state name, bundesland, "
              "regio, provincia, estado, county, region",
    "postcode": "postcode, postal code, zip, zip code, zip 5, postal, zip postal code, zip per postal code, plz, "
                "postleitzahl, pstlz, code postal, cp, codigo postal, cap, zip code prefix, zip 3",
    "country": "country, country code, country name, country per region, country region, ctry, land, land 1, pays, "
               "pais, paese, nation, lkz, iso",
    "latitude": "latitude, lat, breitengrad, geo lat",
    "longitude": "longitude, lon, lng, long, langengrad, geo lon, geo lng",
}
_TO = ("ship to, shipto party, ship to party, ship to customer, deliver to, delivered to, consignee, warenempfanger, "
       "kunwe, destinataire, client livre, receiver, recipient, empfanger, destination, dest, to, customer, cust, "
       "client, kunde, kunden, kunnr, cliente, klant, account, dealer, store, sold to, sold to party, kunag, "
       "auftraggeber, debitor, buyer, ziel, bill to")
_TO_ADDRESS = "delivery, shipping, ship, order, liefer, livraison, de livraison, drop"
_FROM = ("ship from, shipped from, ship from location, origin, orig, from, from warehouse, from location, "
         "shipping warehouse, shipping plant, delivering plant, warehouse, whse, wh, dc, distribution center, depot, "
         "fulfillment center, fc, lager, auslieferungslager, versandlager, entrepot, plant, werk, werks, "
         "shipping point, vstel, versandstelle, site, facility, source, shipper, absender, expediteur, "
         "site expediteur, depot expediteur, origine, origen, almacen, standort, location, inventory location, branch, "
         "von, seller, pickup")
_PRODUCT = ("sku, item, material, matnr, article, artikel, product, part, stock code, produit, reference, ref, "
            "reference article, articulo, producto, product card, upc, ean")
_PRODUCT_NAME = "product name, item name, description, item description, product description, bezeichnung, designation"
_FAMILY = ("family, product family, item family, product group, item group, material group, matkl, warengruppe, "
           "produktgruppe, artikelgruppe, famille, familia, product line, category, product category, item category, "
           "category name, kategorie, categorie, item class, class, group, sub category, commodity")
_WEIGHT = ("gross weight, weight, wt, wgt, line weight, shipped weight, ship weight, shipping weight, actual weight, "
           "gross wt, brgew, bruttogewicht, gewicht, poids brut, poids, peso, mass, ext weight, extended weight, "
           "net weight, ntgew, nettogewicht, poids net, billed weight, chargeable weight, shipment weight, "
           "kg, lb, pound, tonne, ton, tonnage, kilo")
_UNIT_WEIGHT = ("unit weight, unit wt, weight per unit, weight each, item weight, product weight, piece weight, "
                "weight per piece, weight per item, stuckgewicht, einzelgewicht, gewicht je stuck, poids unitaire, "
                "unit gross weight, case weight, each weight, kg per unit, lb per unit, lb each")
_VOLUME = "volume, cube, vol, volum, volumen, cubic feet, cu ft, cuft, cbm, m3, ft3, unit volume, unit cube, case cube"
_SHIPMENT = ("shipment, consignment, sendung, expedition, bol, bill of lading, pro, load, tracking, waybill, delivery, "
             "despatch note, dispatch note, con note, consignment note, "
             "delivery note, lieferung, lieferschein, vbeln, bon de livraison, bl, livraison, fulfillment, "
             "item fulfillment, packing slip, rma, ra, retoure, retour, return, document, doc, beleg, order, "
             "sales order, so, "
             "auftrag, commande, invoice, rechnung, facture, shipment ref")
_FREIGHT = ("freight paid, total paid, freight cost, freight, freight charge, freight amount, freight amt, "
            "freight spend, "
            "paid freight, actual freight, freight billed, freight invoiced, shipping cost, ship cost, transport cost, "
            "transportation cost, delivery cost, carrier cost, carrier charge, shipment cost, shipment freight, "
            "shipping charge, shipping, freight value, carriage, haulage, fracht, frachtkosten, frachtbetrag, "
            "transportkosten, versandkosten, cout transport, cout de transport, cout du transport, "
            "frais de transport, frais de port, fret, flete, vrachtkosten, amount paid, paid amount, paid, "
            "billed amount, total charge, linehaul, charge, cost")
MODE = ("mode, transport mode, mode of transport, freight mode, service, service type, ship mode, shipping mode, "
        "shipment mode, versandart, vsart, transportart, mode de transport, ship method, shipping method, "
        "delivery mode, mode of delivery, ship via, leistung")
_ZONE = "zone, rate zone, freight zone, tariff zone, tarifzone, frachtzone, shipping zone, zone tarifaire"
_RENT = ("rent and overhead, rent, fixed cost, fixed, lease, lease cost, rent cost, miete, "
         "fixkosten, loyer, cout fixe, facility cost, fixed operating cost, base rent, cost, price")
_CAPACITY = ("capacity, throughput capacity, max throughput, throughput, kapazitat, capacite, capacidad, "
             "pallet capacity, pallet position, storage capacity, max units, max pallets")
_AREA = "area, floor area, floor space, square feet, sq ft, sqft, sf, available sf, sqm, flache, surface, size sq ft"
_HANDLING = "handling, handling cost, handling rate, variable cost, unit cost, handlingkosten, manutention"
_RUNNING = {"rent": _RENT, "overhead": "overhead, opex, operating cost, service charge, nebenkosten",
            "capacity": _CAPACITY, "area": _AREA, "handling": _HANDLING}
_NAME = "name, name 1, nom, nombre, raison sociale, bezeichnung, description, company"
# fmt: on
_UNIT_PARTS = {"cu", "ft", "cubic", "feet", "cuft", "3", "oz", "sq", "en"}
_NOISE = {"id", "no", "nr", "number", "num", "code", "key", "nummer", "numero", "n", "°", "total", "du", "de", "d"}


def _joined(first: str, second: str) -> str:
    pairs = [(one, two) for one in first.split(",") for two in second.split(",")]
    return ",".join(f"{one} {two}, {two} {one}" for one, two in pairs)


def _address(parties: str, prefix: str = "", alone: bool = True) -> dict[str, str]:
    return {prefix + name: _joined(parties, text) + (f",{text}" if alone else "") for name, text in _ADDRESS.items()}


# fmt: off
_LINES = {
    "shipment": _SHIPMENT,
    "date": "ship date, shipped date, date shipped, shipment date, shipping date, actual ship date, shipped on, "
            "shipped, goods issue date, gi date, wadat ist, wadat, versanddatum, warenausgang, date expedition, "
            "dispatch date, "
            "despatch date, pickup date, delivery date, lieferdatum, lfdat, date livraison, return date, rma date, "
            "received date, date received, date retour, date, datum, fecha, posting date, document date, belegdatum, "
            "transaction date, invoice date, billing date, fkdat, order date, month, period, monat, mois",
    "type": "document type, doc type, line type, transaction type, movement type, order type, delivery type, "
            "shipment type, belegart, lieferart, lfart, auart, fkart, type document, type mouvement, type, typ, "
            "direction, flow",
    "status": "status, delivery status, order status, shipment status, line status",
    "origin": _FROM,
    "origin_name": _joined(_FROM, "name"),
    "customer": _TO,
    "customer_name": f"{_joined(_TO, 'name, nom')}, name, name 1, company, raison sociale",
    **_address(f"{_TO}, {_TO_ADDRESS}"),
    **_address(_FROM, "origin_", alone=False),
    "zone": _ZONE,
    "product": f"{_PRODUCT}, {_PRODUCT_NAME}",
    "family": _FAMILY,
    "quantity": "quantity shipped, qty shipped, shipped qty, shipped quantity, ship qty, units shipped, delivered qty, "
                "delivered quantity, delivery quantity, qty delivered, liefermenge, lfimg, quantite livree, "
                "qte livree, "
                "qty returned, quantity returned, return qty, returned qty, return quantity, units returned, quantity, "
                "qty, menge, quantite, qte, cantidad, aantal, anzahl, fkimg, unit quantity, order quantity, order qty, "
                "order item quantity, unit, piece, pcs, stuck, case, carton, eaches",
    "quantity_unit": "uom, unit of measure, sales unit, vrkme, meins, me, einheit, mengeneinheit, unite, qty unit",
    "weight": _WEIGHT,
    "unit_weight": _UNIT_WEIGHT,
    "weight_unit": "weight unit, weight uom, wt uom, gewei, gewichtseinheit, unit of weight",
    "volume": _VOLUME,
    "pallets": "pallet, pallet count, plt, paletten, palette, nb palette",
    "freight": _FREIGHT,
    "surcharge": "fuel surcharge, fuel, fsc, surcharge, accessorial, accessorial charge, dieselzuschlag",
    "currency": "currency, curr, ccy, waerk, waers, wahrung, devise",
    "mode": MODE,
    "distance": "distance, mile, mileage, km, entfernung, dist",
    "grade": "grade, condition, quality, return grade, return condition, zustand, etat, qualitat, disposition",
    "received_at": "received at, returned to, return to, receiving site, receiving warehouse, receiving dc, "
                   "return location, return center, return warehouse",
}
_PHRASES: dict[str, dict[str, str]] = {
    SHIPMENTS: _LINES,
    RETURNS: _LINES,
    INVOICES: {
        "shipment": _SHIPMENT,
        "freight": f"{_FREIGHT}, amount, invoice amount, net amount, billed amount, charge, cost, betrag, montant, "
                   "total, net charge, invoice total",
        **{name: _LINES[name] for name in ("surcharge", "currency", "mode")},
    },
    SITES: {
        "site": f"{_FROM}, id, code, nr, no",
        "name": f"{_joined(_FROM, 'name, nom')}, {_NAME}",
        "role": f"type, role, kind, function, typ, art, category, {_joined('site, facility, location', 'type')}",
        "status": "status, site status",
        **_address(_FROM),
        **_RUNNING,
    },
    CUSTOMERS: {
        "customer": f"{_TO}, id, code, nr, no",
        **{name: _LINES[name] for name in ("customer_name", *ADDRESS, "zone")},
    },
    ITEMS: {
        "product": f"{_PRODUCT}, id, code, no",
        "name": f"{_PRODUCT_NAME}, {_NAME}",
        "family": _FAMILY,
        "weight": f"{_UNIT_WEIGHT}, {_WEIGHT}",
        "weight_unit": _LINES["weight_unit"],
        "volume": _VOLUME,
        "units_per_pallet": "units per pallet, qty per pallet, quantity per pallet, pieces per pallet, "
                            "cases per pallet, per pallet, pallet qty, pallet quantity, units per plt, palettenfaktor, "
                            "pcs per pallet, "
                            "stuck pro palette, stuck je palette, stuck per palette, stk per palette, "
                            "unites par palette, qte par palette, eaches per pallet",
        "value": "std cost, standard cost, unit cost, unit value, value, cost, standardpreis, wert, valeur, cogs",
    },
    ZONES: {"zone": _ZONE, **{name: _LINES[name] for name in ("region", "postcode", "country")}},
    QUOTES: {
        "option": "size, option, size class, variant, grosse, taille, tier, quote, building size, name",
        "site": f"{_FROM}, market",
        **{name: _ADDRESS[name] for name in ("city", "region", "country")},
        **_RUNNING,
        "opening_cost": "fit out, fit out cost, opening cost, setup cost, set up, capex, investment, one off cost, "
                        "one time cost, build out, einrichtung, investition, amenagement, startup cost",
    },
}
# fmt: on
COLUMNS = {kind: tuple(phrases) for kind, phrases in _PHRASES.items()}
KINDS = (SHIPMENTS, RETURNS, ORDERS, INVOICES, SITES, CUSTOMERS, ITEMS, CARD, ZONES, QUOTES, BOOKS, NOTHING)


@cache
def _word_key(word: str) -> str:
    """Thousands of phrases are made of a few hundred words."""
    return "".join(map(singular, words_in(word)))


def _ranked(phrases: Mapping[str, str]) -> dict[str, tuple[str, int]]:
    """From a phrase's key to its column and its place among that column's phrases."""
    found: dict[str, tuple[str, int]] = {}
    for column, text in phrases.items():
        for rank, phrase in enumerate(text.split(",")):
            found.setdefault(singular("".join(map(_word_key, phrase.split()))), (column, rank))
    return found


@cache
def _aliases(kind: str) -> dict[str, tuple[str, int]]:
    return _ranked(_PHRASES[kind]) if kind != RETURNS else _aliases(SHIPMENTS)


def _readings(header: str) -> Iterator[list[str]]:
    """The header, and then with ever less of what only qualifies it."""
    outside, _ = outside_and_inside(header)
    yield words_in(header)
    yield outside
    bare = [word for word in outside if word not in _NOISE]
    yield bare
    yield [word.removesuffix("nummer").removesuffix("nr").removesuffix("s") for word in bare]
    for end in range(len(bare) - 1, 0, -1):
        if bare[end] == "item" or not (is_unit_word(bare[end]) or bare[end] in _UNIT_PARTS):
            break
        yield bare[:end]
    if "item" not in bare:
        yield [word for word in bare if not is_unit_word(word) and not word.isdecimal()]


def column_named(header: str, kind: str) -> tuple[str, int] | None:
    aliases = _aliases(kind)
    keys = (phrase_key(words) for words in _readings(header[:120]) if words)
    return next((aliases[key] for key in keys if key in aliases), None)
