"""An invented American client's exports: pounds, miles, month-first dates, accountants' dollars and no rate card."""

import csv
import math
import random
from dataclasses import dataclass, replace
from datetime import date, timedelta

import xlsxwriter

KG_PER_LB = 0.45359237
ROAD_FACTOR = 1.2
OUTLIERS = 4

# Portland, Springfield and Columbus come twice, so that only the state tells them apart.
CITIES = [
    ("Boston", "MA", "02108", 42.36, -71.06),
    ("Portland", "ME", "04101", 43.66, -70.26),
    ("Portland", "OR", "97204", 45.52, -122.68),
    ("Springfield", "MA", "01103", 42.10, -72.59),
    ("Springfield", "MO", "65806", 37.21, -93.29),
    ("Columbus", "OH", "43215", 39.96, -83.00),
    ("Columbus", "GA", "31901", 32.46, -84.99),
    ("St. Louis", "MO", "63101", 38.63, -90.20),
    ("Newark", "NJ", "07102", 40.74, -74.17),
    ("Hartford", "CT", "06103", 41.76, -72.67),
    ("Buffalo", "NY", "14202", 42.89, -78.88),
    ("Pittsburgh", "PA", "15222", 40.44, -80.00),
    ("Richmond", "VA", "23219", 37.54, -77.44),
    ("Charlotte", "NC", "28202", 35.23, -80.84),
    ("Atlanta", "GA", "30303", 33.75, -84.39),
    ("Tampa", "FL", "33602", 27.95, -82.46),
    ("Miami", "FL", "33130", 25.77, -80.19),
    ("Nashville", "TN", "37203", 36.16, -86.78),
    ("Detroit", "MI", "48226", 42.33, -83.05),
    ("Chicago", "IL", "60601", 41.88, -87.63),
    ("Minneapolis", "MN", "55401", 44.98, -93.27),
    ("Omaha", "NE", "68102", 41.26, -95.94),
    ("Dallas", "TX", "75201", 32.78, -96.80),
    ("Houston", "TX", "77002", 29.76, -95.37),
    ("Denver", "CO", "80202", 39.74, -104.99),
    ("Salt Lake City", "UT", "84101", 40.76, -111.89),
    ("Phoenix", "AZ", "85004", 33.45, -112.07),
    ("Los Angeles", "CA", "90012", 34.05, -118.24),
    ("Sacramento", "CA", "95814", 38.58, -121.49),
    ("Seattle", "WA", "98101", 47.61, -122.33),
]
SITES = {
    "Allentown DC": ("Allentown", "Pennsylvania", "18101", 40.61, -75.49),
    "Memphis DC": ("Memphis", "Tennessee", "38103", 35.15, -90.05),
    "Reno DC": ("Reno", "Nevada", "89501", 39.53, -119.81),
}
# Description, category, pounds and cubic feet.
ITEMS = {
    "MW-210": ('Push mower, 21"', "Mowers", 68.0, 9.5),
    "MW-300": ('Self-propelled mower, 30"', "Mowers", 142.0, 17.0),
    "PW-180": ("Pressure washer, 1,800 psi", "Washers", 24.5, 3.1),
    "PW-320": ("Pressure washer, 3,200 psi", "Washers", 61.0, 6.4),
    "HT-040": ("String trimmer", "Hand tools", 11.2, 1.8),
    "HT-055": ("Leaf blower", "Hand tools", 8.6, 1.5),
    "BA-025": ("Battery, 2.5 Ah", "Batteries", 2.9, 0.12),
    "BA-075": ("Battery, 7.5 Ah", "Batteries", 6.3, 0.25),
}
TRADES = ("Hardware", "Lawn & Garden", "Farm Supply, Inc.", "Outdoor Power")
CONDITIONS = ("Like New", "Repairable", "Scrap")
# Dollars per shipment, per pound and per pound-mile.
FORMULA = {"LTL": (65.0, 0.06, 0.00022), "Parcel": (9.0, 0.35, 0.0006)}


@dataclass(frozen=True)
class Truth:
    """What an import must find. Totals are net of credits, and leave out the bad lines and the totals row."""

    quantity: int
    kg: float
    freight: float
    customers: int
    credits: int
    bad_lines: int
    returned: dict[str, int]  # Units by condition.
    formula: dict[str, tuple[float, float, float]]  # As FORMULA, before noise of 4%.
    outliers: list[str]  # Shipments that were billed at twelve times the formula.
    places: dict[str, tuple[float, float]]  # Of customers and sites, by name.


@dataclass(frozen=True)
class Line:
    shipment: str
    day: str
    site: str
    customer: str
    city: tuple
    item: str
    quantity: int | str
    pounds: float
    mode: str
    freight: float


