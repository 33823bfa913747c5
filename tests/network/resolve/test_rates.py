"""Which row of a rate card prices a lane."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from clsc_core import Network
from clsc_core.network.network import arrays_of
from tests.helpers import arrays, network, trials

BASE = {
    "sites": "site,role,country\nP,plant,DE\nC,customer,FR",
    "demand": "quantity\n1",
    "lanes": "origin,destination,distance,shipment_size\nP,C,200,10",
}
HEADER = "origin,destination,from_distance,from_size,shipment_cost,shipment_cost_per_km,unit_cost,minimum_charge\n"


@pytest.mark.parametrize(
    ("rows", "shipment"),
    [
        (",,,,5,0.1,2,", 5 + 20 + 20),
        (",,,,5,0.1,2,80", 80),
        (",,0,,10\n,,200,,20\n,,201,,30", 20),
        (",,,0,,,3\n,,,10,,,2", 20),
        (",,,0,,,3\n,,,12,,,2", 24),  # Billed as 12.
        (",,,0,,,3\n,,,16,,,2", 30),
        (",,,16,,,2", 32),  # The card starts above the shipment.
        (",,150,,10\n,FR,,,20", 20),
        ("P,,,,10\nplant,customer,,,20\n,FR,,,30", 20),
        (",,,,10,,1\n,C,,,20", 20),  # A whole row prices the lane.
        (",C,,,20\n,C,,,,,1", 30),  # These two are one row.
    ],
)
def test_the_cost_of_a_shipment(rows, shipment):
    assert arrays(BASE, rates=HEADER + rows).arcs.unit_cost.item() == approx(shipment / 10)


def test_a_rate_is_added_to_the_lanes_own_cost_in_the_modes_measure_and_for_its_load():
    net = arrays(
        BASE,
        lanes="origin,destination,distance,unit_cost\nP,C,200,0.5",
        modes="mode,measure,vehicle_capacity,load_factor,taper_floor\n,kg,100,0.5,0.1",
        products="product,weight\nproduct,4",
        rates="shipment_cost_per_km\n1",
    )
    assert net.arcs.unit_cost.item() == approx(4 * (0.5 + 200 / 50))


def test_a_lane_that_no_row_prices_does_not_exist_unless_it_has_a_cost_of_its_own():
    rates = "from_distance,unit_cost\n300,1"
    lanes = "origin,destination,distance,unit_cost\nP,C,200,{}"
    assert len(arrays(BASE, rates=rates, lanes=lanes.format("")).arcs) == 0
    assert arrays(BASE, rates=rates, lanes=lanes.format(0)).arcs.unit_cost.tolist() == [0]
    (notice,) = network(BASE, rates=rates, lanes=lanes.format("")).notices
    assert "No row of rates prices the lane from P to C" in notice.message


def by_the_contract(rows, covers, distance, size):
    """The rate for one lane, as the format words it. `covers` tells how specific each end's names are."""

    def cost(billed):
        fitting = [
            (covers[0][row.origin] + covers[1][row.destination], row.from_distance, row.from_size, row.Index)
            for row in rows.itertuples()
            if row.origin in covers[0] and row.destination in covers[1]
            if row.from_distance <= distance and row.from_size <= billed
        ]
        if not fitting:
            return np.inf
        row = rows.loc[max(fitting)[-1]]
        return max(row.minimum_charge, row.shipment_cost + distance * row.shipment_cost_per_km + billed * row.unit_cost)

    return min(map(cost, [size, *rows["from_size"][rows["from_size"] > size]])) / size


@trials(45)
@given(st.integers(0, 10**6))
def test_a_random_card_prices_each_lane_as_the_format_says(seed):
    rng = np.random.default_rng(seed)
    sites = pd.DataFrame({"site": ["P1", "P2", "C1", "C2", "C3"], "role": ["plant"] * 2 + ["customer"] * 3})
    sites["country"] = ["DE", "FR", "DE", "FR", "FR"]
    lanes = pd.DataFrame([(a, b) for a in ("P1", "P2") for b in ("C1", "C2", "C3")], columns=["origin", "destination"])
    lanes = lanes.assign(distance=rng.choice([50, 100, 300], 6), shipment_size=rng.choice([2, 5, 8, 30], 6))
    choices = {
        "origin": ["", "plant", "DE", "P1"],
        "destination": ["", "customer", "FR", "C2"],
        "from_distance": [0, 100, 200],
        "from_size": [0, 5, 10],
    }
    rows = pd.DataFrame({name: rng.choice(values, 10) for name, values in choices.items()}).drop_duplicates()
    for name, most in (("shipment_cost", 20), ("shipment_cost_per_km", 0.1), ("unit_cost", 9), ("minimum_charge", 60)):
        rows[name] = rng.uniform(0, most, len(rows)).round(2)
    tables = {
        "sites": sites,
        "lanes": lanes,
        "demand": pd.DataFrame({"quantity": [1]}),
        "rates": rows.replace("", None),
    }
    net = arrays_of(Network(tables))
    covering = {site: {"": 0, role: 1, country: 1.5, site: 2} for site, role, country in sites.to_numpy()}
    expected = [by_the_contract(rows, (covering[a], covering[b]), km, size) for a, b, km, size in lanes.to_numpy()]
    assert net.arcs.unit_cost.tolist() == approx([rate for rate in expected if np.isfinite(rate)])
