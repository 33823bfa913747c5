import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from clsc_core import InputError, Network, read_network, read_study
from clsc_core.network.network import arrays_of
from clsc_core.studies.location import medians
from clsc_core.studies.location.coverage import covering_places
from clsc_core.studies.location.proofs import median_bound
from clsc_core.studies.location.space import Customers, km_between, points_at
from tests.helpers import network, solved, write_folder
from tests.studies.helpers import SQUARE, studied


def scattered(seed, count, on_globe):
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, 1, (2, count)) ** rng.choice([1, 3])
    axes = (
        {"longitude": 170 + 30 * x - 360 * (x > 1 / 3), "latitude": 35 + 25 * y}
        if on_globe
        else {"x": 900 * x, "y": 900 * y}
    )
    sites = pd.DataFrame({"site": [f"C{each}" for each in range(count)], "role": "customer", **axes})
    demand = pd.DataFrame({"customer": sites["site"], "quantity": rng.lognormal(3, 1.2, count).round(1) + 0.1})
    return Network({"sites": sites, "demand": demand}, needs_lanes=False)


def kilometres(one, other):
    """By the haversine formula, which the study does not use."""
    if "x" in one:
        return np.hypot(*(one[axis].to_numpy()[:, None] - other[axis].to_numpy() for axis in "xy"))
    (a, b), (c, d) = (np.radians(each[["latitude", "longitude"]].to_numpy().T) for each in (one, other))
    half = np.sin((a[:, None] - c) / 2) ** 2 + np.outer(np.cos(a), np.cos(c)) * np.sin((b[:, None] - d) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(half))


@pytest.mark.parametrize("on_globe", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_it_is_never_worse_than_the_best_of_the_customers_own_places(seed, on_globe):
    net = scattered(seed, 13, on_globe)
    sites, weight = net.tables["sites"], net.tables["demand"]["quantity"].to_numpy()
    study, own = studied("greenfield", net, counts=[1, 2, 3, 4], within=300), kilometres(sites, sites)
    for row in study.table.itertuples():
        best = min(np.average(own[:, each].min(axis=1), weights=weight) for each in combinations(range(13), row.count))
        places = study.tables["places"]
        km = kilometres(sites, places[places["count"] == row.count]).min(axis=1)
        assert (row.mean_distance, row.coverage) == approx(
            (np.average(km, weights=weight), np.average(km <= 300, weights=weight))
        )
        assert (row.mean_distance <= best * (1 + 1e-7), row.proven) == (True, "yes")


def test_the_exact_model_makes_up_for_a_poor_search(monkeypatch):
    net = scattered(5, 25, False)
    good = studied("greenfield", net, counts=[5]).table["mean_distance"][0]
    monkeypatch.setattr(
        "clsc_core.studies.location.search.best_places", lambda customers, count, *_: customers.points[:count]
    )
    assert studied("greenfield", net, counts=[5]).table["mean_distance"][0] == approx(good, rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_below_every_choice_of_the_customers_places(seed):
    rng = np.random.default_rng(seed)
    customers = Customers(rng.uniform(0, 99, (12, 2)), rng.dirichlet(np.ones(12)), rng.uniform(0, 99, (seed % 2, 2)))
    best = min(customers.mean_km(customers.points[list(each)]) for each in combinations(range(12), 3))
    assert 0.9 * best < median_bound(customers, 3, 1.2 * best) <= best * (1 + 1e-9)


@pytest.mark.parametrize("on_globe", [False, True])
def test_no_place_anywhere_covers_what_no_candidate_does(on_globe):
    rng = np.random.default_rng(2)
    points, anywhere = (points_at(*rng.uniform(40, 50, (2, count)), on_globe) for count in (30, 3000))
    radius = 200 if on_globe else 2
    candidates = covering_places(Customers(points, np.full(30, 1 / 30), points[:0]), radius)
    covered, known = km_between(anywhere, points) <= radius, km_between(candidates, points) <= radius * (1 + 1e-9)
    assert (covered[:, None] <= known).all(axis=2).any(axis=1).all()


def test_the_best_place_may_be_at_no_customer_and_distances_have_circuity():
    study = studied("greenfield", network(SQUARE, settings="setting,value\ncircuity,1.2"), counts="1")
    assert study.tables["places"][["x", "y"]].iloc[0].tolist() == approx([50, 50], abs=0.05)
    assert study.table["mean_distance"][0] == approx(1.2 * 50 * 2**0.5)
    assert study.sentence.startswith("With 1 site the mean distance is 84.9 km")


def test_a_coarse_stand_in_ends_at_the_same_places(monkeypatch):
    net = scattered(1, 200, True)
    fine = studied("greenfield", net, counts=[4]).table["mean_distance"][0]
    monkeypatch.setattr(medians, "MOST_COARSE", 40)
    assert studied("greenfield", net, counts=[4]).table["mean_distance"][0] == approx(fine, rel=0.005)


def test_the_fewest_sites_for_a_coverage_need_not_be_those_with_the_least_distance():
    sites = "site,role,x,y\nP,plant,0,0\nBig,customer,0,0\nSmall,customer,200,0\nFar,customer,900,0"
    net = network(
        sites=sites, demand="customer,quantity\nBig,80\nSmall,10\nFar,10", lanes="origin,destination\nP,customer"
    )
    assert studied("greenfield", net, counts=[1], within=100).table["coverage"].tolist() == approx([0.8])
    study = studied("greenfield", net, within=100, share=0.9)
    assert study.tables["places"]["x"].tolist() == approx([100], abs=0.01)
    assert study.sentence.startswith("The fewest sites that can have 90% of demand within 100 km is 1,")
    study = studied("greenfield", net, counts=[3], within=99, share=0.95)
    assert study.table[["count", "most_coverage"]].iloc[:2].to_numpy().ravel().tolist() == approx([1, 0.8, 2, 0.9])
    assert "is 3, at a mean distance of 0 km. With 2, the most possible is 90%." in study.sentence


def test_kept_sites_stay_and_count():
    study = studied("greenfield", network(SQUARE), counts=[1, 2], keep=["warehouse"])
    assert study.table["mean_distance"][0] == approx((200 + 100 * 2**0.5) / 4)
    assert study.tables["places"].query("kept == 'yes'")[["count", "place", "x"]].to_numpy().tolist() == [
        [1, "Old", 0],
        [2, "Old", 0],
    ]


def test_returns_and_measures_weigh_the_customers():
    net = network(
        SQUARE,
        demand="customer,product,quantity\nA,feather,90\nD,anvil,10\nB,feather,10",
        products="product,weight\nfeather,1\nanvil,50",
        returns="customer,product,rate,uncollected_cost\nB,feather,0.5,0",
    )

    def near(**options):
        return studied("greenfield", net, counts=[1], **options).tables["places"]["nearest_customer"][0]

    assert (near(), near(measure="kg"), near(returns=True)) == ("A", "D", "B")


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        ({}, {"counts": "0,2"}, "whole number from 1"),
        ({}, {"counts": "5"}, "every customer has one"),
        ({}, {"share": 0.9}, "needs the distance"),
        ({}, {"share": 90, "within": 5}, "share must be"),
        ({}, {"keep": ["Olde"]}, "Old"),
        ({}, {"returns": True}, "No customer has any returns"),
        ({}, {"measure": "kg"}, "no weight for product"),
        ({"sites": SQUARE["sites"] + "\nE,customer,,,", "lanes": "origin,destination\nOld,A"}, {}, "the place of E"),
    ],
)
def test_what_cannot_be_asked_is_refused(tables, options, message):
    with pytest.raises(InputError, match=message):
        studied("greenfield", network(SQUARE, **tables), **options)


