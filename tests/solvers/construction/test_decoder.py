import numpy as np
from pytest import approx

from tests.helpers import fitness_for, network

PLANTS = {
    "sites": "site,role,fixed_cost,capacity\nA,plant,5,25\nB,plant,5,20\nD,plant,5,20\nC,customer,,",
    "demand": "customer,quantity\nC,30",
    "lanes": "origin,destination,unit_cost\nA,C,1\nB,C,2\nD,C,3",
}


def decoded(net, **policy):
    fitness, _ = fitness_for(net)
    constructed = fitness.decoder.decode(fitness.decoder.policy(**policy))
    quantities = constructed.solution.quantities
    names, arcs = fitness.space.net.site_names, fitness.space.net.arcs
    lanes = [
        f"{names[arcs.origin[arc]]}{names[arcs.destination[arc]]}{arcs.period[arc] + 1}" for arc in quantities.arcs
    ]
    return constructed, dict(zip(lanes, quantities.flow.tolist(), strict=True))


def test_an_order_is_split_when_a_site_fills():
    constructed, flows = decoded(network(PLANTS))
    assert (flows, constructed.solution.cost) == ({"AC1": 25, "BC1": 5}, 45)


def test_repair_takes_the_highest_in_rank():
    allowed, rank = np.array([[True], [False], [False], [False]]), np.array([[0], [0.2], [0.9], [0]])
    assert decoded(network(PLANTS), allowed=allowed, rank=rank)[1] == {"AC1": 25, "DC1": 5}


def test_a_cap_on_sites_holds_even_if_demand_is_missed():
    constructed, flows = decoded(network(PLANTS, roles="role,max_open\nplant,1"))
    assert (flows, constructed.is_complete) == ({"AC1": 25}, False)


def test_an_order_is_left_when_its_penalty_is_cheaper():
    constructed, flows = decoded(network(PLANTS, demand="customer,quantity,shortage_cost\nC,30,1.5"))
    assert (flows, constructed.solution.cost, constructed.is_complete) == ({"AC1": 25}, 37.5, True)


def test_a_delivery_that_lacks_supply_upstream_is_cut_back_and_the_rest_backordered():
    net = network(
        sites="site,role,capacity\nP,plant,20\nW,warehouse,\nC,customer,",
        demand="customer,period,quantity,backorder_cost\nC,1,30,7\nC,2,5,7",
        lanes="origin,destination,unit_cost\nP,W,1\nW,C,1",
    )
    constructed, flows = decoded(net)
    assert (flows, constructed.solution.cost) == ({"WC1": 20, "PW1": 20, "WC2": 15, "PW2": 15}, 140)


def test_recovered_parts_are_divided_between_disposal_and_production():
    net = network(
        sites="site,role\nS,supplier\nP,plant\nC,customer\nR,repair\nD,disposal",
        demand="customer,product,quantity\nC,bike,10",
        returns="rate\n0.5",
        recipes="site,operation,product,component,quantity\n,make,bike,steel,3\nR,recover,used bike,steel,2",
        splits="site,destination,share\nR,plant,0.3",
        lanes="origin,destination,unit_cost\nS,P,1\nP,C,1\nC,R,1\nR,P,1\nR,D,1",
    )
    assert decoded(net)[1] == approx({"CR1": 5, "RD1": 7, "PC1": 10, "RP1": 3, "SP1": 27})


def test_capacities_count_in_their_measure_and_a_group_shares_its_own():
    net = network(
        PLANTS,
        sites="site,role,capacity,measure\nA,plant,50,kg\nB,plant,,\nD,plant,,\nC,customer,,",
        demand="customer,product,quantity\nC,bike,30",
        products="product,weight\nbike,10",
        groups="group,member\ngoods,bike",
        modes="mode,measure\ntruck,t",
        lanes="origin,destination,mode,product,unit_cost,capacity\nA,C,,,1,\nD,C,,,3,\n"
        "B,C,truck,,200,0.2\nB,C,truck,bike,,0.3\nB,C,truck,goods,,0.08",
    )
    constructed, flows = decoded(net)
    assert (flows, constructed.solution.cost) == (approx({"AC1": 5, "BC1": 8, "DC1": 17}), approx(72))


def test_goods_with_a_lead_time_take_the_capacity_of_the_period_in_which_they_leave():
    net = network(
        sites="site,role,capacity\nFar,plant,12\nNear,plant,\nC,customer,",
        demand="customer,period,quantity\nC,1,10\nC,2,20",
        lanes="origin,destination,unit_cost,lead_time\nFar,C,1,1\nNear,C,5,",
    )
    constructed, flows = decoded(net)
    assert flows == {"NearC1": 10, "FarC1": 12, "NearC2": 8}
    assert constructed.solution.open[0].tolist() == [True, False]


def test_a_site_takes_the_place_of_the_one_that_it_needs_in_a_groups_count():
    sites = "site,role,fixed_cost,capacity,needs\nA,plant,5,25,D\nB,plant,5,20,\nD,plant,5,20,\nC,customer,,,"
    net = network(PLANTS, sites=sites, groups="group,member\nNorth,B\nNorth,D", roles="role,max_open\nNorth,1")
    assert decoded(net)[1] == {"AC1": 25, "DC1": 5}


def test_returns_with_a_single_outlet_go_whole_and_are_paid_for():
    net = network(
        sites="site,role,capacity,single_outlet\nA,disposal,5,\nB,disposal,,\nC,customer,,yes",
        demand=None,
        returns="customer,quantity,collection_cost\nC,8,3",
        lanes="origin,destination,unit_cost\nC,A,1\nC,B,2",
    )
    constructed, flows = decoded(net)
    assert (flows, constructed.solution.cost) == ({"CB1": 8}, 40)
