"""The bounds are big-Ms: they must be small, and must never cut the optimum off."""

import itertools
import tracemalloc
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import linprog

from clsc_core import InputError, Network, read_network, solve
from clsc_core.diagnosis.elastic.clock import Deadline
from clsc_core.diagnosis.shortage import least_dropped
from clsc_core.milp.shortcuts import variable_bounds
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.network import arrays_of
from clsc_core.network.presolve.volumes import useful_volumes
from tests.helpers import WRONG, arrays, network, optimum, problems, run_heuristic, solved, trials

WITH_DISPOSAL = {
    "sites": "site,role,capacity\nP,plant,1e9\nW,warehouse,1e9\nV,warehouse,1e9\nC,customer,\nD,disposal,1e9",
    "demand": "customer,quantity\nC,10",
    "lanes": "origin,destination,unit_cost\nP,W,1\nW,V,1\nV,W,1\nV,C,1\nwarehouse,D,1",
}
UNLIMITED = "site,role\nP,plant\nW,warehouse\nV,warehouse\nC,customer\nD,disposal"


def test_bounds_follow_demand_not_capacity():
    most = variable_bounds(Nodes(arrays(WITH_DISPOSAL)))
    assert most.flow.max() == most.throughput.max() == 10


def test_a_small_share_of_scrap_keeps_the_bounds_small():
    most = variable_bounds(Nodes(arrays(WITH_DISPOSAL, splits="site,destination,share\nwarehouse,D,0.02")))
    assert 10 / 0.98**2 <= most.flow.max() < 11


def test_a_minimum_behind_a_small_share_draws_all_that_it_takes():
    result = optimum(
        sites="site,role,min_throughput\nP,plant,\nC,customer,\nD,disposal,50\nE,disposal,",
        demand="customer,quantity\nC,10",
        lanes="origin,destination,unit_cost\nP,C,1\nP,disposal,1",
        splits="site,destination,share\nP,D,0.02",
    )
    assert result.objective == approx(50 / 0.02)


def test_shares_in_a_row_multiply_the_need():
    result = optimum(WITH_DISPOSAL, splits="site,destination,share\nwarehouse,D,0.9")
    assert result.operations["quantity"].max() == approx(1000)


def test_a_long_chain_of_scrap_has_a_plan_for_every_solver():
    net = read_network(WRONG / "scrap-chain")
    assert (solved(net).status, solved(net).objective) == ("optimal", approx(211_110))
    assert run_heuristic(net, "ga", iterations=2).objective == approx(211_110)


def thin_shares(count, other_way):
    """Only a hundredth of what leaves each warehouse may go on. The lanes cost 1e-6, and the other way is direct."""
    names = [f"W{number}" for number in range(count)]
    chain = list(itertools.pairwise(["P", *names, "C"]))
    lanes = [f"{a},{b},1e-6" for a, b in chain] + ["warehouse,D,0"] + ([f"P,C,{other_way}"] if other_way else [])
    return network(
        sites="site,role\nP,plant\nC,customer\nD,disposal\n" + "\n".join(f"{name},warehouse" for name in names),
        demand="customer,quantity\nC,1",
        lanes="\n".join(["origin,destination,unit_cost", *lanes]),
        splits="\n".join(["site,destination,max_share", *(f"{a},{b},0.01" for a, b in chain[1:])]),
    )


@pytest.mark.parametrize("other_way", [None, 50])
def test_a_cap_that_cuts_off_the_best_plan_is_raised(other_way):
    net = thin_shares(3, other_way)
    result = solved(net)
    assert (result.status, result.objective) == ("optimal", approx(1.010101))
    assert run_heuristic(net, "ga", iterations=2).bound <= 1.010101 + 1e-9


def test_a_cap_that_cuts_off_only_dear_plans_keeps_the_proof():
    result = solved(thin_shares(6, other_way=0.001))
    assert (result.status, result.objective) == ("optimal", approx(0.001))


def test_a_cap_that_cannot_be_raised_withdraws_the_proof():
    result = solve(thin_shares(6, other_way=None), "exact")
    assert result.status == "no_plan"
    assert "nothing is proven" in result.message


def test_demand_that_only_the_cap_keeps_out_is_not_said_to_be_unservable():
    tables = thin_shares(6, other_way=None).tables
    tables["demand"]["shortage_cost"] = 0.5
    assert least_dropped(arrays_of(Network(tables)), Deadline(30)) is None