def test_the_command_needs_only_customers_names_towns_and_goes_on(clsc, tmp_path):
    sites = "site,role,city,country\nA,customer,Lyon,FR\nB,customer,Hamburg,DE\nC,customer,Bremen,DE"
    folder = write_folder(tmp_path / "customers", sites=sites, demand="customer,quantity\nA,5\nB,9\nC,1", lanes=None)
    for _ in range(2):
        status, printed = clsc("study", "greenfield", folder, "--counts", "1,2", "--workers", 1, "--out", "study")
        assert (status, "Those 2 are near Hamburg and Lyon." in printed) == (0, True)
    places = pd.read_csv(tmp_path / "study" / "tables" / "places.csv")
    assert places[["count", "nearest_town"]].to_numpy().tolist() == [[1, "Hamburg"], [2, "Hamburg"], [2, "Lyon"]]
    assert {"count", "mean_distance", "coverage"} <= set(pd.read_csv(tmp_path / "study" / "results.csv"))
    assert json.loads((tmp_path / "study" / "summary.json").read_text())["is_finished"]
    assert clsc("study", "open", "study", "2")[0] == 2
    assert clsc("study", "candidates", "study", 2, "--out", "more")[0] == 0
    assert "New warehouse Lyon" in arrays_of(read_network(tmp_path / "more", needs_lanes=False)).site_names
    assert "Only a greenfield study can do without it" in clsc("solve", folder)[1]
    assert read_study(tmp_path / "study").table["count"].tolist() == [1, 2]


def test_its_places_become_candidates_that_a_solve_can_choose():
    study = studied("greenfield", network(SQUARE), counts=[1])
    assert solved(study.with_candidates(1, like="Old")).objective == approx(3 * 50 * 2**0.5, rel=1e-3)