def write_client(folder, lines=1500, customers=60, seed=1) -> Truth:
    """Write four files. `lines` counts credits and bad lines too, and should be at least five times `customers`."""
    rng = random.Random(seed)
    cities = dict(_customer(number) for number in range(customers))
    credits = max(1, lines // 60)
    sales = _sales(rng, cities, lines - credits - 3)
    outliers = sorted(rng.sample(sorted({line.shipment for line in sales}), OUTLIERS))
    ordinary = [line for line in sales if line.shipment not in outliers and line.quantity > 1]
    usable = [
        replace(line, freight=round(12 * line.freight, 2)) if line.shipment in outliers else line for line in sales
    ]
    usable += [_credit(line, number) for number, line in enumerate(rng.sample(ordinary, credits))]
    faults = ({"customer": "", "city": ("", "", "")}, {"quantity": "TBD"}, {"day": "2/30/2026"})
    bad = [replace(rng.choice(sales), shipment=f"SH-9000{number}", **fault) for number, fault in enumerate(faults)]
    written = list(usable)
    for line in bad:
        written.insert(rng.randrange(len(written)), line)
    returns = [
        (f"RA-{7000 + number}", line.day, line.customer, line.item, 1 + line.quantity // 3, rng.choice(CONDITIONS))
        for number, line in enumerate(rng.sample(ordinary, lines // 12))
    ]

    folder.mkdir(parents=True, exist_ok=True)
    _write_shipments(folder / "Shipment Detail 2026.csv", written)
    _write_csv(
        folder / "Returns Log.csv",
        [("RA #", "Date Received", "Customer", "Item #", "Qty Returned", "Condition"), *returns],
    )
    _write_workbook(
        folder / "Warehouses.xlsx",
        [("Warehouse", "City", "State", "ZIP"), *((name, *place[:3]) for name, place in SITES.items())],
    )
    _write_workbook(
        folder / "Item List.xlsx",
        [
            ("Item #", "Description", "Category", "Unit Weight (lbs)", "Cube (cu ft)"),
            *((item, *facts) for item, facts in ITEMS.items()),
        ],
    )
    return Truth(
        quantity=sum(line.quantity for line in usable),
        kg=KG_PER_LB * sum(line.pounds for line in usable),
        freight=round(sum(line.freight for line in usable), 2),
        customers=len({line.customer for line in usable}),
        credits=credits,
        bad_lines=len(bad),
        returned={condition: sum(row[4] for row in returns if row[5] == condition) for condition in CONDITIONS},
        formula=FORMULA,
        outliers=outliers,
        places={name: place[3:] for name, place in (cities | SITES).items()},
    )


def _customer(number):
    city = CITIES[number % len(CITIES)]
    return f"{city[0]} {TRADES[number // len(CITIES) % len(TRADES)]} #{101 + number}", city


def _miles(site, city):
    """Road miles. Worked out here, so that the product's distances are checked against something else."""
    lat1, lon1, lat2, lon2 = map(math.radians, (*SITES[site][3:], *city[3:]))
    cosine = math.sin(lat1) * math.sin(lat2) + math.cos(lat1) * math.cos(lat2) * math.cos(lon1 - lon2)
    return round(ROAD_FACTOR * 3958.8 * math.acos(cosine))


def _sales(rng, cities, count):
    """Shipments of up to three lines, which share the freight by weight."""
    names, sales, number = list(cities), [], 0
    while len(sales) < count:
        customer = names[number] if number < len(names) else rng.choice(names)
        city = cities[customer]
        # Some shipments leave from another site than the nearest, so that re-routing saves something.
        site = rng.choice(list(SITES)) if rng.random() < 0.2 else min(SITES, key=lambda site: _miles(site, city))
        day = date(2026, 1, 1) + timedelta(rng.randrange(365))
        most = rng.choice((3, 40))
        items = rng.sample(list(ITEMS), min(rng.randint(1, 3), count - len(sales)))
        quantities = {item: rng.randint(1, most) for item in items}
        total = sum(quantity * ITEMS[item][2] for item, quantity in quantities.items())
        mode = "Parcel" if total < 150 else "LTL"
        per_shipment, per_lb, per_lb_mile = FORMULA[mode]
        paid = (per_shipment + total * (per_lb + per_lb_mile * _miles(site, city))) * rng.gauss(1, 0.04)
        head = (f"SH-{100000 + number}", f"{day.month}/{day.day}/{day.year}", site, customer, city)
        for item, quantity in quantities.items():
            pounds = round(quantity * ITEMS[item][2], 1)
            sales.append(Line(*head, item, quantity, pounds, mode, round(paid * pounds / total, 2)))
        number += 1
    return sales


def _credit(line, number):
    """A credit memo for part of a line, so that no customer's demand nets to nothing."""
    quantity = -(line.quantity // 2)
    share = quantity / line.quantity
    pounds, freight = round(share * line.pounds, 1), round(share * line.freight, 2)
    return replace(line, shipment=f"CM-{5000 + number}", quantity=quantity, pounds=pounds, freight=freight)


def _figure(value, decimals, symbol=""):
    if isinstance(value, str):
        return value
    text = f"{symbol}{abs(value):,.{decimals}f}"
    return f"({text})" if value < 0 else text


def _write_shipments(path, lines):
    def figures(quantity, pounds, freight):
        return _figure(quantity, 0), _figure(pounds, 1), _figure(freight, 2, "$")

    header = "Shipment #,Ship Date,Warehouse,Customer,Ship To City,ST,ZIP,Item #,Mode,Miles,Qty Shipped,Weight (lbs)"
    rows = [(*header.split(","), "Freight Charge")]
    for line in lines:
        miles = _figure(_miles(line.site, line.city), 0) if line.customer else ""
        route = (line.site, line.customer, *line.city[:3], line.item, line.mode, miles)
        rows.append((line.shipment, line.day, *route, *figures(line.quantity, line.pounds, line.freight)))
    # As a spreadsheet would add them up: bad lines too, and text as nothing.
    quantity = sum(line.quantity for line in lines if not isinstance(line.quantity, str))
    totals = figures(quantity, sum(line.pounds for line in lines), sum(line.freight for line in lines))
    _write_csv(path, [*rows, ("Grand Total", *[""] * 9, *totals)])


def _write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def _write_workbook(path, rows):
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
