"""The other names by which files and columns are known. Letter case, spacing and plurals never matter."""

from clsc_core.tables.format import TABLES
from clsc_core.tables.words import keyed

# fmt: off
TABLE_ALIASES = keyed({
    "sites": "site, facility, location, node, place, standorte",
    "demand": "demand, customer demand, order, customer order, forecast, demand forecast, sales, bedarf, nachfrage",
    "lanes": "lane, arc, route, link, edge, transport, transportation, transport lane, transportation lane, freight, "
             "freight rate, shipping, cost, rate, transport cost, transportation cost, freight cost, shipping cost, "
             "lane cost, distance",
    "returns": "return, return rate, product return, customer return",
    "modes": "mode, transport mode, transportation mode, vehicle",
    "operations": "operation, process",
    "recipes": "recipe, bom, bill of materials",
    "splits": "split, share",
    "stock": "stock, inventory",
    "discounts": "discount, quantity discount, price break",
    "roles": "role, role limit",
    "settings": "setting, parameter, option",
    "scenarios": "scenario",
})


def identifiers(things: str) -> str:
    endings = ("", "name", "id", "code", "no", "nr", "number")
    return ", ".join(f"{thing} {ending}" for thing in things.split(",") for ending in endings)


PLACES = "site, facility, location, node, standort"
CUSTOMERS = "customer, client, customer zone, kunde, cliente, ship to, market, store"
_FACILITIES = "plant, factory, warehouse, dc, depot, distribution center, supplier, vendor, hub, retailer, " \
              "collection center, return center, repair center, recycling center, disposal site"
_PER_UNIT = "cost per unit, cost per item, variable cost, var cost"
_CO2 = "co2e, emission, co2 emission, carbon, co2 per unit, emission factor"
_CAPACITY = "cap, max capacity, maximum capacity, capacity max, kapazitat, capacite, capacidad"

