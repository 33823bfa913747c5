"""The ceilings are big-Ms: they must be small, and must never cut the optimum off."""

from unittest.mock import patch

import numpy as np
import pandas as pd
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from clsc_core import InputError, Network
from clsc_core.network import ceilings
from clsc_core.network.nodes import Nodes
from tests.helpers import arrays, optimum, problems, solved, trials

WITH_DISPOSAL = {
    "sites": "site,role,capacity\nP,plant,1e9\nW,warehouse,1e9\nV,warehouse,1e9\nC,customer,\nD,disposal,1e9",
    "demand": "customer,quantity\nC,10",
    "lanes": "origin,destination,unit_cost\nP,W,1\nW,V,1\nV,W,1\nV,C,1\nwarehouse,D,1",
}
UNLIMITED = "site,role\nP,plant\nW,warehouse\nV,warehouse\nC,customer\nD,disposal"


def test_ceilings_follow_demand_not_capacity():
    most = ceilings.find_ceilings(Nodes(arrays(WITH_DISPOSAL)))
    assert most.flow.max() == most.throughput.max() == 10


def test_a_small_share_of_scrap_keeps_the_ceilings_small():
    most = ceilings.find_ceilings(Nodes(arrays(WITH_DISPOSAL, splits="site,destination,share\nwarehouse,D,0.02")))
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
def test_far_wider_ceilings_give_the_same_optimum(seed):
    try:
        net = random_network(seed)
    except InputError as error:
        assert "without limit" in str(error)  # noqa: PT017
        return
    volumes = ceilings._volumes
    with patch.object(ceilings, "_volumes", lambda *arguments: volumes(*arguments) + 20_000):
        wide = solved(net)
    tight = solved(net)
    assert tight.status == wide.status
    assume(wide.has_plan)
    assert tight.objective == approx(wide.objective, rel=1e-6)
