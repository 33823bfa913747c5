"""Sites and modes that count weight, volume or pallets."""

import math

import numpy as np
import pytest
from pytest import approx

from clsc_core.network.network import arrays_of
from clsc_core.plan.audit import audit
from clsc_core.plan.cost_amounts import OnLanePools
from tests.helpers import cost_items, network, optimum, searched

# Cheap sends at 1 a unit, and Dear at 5. The order weighs 20 + 8 kg, and fills 1 + 16 m3 or 2 + 4 pallets.
TWO_PRODUCTS = {
    "sites": "site,role\nCheap,plant\nDear,plant\nC,customer",
    "demand": "customer,product,quantity\nC,heavy,10\nC,light,16",
    "products": "product,weight,volume,units_per_pallet\nheavy,2,0.1,5\nlight,0.5,1,4",
    "lanes": "origin,destination,unit_cost\nCheap,C,1\nDear,C,5",
}


def cheap_with(columns, cells):
    return f"site,role,{columns}\nCheap,plant,{cells}\nDear,plant\nC,customer"


@pytest.mark.parametrize(
    ("measure", "capacity", "from_cheap"),
    [("units", 12, 12), ("kg", 12, 16 + 2), ("t", 0.012, 16 + 2), ("m3", 5, 10 + 4), ("pallets", 3, 10 + 4)],
)
def test_a_sites_capacity_counts_its_measure(measure, capacity, from_cheap):
    result = optimum(TWO_PRODUCTS, sites=cheap_with("measure,capacity", f"{measure},{capacity}"))
    assert result.objective == approx(from_cheap + 5 * (26 - from_cheap))
    assert result.sites["throughput"][0] == approx(capacity)


def test_a_sites_unit_cost_and_size_count_its_measure():
    sites = cheap_with("measure,unit_cost,size_step,base_size,base_cost,scale_exponent", "kg,0.5,10,10,2,1")
    assert cost_items(optimum(TWO_PRODUCTS, sites=sites)) == approx(
        {"transport": 26, "site throughput": 14, "site size": 6}
    )


def test_a_least_throughput_counts_the_measure_and_an_operations_minimum_counts_units():
    base = {
        "demand": "customer,quantity\nC,10",
        "products": "product,weight\nproduct,0.1",
        "lanes": "origin,destination,unit_cost\nP,C,1\nP,D,1",
    }
    sites = "site,role,measure,min_throughput\nP,plant,kg,{}\nC,customer\nD,disposal"
    assert optimum(base, sites=sites.format(20)).objective == approx(200)
    assert optimum(base, sites=sites.format(0), operations="site,operation,minimum\nP,supply,20").objective == approx(
        20
    )


def test_a_stocks_capacity_counts_its_sites_measure():
    """P makes at 1 now and at 9 later, and has room for 3 units of 2 kg."""
    result = optimum(
        sites="site,role,period,unit_cost,measure\nP,plant,,0.5,kg\nP,,2,4.5,\nC,customer",
        demand="period,quantity\n1,0\n2,10",
        lanes="origin,destination,unit_cost\nP,C,0",
        products="product,weight\nproduct,2",
        stock="site,capacity\nP,6",
    )
    assert result.objective == approx(3 * 1 + 7 * 9)


@pytest.mark.parametrize(
    ("mode", "counted"), [("kg,", 28), ("t,", 0.028), ("m3,", 17), ("kg,10", 20 + 160), ("t,10", 0.18)]
)
def test_a_modes_costs_and_emissions_count_its_measure(mode, counted):
    """At 10 kg a m3, a light unit counts 10 kg and a heavy one its own 2."""
    lanes = "origin,destination,distance,unit_cost,cost_per_km,co2\nCheap,C,100,1,0.02,7"
    result = optimum(TWO_PRODUCTS, lanes=lanes, modes=f"mode,measure,kg_per_m3\n,{mode}")
    assert (result.objective, result.co2) == approx((3 * counted, 7 * counted))
    assert result.flows["quantity"].sum() == approx(26)


def test_a_lanes_capacity_counts_the_modes_measure():
    lanes = "origin,destination,mode,unit_cost,capacity\nCheap,C,truck,0,12\nDear,C,,5,"
    assert optimum(TWO_PRODUCTS, lanes=lanes, modes="mode,measure\ntruck,kg").objective == approx(5 * 8)


def test_a_part_load_is_the_rest_in_the_modes_measure():
    result = optimum(
        TWO_PRODUCTS,
        demand="customer,product,quantity\nC,heavy,10\nC,light,0",
        lanes="origin,destination,unit_cost\nCheap,C,1",
        modes="mode,measure,vehicle_capacity,load_slope\n,kg,15,0.3",
    )
    assert result.objective == approx(20 + 0.3 * 5 * math.log(15 / 5))


def test_a_lanes_charge_is_shared_by_its_measure_and_adds_up():
    net = network(
        TWO_PRODUCTS, lanes="origin,destination,unit_cost,fixed_cost\nCheap,C,1,56", modes="mode,measure\n,kg"
    )
    pools = arrays_of(net).arcs.pools
    ledger = audit(arrays_of(net), searched(net).plan).ledger
    assert OnLanePools(pools.charge, np.arange(len(pools))).shared_among_arcs(ledger).tolist() == approx([40, 16])
