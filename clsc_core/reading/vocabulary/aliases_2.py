"""The other names of what version 2 of the format added. They count only where version 1 gives a name no meaning."""

from clsc_core.reading.vocabulary.aliases import CUSTOMERS, PLACES, identifiers, shared_aliases
from clsc_core.tables.format import TABLES
from clsc_core.tables.words import keyed

# fmt: off
NEW_TABLE_ALIASES = keyed({
    "products": "product, item, sku, article, material, product weight, item weight, artikel, artikelstamm, "
                "materialstamm",
    "groups": "group, site group, customer group, product group, product family, zone, gruppen",
    "rates": "rate, rate card, ratecard, carrier rate, carrier rate card, freight rate, freight rate card, tariff, "
             "freight tariff, carrier tariff, tarif, frachttarif",
    "options": "option, site option, size, site size, size option, capacity option, capacity level, warehouse size, "
               "warehouse option",
    "limits": "limit, rule, flow limit, flow rule, constraint, flow constraint, service level, target",
})

_ORIGIN = f"{identifiers('origin, from, source')}, from site, from zone, origin zone, ship from"
_IN_TABLE = {
    "sites": {
        "single_outlet": "single destination",
        "needs": "requires site, needs site, host site",
        "inventory_cost": "safety stock cost",
        "city": "town, stadt, ort, ville, ciudad",
        "region": "state, state code, state province, province, bundesland",
        "postcode": "postal code, zip, zip code, plz, postleitzahl, code postal, codigo postal",
        "country": "country code, country name, land, pays, pais",
    },
    "lanes": {
        "min_flow": "minimum flow, min volume, minimum volume",
        "shipment_size": "average shipment size, avg shipment size, average shipment, drop size, sendungsgrosse",
        "transit_days": "transit, transit time, time in transit, days in transit, travel time, laufzeit",
        "lead_time": "transport lead time, delivery lead time, lieferzeit",
        "duty": "duty rate, customs duty, import duty, zoll, zollsatz",
    },
    "returns": {
        "stream": "return stream, grade, quality grade",
        "collection_cost": "buy back price, buy back cost, buy back, acquisition cost, acquisition price",
    },
    "modes": {
        "kg_per_m3": "kg per cbm, volumetric factor, volumetric weight factor",
        "km_per_day": "daily distance, distance per day, miles per day, kilometers per day",
    },
    "stock": {"minimum": "min, min stock, minimum stock, min inventory, minimum inventory, safety stock"},
    "products": {
        "product": "name, id, code",
        "weight": "unit weight, gross weight, net weight, mass, gewicht, bruttogewicht, poids, peso",
        "volume": "unit volume, cube, cbm, m3, volume m3, volumen",
        "units_per_pallet": "pallet quantity, pallet qty, qty per pallet, quantity per pallet, pcs per pallet, "
                            "pieces per pallet, items per pallet, stuck pro palette",
        "value": "unit value, product value, customs value, standard cost, std cost, wert, warenwert",
    },
    "groups": {
        "group": "group name, site group, customer group, product group, product family, family, zone, region, gruppe",
        "member": identifiers(f"member, {PLACES}, {CUSTOMERS}, product, item, sku, material, article"),
    },
    "rates": {
        "mode": "service",
        "origin": _ORIGIN,
        "destination": "to zone, destination zone",
        "from_distance": "distance from, min distance, minimum distance",
        "from_size": "size from, from weight, weight from, min weight, minimum weight, weight break, from quantity",
        "shipment_cost": "cost per shipment, price per shipment, rate per shipment, base charge, base rate, flat rate",
        "unit_cost": "cost, rate, price, freight rate, unit price",
        "minimum_charge": "min charge, minimum price, min price, minimum cost, min cost, mindestpreis",
    },
    "options": {
        "option": "option name, size, size option, capacity level, variant",
        "fixed_cost": "fix cost, fixed operating cost, rent, fixkosten",
        "unit_cost": "handling cost, handling",
        "opening_cost": "open cost, setup cost, startup cost, investment, capex, fit out",
        "current": "is current, current option, current size",
    },
    "history": {
        "origin": _ORIGIN,
        "freight_paid": "freight, freight cost, paid, actual freight, transport cost, shipping cost, frachtkosten",
    },
    "limits": {
        "name": "rule, rule name",
        "origin": _ORIGIN,
        "within_km": "within, within distance",
        "within_days": "within transit days",
        "each": "for each",
        "measure": "unit, uom, unit of measure",
        "min": "minimum, at least, min quantity, min flow", "max": "maximum, at most, max quantity, max flow",
        "min_share": "minimum share", "max_share": "maximum share",
        "penalty": "penalty cost, penalty per unit",
    },
}
# fmt: on


def _column_aliases(table: str) -> dict[str, str]:
    shared = shared_aliases(table) if TABLES[table].since > 1 else {}
    own = {column.name: column.name for column in TABLES[table].columns if column.since > 1}
    return keyed(shared) | keyed(_IN_TABLE.get(table, {})) | keyed(own)


# For each table, the new column that a header's key stands for.
NEW_COLUMN_ALIASES = {table: _column_aliases(table) for table in TABLES}