# They hold in each table that has the column.
_EVERYWHERE = {
    "site": f"{identifiers(f'{PLACES}, {_FACILITIES}')}",
    "customer": f"{identifiers(f'{CUSTOMERS}, {PLACES}')}, name, id",
    "product": f"{identifiers('product, item, sku, material, article')}, artikel, produkt, produit, producto",
    "period": "time period, period name, month, quarter, week, year, date, periode, monat",
    "destination": f"{identifiers('destination, to, dest')}, to site, to facility, to location, to node, "
                   "destination site, destination location, target, sink, ship to, nach, ziel, destino",
    "mode": "transport mode, transportation mode, mode of transport, mode name, vehicle, vehicle type",
    "operation": "process, activity",
    "unit_cost": _PER_UNIT,
    "capacity": _CAPACITY,
    "co2": _CO2,
    "quantity": "qty, menge, quantite, cantidad",
    "rate": "return rate, rate of return, return percent, return fraction, return ratio",
}
_IN_TABLE = {
    "sites": {
        "site": f"{identifiers(CUSTOMERS)}, name, id, code, city",
        "role": "type, kind, site type, facility type, location type, node type, site role, echelon, category, typ",
        "latitude": "lat, breitengrad, latitud", "longitude": "lon, long, lng, langengrad, longitud",
        "x": "x coordinate, x coord, coord x", "y": "y coordinate, y coord, coord y",
        "status": "site status, facility status",
        "fixed_cost": "fix cost, fixed, fixed operating cost, fixkosten, cout fixe, costo fijo",
        "opening_cost": "open cost, setup cost, startup cost", "closing_cost": "close cost, closure cost",
        "capacity": "max throughput, maximum throughput, throughput capacity, production capacity",
        "min_throughput": "minimum throughput, min volume",
        "unit_cost": "handling cost, production cost, unit handling cost, unit production cost",
        "single_source": "single sourcing, single sourced",
    },
    "demand": {
        "quantity": "demand, demand quantity, demand qty, order quantity, order qty, volume, units, forecast, "
                    "bedarf, nachfrage, demande, demanda",
        "quantity_min": "min quantity, demand min, min demand", "quantity_low": "demand low, low demand",
        "quantity_high": "demand high, high demand", "quantity_max": "max quantity, demand max, max demand",
        "price": "unit price, price per unit, selling price, sales price, preis, prix, precio",
        "shortage_cost": "shortage penalty, lost sales cost, stockout cost, penalty cost",
        "backorder_cost": "backlog cost, backorder penalty",
    },
    "lanes": {
        "origin": f"{identifiers('origin, from, source')}, from site, from facility, from location, from node, "
                  "origin site, origin location, ship from, von, origine, origen",
        "distance": "dist, km, kilometers, miles, mileage, entfernung, distancia",
        "max_distance": "maximum distance, distance limit",
        "unit_cost": "cost, rate, freight, freight cost, freight rate, transport cost, transportation cost, "
                     "shipping cost, lane cost, unit transport cost, unit shipping cost, kosten, cout, costo",
        "cost_per_km": "cost per unit km, cost per unit per km, km cost, km rate",
        "fixed_cost": "fixed charge, fix cost, fixkosten",
    },
    "returns": {"quantity": "return quantity, returned quantity", "lag": "return lag, delay"},
    "modes": {"vehicle_capacity": "capacity, truck capacity", "trip_cost_per_km": "trip cost per mile"},
    "operations": {"unit_cost": "cost", "minimum": "min"},
    "recipes": {"component": identifiers("component, part, ingredient"), "quantity": "quantity per unit"},
    "splits": {"site": "from, origin, source", "share": "fraction, percent, percentage"},
    "stock": {"holding_cost": "inventory cost, storage cost, carrying cost", "capacity": "storage capacity",
              "initial": "initial stock, initial inventory, opening stock, on hand"},
    "discounts": {"from_quantity": "min quantity, minimum quantity, from qty, min qty",
                  "unit_cost": "price, unit price"},
    "roles": {"role": "type", "min_open": "min, minimum", "max_open": "max, maximum"},
    "settings": {"setting": "parameter, key, option, name"},
}
REMARKS = {"note", "comment", "remark", "description", "bemerkung", "kommentar", "commentaire", "nota"}
# They count only in a file of the sites' figures, and in the margin of a matrix.
FIGURE_ALIASES = keyed({
    "capacity": "supply, supply capacity, supply available, available supply, max supply, available, availability, "
                "capacity available, available capacity, plant capacity, factory capacity, warehouse capacity, "
                "dc capacity, site capacity, facility capacity, angebot, oferta, offre",
    "fixed_cost": "rent, miete",
    "unit_cost": "manufacturing cost, unit manufacturing cost, variable production cost",
})
# And these only in that margin.
DEMAND_MARGIN_ALIASES = keyed({
    "quantity": "requirement, required, need, demand required, customer demand, market demand, dmd",
})
# fmt: on


def shared_aliases(table: str) -> dict[str, str]:
    return {name: text for name, text in _EVERYWHERE.items() if name in TABLES[table].by_name}


def _column_aliases(table: str) -> dict[str, str]:
    if TABLES[table].since > 1:
        return {}
    columns = [column.name for column in TABLES[table].columns if column.since == 1]
    shared = {} if table == "scenarios" else shared_aliases(table)
    # A Year beside a site is more likely when it was built than a period.
    if table == "sites":
        del shared["period"]
    return keyed(shared) | keyed(_IN_TABLE.get(table, {})) | keyed({name: name for name in columns})


# For each table, the column of version 1 that a header's key stands for.
COLUMN_ALIASES = {table: _column_aliases(table) for table in TABLES}
# What may stand beside a customer in a list of sites, by the table that it belongs to.
BESIDE_CUSTOMERS = {
    "demand": ("product", "period", *TABLES["demand"].corners, "quantity", "price", "shortage_cost", "backorder_cost"),
    "returns": ("rate",),
}
