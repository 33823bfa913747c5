import numpy as np

from clsc_core import load_sample
from clsc_core.network.network import arrays_of
from clsc_core.network.supply import echelon_balance, lane_table
from clsc_core.reports.network_sections import balance_section
from tests.helpers import arrays, network

ASSEMBLY = {
    "sites": "site,role,capacity,status\nS,supplier,80,\nP,plant,100,\nQ,plant,500,closed\nC1,customer,,",
    "demand": "customer,product,period,quantity\nC1,bike,1,10\nC1,bike,2,50",
    "recipes": "operation,product,component,quantity\nmake,bike,wheel,2",
    "lanes": "origin,destination,unit_cost\nsupplier,plant,1\nplant,customer,1",
}


def test_the_lanes_that_exist_have_their_distance_and_cost():
    net = arrays(
        sites="site,role,x,y\nP,plant,0,0\nC1,customer,3,4\nC2,customer,30,40",
        lanes="origin,destination,unit_cost,cost_per_km,max_distance,fixed_cost\nplant,customer,1,2,10,9",
    )
    (lane,) = lane_table(net, np.arange(len(net.arcs))).to_dict("records")
    assert [lane[name] for name in ("destination", "distance", "unit_cost", "fixed_cost")] == ["C1", 5, 11, 9]


def test_an_echelon_is_measured_in_its_tightest_period_with_components_worked_out():
    table = echelon_balance(arrays(**ASSEMBLY))
    assert table[["role", "period", "volume", "capacity"]].to_numpy().tolist() == [
        ["supplier", "2", 100, 80],
        ["plant", "2", 50, 100],
    ]
    assert "below the volume at supplier (80 for 100)" in balance_section(network(**ASSEMBLY)).text


def test_an_echelon_that_others_can_relieve_raises_no_alarm():
    europe = load_sample("europe")
    table = echelon_balance(arrays_of(europe)).set_index("role")
    assert table.loc["recycling", "volume"] > table.loc["recycling", "capacity"]
    assert table["shared"][["warehouse", "collection", "recycling"]].tolist() == [False, False, True]
    assert balance_section(europe).text.startswith("No echelon that goods must pass is short")
