"""Whatever a client leaves out of its files, the totals agree and the network solves."""

import random

import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from clsc_core.importing.model.totals import IN_FILES, UNEXPLAINED
from clsc_core.importing.steps import Importer
from tests.helpers import solved, trials
from tests.today import as_run

TOWNS = ["Bonn", "Ulm", "Kiel", "Trier", "Gera", "Nowhere-at-all", ""]
OPTIONAL = ["Delivery", "Date", "Warehouse", "City", "SKU", "Weight (kg)", "Mode", "Freight (EUR)", "Distance (km)"]
FILES = {
    "Sites.csv": "Site,Type,City,Country\nDC A,DC,Kassel,DE\nDC B,DC,Erfurt,DE\nWerk P,Plant,Bremen,DE\n",
    "Items.csv": "SKU,Family,Weight (kg),Units per pallet\nP1,F,2,100\nP2,F,30,8\nP3,G,,\n",
    "Rate card.csv": "Service,From km,EUR per kg,Minimum charge,EUR per truck (33 pal)\n"
    "LTL,0,0.2,30,\nLTL,200,0.3,40,\nFTL,0,,,300\nFTL,200,,,500\n",
    "Quotes.csv": "Size,Capacity (pallets/yr),Rent (EUR/yr)\nS,20,100\nL,5000,300\n",
    "Books.csv": "Account,EUR\nOutbound freight,900\nRent,400\n",
}


def client(draw: random.Random) -> dict[str, bytes]:
    def line(customer, **cells):
        product, quantity = draw.choice(["P1", "P2", "P3", "P4"]), draw.choice([1, 5, 20, 60, -3])
        return {
            "Delivery": draw.randrange(25),
            "Date": f"2026-{draw.randint(1, 7):02}-{draw.randint(1, 28):02}",
            "Warehouse": draw.choice(["DC A", "DC A", "DC B", *origins]),
            "Customer": f"Shop {customer}",
            "City": towns[customer],
            "Country": "DE",
            "SKU": product,
            "Qty": quantity,
            "Weight (kg)": draw.choice([quantity * int(product[1]) * 2.5] * 5 + [None]),
            "Mode": draw.choice(modes),
            "Freight (EUR)": draw.choice([round(draw.uniform(5, 90), 2)] * 8 + [None, 0]),
            "Distance (km)": 100 + 40 * customer,
        } | cells

    towns = [draw.choice(TOWNS[:5] if draw.random() < 0.8 else TOWNS) for _ in range(5)]
    origins = draw.choice([[], [], [""], ["Werk P"], ["Hall 9"]])
    modes = draw.choice([["LTL"], ["LTL", "FTL"], ["Parcel", "LTL", ""]])
    rows = [line(0, Qty=7), *(line(draw.randrange(5)) for _ in range(draw.choice([0, 4, 40])))]
    if draw.random() < 0.4:
        ends = [(draw.choice(["Werk P", "Werk P", "DC B"]), draw.choice(["DC A", "DC B"])) for _ in range(12)]
        rows += [line(0, Warehouse=start, Customer=end, City="") for start, end in ends if start != end]
    rows += [line(1, Qty="TBD")] * (draw.random() < 0.2)
    dropped = [name for name in OPTIONAL if draw.random() < 0.25]
    files = {name: text for name, text in FILES.items() if draw.random() < 0.6}
    files["Shipments.csv"] = pd.DataFrame(rows).drop(columns=dropped).to_csv(index=False)
    if draw.random() < 0.5:
        back = pd.DataFrame([line(draw.randrange(5), Qty=2, Grade=draw.choice("AB")) for _ in range(6)])
        unsaid = {*dropped, *(name for name in ("Warehouse", "Freight (EUR)", "Grade") if draw.random() < 0.5)}
        files["Returns.csv"] = back.drop(columns=list(unsaid)).to_csv(index=False)
    return {name: text.encode() for name, text in files.items()}


def check(seed):
    draw = random.Random(seed)
    files = client(draw)
    importer = Importer(list(files.items()), "Client")
    answers = {"file/Shipments.csv": "shipment lines", "products": draw.choice(["sku", "family"])}
    answers |= {"zones": 2} if draw.random() < 0.3 else {}
    answers |= {"period": "quarter"} if b"Date" in files["Shipments.csv"] and draw.random() < 0.4 else {}
    result = importer.run(answers)
    if draw.random() < 0.6:
        # Fill in some of what is missing.
        missing = [blank for each in importer.account.of_kind("missing") for blank in each.blanks]
        said = [each for each in missing if not each.key.startswith(("column/", "size/")) and draw.random() < 0.5]
        said = [each for each in said if not each.key.startswith(("latitude", "longitude"))]
        result = importer.run(answers | {each.key: draw.choice(each.choices or (2.0,)) for each in said})
    totals = result.totals
    assert UNEXPLAINED not in set(totals["item"]), totals
    typed = [pd.read_csv(pd.io.common.BytesIO(files[name])) for name in files.keys() & {"Shipments.csv", "Returns.csv"}]
    in_files = totals[totals["item"] == IN_FILES]
    assert in_files["lines"].sum() == sum(map(len, typed))
    quantity = sum(pd.to_numeric(each["Qty"], errors="coerce").sum() for each in typed)
    assert in_files["quantity"].sum() == pytest.approx(quantity)
    assert solved(result.network, gap=0.05).has_plan
    today = as_run(result.network)
    assert today.has_plan
    # Today's sizes are guessed from deliveries, so goods that a site only receives may overfill it.
    assert {each.rule for each in today.today.breaches} <= {"option capacity"}


@trials(18)
@given(st.integers(0, 10**6))
@example(134)  # several modes, and neither a place nor a ship-from
def test_totals_agree_and_the_network_solves(seed):
    check(seed)