def test_many_products_take_no_memory_for_each_pair_of_them():
    rows = "".join(f"C1,item {number},1\n" for number in range(6000))
    arrays()  # What is imported on first use does not count.
    tracemalloc.start()
    variable_bounds(Nodes(arrays(demand="customer,product,quantity\n" + rows)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6000**2


def test_a_by_product_that_nobody_wants_can_be_disposed_of():
    result = optimum(
        sites="site,role\nS,supplier\nR,recycling\nC,customer\nD,disposal",
        demand="customer,product,quantity\nC,steel,10",
        operations="site,operation,product\nS,supply,scrap\nR,recover,scrap\nD,dispose,slag",
        recipes="operation,product,component,quantity\nrecover,scrap,steel,0.5\nrecover,scrap,slag,0.5",
        lanes="origin,destination,unit_cost\nS,R,1\nR,C,1\nR,D,1",
    )
    assert result.objective == approx(20 + 10 + 10)


def test_goods_that_come_out_of_their_own_recovery_go_round_as_often_as_it_takes():
    result = optimum(
        sites="site,role\nP,plant\nC,customer\nR,repair\nK,collection\nD,disposal",
        demand="customer,product,quantity\nC,bike,10",
        returns="product,rate\nbike,1",
        operations="site,operation,product\nR,recover,used bike\nD,dispose,dust",
        recipes="operation,product,component,quantity\nrecover,used bike,used bike,0.9\nrecover,used bike,dust,0.1",
        lanes="origin,destination,unit_cost\nP,C,0\nC,K,0\nK,R,1\nR,K,0\nR,D,0",
    )
    assert result.objective == approx(100)


def test_a_minimum_can_be_met_by_going_in_a_circle():
    sites = (
        "site,role,min_throughput,unit_cost\nP,plant,,100\nW,warehouse,500,\nV,warehouse,,\nC,customer,,\nD,disposal,,"
    )
    result = optimum(WITH_DISPOSAL, sites=sites)
    assert result.objective == approx(10 * 103 + 490 * 2)
    assert "in a circle through W and V" in result.notes[0]


def test_an_income_is_followed_up_to_the_capacity_that_limits_it():
    lanes = "origin,destination,unit_cost,capacity\nP,W,1,700\nW,C,1,\nW,D,-3,"
    assert optimum(WITH_DISPOSAL, sites=UNLIMITED, lanes=lanes).objective == approx(700 + 10 - 690 * 3)


def test_an_income_that_does_not_cover_its_costs_is_no_error():
    lanes = "origin,destination,unit_cost\nP,W,4\nW,C,1\nW,D,-3"
    assert optimum(WITH_DISPOSAL, sites=UNLIMITED, lanes=lanes).objective == approx(50)


def test_a_profit_without_limit_names_its_path():
    (problem,) = problems(WITH_DISPOSAL, sites=UNLIMITED, lanes="origin,destination,unit_cost\nP,W,1\nW,C,1\nW,D,-3")
    assert "earn a profit without limit" in problem.message
    assert "P → W and W → D" in problem.message


def random_network(seed):
    """Unlimited sites with every reason that there is to move more than customers ask for."""
    rng = np.random.default_rng(seed)

    def sometimes(chance, low, high):
        return round(rng.uniform(low, high), 2) if rng.random() < chance else None

    roles = {"S": "supplier", "P": "plant", "W": "warehouse", "K": "collection", "R": "repair", "D": "disposal"}
    facilities = {f"{letter}{number}": role for letter, role in roles.items() for number in (1, 2)}
    sites = [
        (name, role, rng.integers(0, 60), sometimes(0.2, 20, 150), sometimes(0.15, 100, 400))
        for name, role in facilities.items()
    ] + [(name, "customer", None, None, None) for name in ("C1", "C2")]
    pairs = [
        "SP",
        "PW",
        "WC",
        "CK",
        "KR",
        "KD",
        "RW",
        "RP",
        "RD",
        "WD",
        *(p for p in ("WW", "KK", "SD", "PD") if rng.random() < 0.5),
    ]
    names = [site[0] for site in sites]
    lanes = [
        (
            origin,
            end,
            sometimes(1, -6 if rng.random() < 0.05 else 0.1, 4),
            sometimes(0.1, 5, 30),
            sometimes(0.1, 30, 300),
        )
        for origin in names
        for end in names
        if origin != end and origin[0] + end[0] in pairs
    ]
    shares = [("W1", "disposal"), ("W2", "disposal"), ("K1", "repair"), ("R1", "plant"), ("W1", "W2")]
    splits = [(*ends, sometimes(1, 0.1, 0.45)) for ends in shares if rng.random() < 0.25]
    recipes = [("make", "bike", "steel", 2.5, None), ("recover", "used bike", "steel", 0.7, "R1")]
    tables = {
        "sites": (sites, "site role fixed_cost min_throughput capacity"),
        "demand": (
            [(name, "bike", t, rng.integers(5, 30)) for name in names[-2:] for t in (1, 2)],
            "customer product period quantity",
        ),
        "returns": ([(0.5, rng.integers(0, 2), sometimes(0.3, 0, 60))], "rate lag quantity"),
        "lanes": (lanes, "origin destination unit_cost fixed_cost capacity"),
        "recipes": (recipes, "operation product component quantity site"),
        "splits": (splits, "site destination share"),
        "operations": ([("supplier", "supply", 5)], "site operation unit_cost"),
        "discounts": ([("S1", rng.integers(50, 400), 0.5)][: rng.integers(2)], "site from_quantity unit_cost"),
        "stock": ([("W1", 0.3), ("P1", 0.2)][: rng.integers(3)], "site holding_cost"),
    }
    return Network({name: pd.DataFrame(rows, columns=header.split()) for name, (rows, header) in tables.items()})


@trials(25)
@given(st.integers(0, 10**6))
def test_far_wider_bounds_give_the_same_optimum(seed):
    try:
        net = random_network(seed)
    except InputError as error:
        assert "without limit" in str(error)  # noqa: PT017
        return
    with patch(
        "clsc_core.network.presolve.variable_bounds.useful_volumes",
        lambda *arguments: [each + 20_000 for each in useful_volumes(*arguments)],
    ):
        wide = solved(net)
    tight = solved(net)
    assert tight.status == wide.status
    assume(wide.has_plan)
    assert tight.objective == approx(wide.objective, rel=1e-6)


def scrap_network(seed):
    """Warehouses in a row, with lanes back and ahead. Each scraps most of its goods, or passes few of them on."""
    rng = np.random.default_rng(seed)
    names = [f"W{number}" for number in range(rng.integers(3, 6))]
    chain = list(itertools.pairwise(["P", *names, "C"]))
    others = [pair for pair in itertools.permutations(names, 2) if pair not in chain and rng.random() < 0.2]
    lanes = [(*pair, rng.choice([0, 1e-3, 1, 5])) for pair in (*chain, *others, *((name, "D") for name in names))]
    lanes += [("P", "C", rng.choice([10, 1e3, 1e5]))][: rng.integers(2)]
    splits = [
        (a, "D", rng.choice([0.5, 0.9, 0.95]), None) if rng.random() < 0.6 else (a, b, None, rng.choice([0.05, 0.1]))
        for a, b in chain[1:]
    ]
    sites = [("P", "plant", 0), ("C", "customer", None), ("D", "disposal", 0)]
    tables = {
        "sites": (sites + [(name, "warehouse", rng.integers(200)) for name in names], "site role fixed_cost"),
        "demand": ([("C", 3)], "customer quantity"),
        "lanes": (lanes, "origin destination unit_cost"),
        "splits": (splits, "site destination min_share max_share"),
    }
    return Network({name: pd.DataFrame(rows, columns=header.split()) for name, (rows, header) in tables.items()})


def by_enumeration(net):
    """A scrap network's optimum, from a linear program with no bounds for each set of open warehouses."""
    tables = net.tables
    origin, destination, cost = (tables["lanes"][name].to_numpy() for name in ("origin", "destination", "unit_cost"))
    fixed = tables["sites"].query("role == 'warehouse'").set_index("site")["fixed_cost"]
    balances = [1.0 * (destination == "C"), *(1.0 * (destination == name) - (origin == name) for name in fixed.index)]
    shares = []
    for split in tables["splits"].reindex(columns=["site", "destination", "min_share", "max_share"]).itertuples():
        leaves, there = origin == split.site, (origin == split.site) & (destination == split.destination)
        shares.append(split.min_share * leaves - there if split.min_share > 0 else there - split.max_share * leaves)
    best = np.inf
    for is_open in itertools.product([False, True], repeat=len(fixed)):
        bounds = [(0, 0 if name in fixed.index[~np.array(is_open)] else None) for name in destination]
        found = linprog(cost, shares, np.zeros(len(shares)), balances, 3 * np.eye(len(balances))[0], bounds)
        if found.status == 0:
            best = min(best, found.fun + fixed[list(is_open)].sum())
    return best


@trials(30)
@given(st.integers(0, 10**6))
def test_heavy_scrap_and_cycles_are_solved_as_if_there_were_no_bounds(seed):
    net = scrap_network(seed)
    result = solved(net)
    assert (result.status, result.objective) == ("optimal", approx(by_enumeration(net), rel=1e-6))
