import json

import pandas as pd
import pytest
from pytest import approx

from clsc_core import InputError, Progress, load_sample
from clsc_core.plan.headlines import gap_sentence, headlines, plan_sentence
from tests.helpers import network, optimum, solved, write_folder

LOOP = {
    "sites": "site,role,capacity\nP,plant,200\nW,warehouse,\nC,customer,\nR,repair,10",
    "demand": "customer,quantity,price\nC,100,9",
    "returns": "customer,rate,uncollected_cost\nC,0.4,2",
    "lanes": "origin,destination,unit_cost,co2\nP,W,4,1\nW,C,1,\nC,R,1,0.5\nR,W,1,",
    "settings": "setting,value\ncurrency,EUR",
}


def test_recovered_goods_are_reverse_until_they_rejoin_new_ones():
    directions = optimum(LOOP).flows.set_index("origin")["direction"].to_dict()
    assert directions == {"P": "forward", "W": "forward", "C": "reverse", "R": "reverse"}


def test_headlines():
    result = optimum(LOOP)
    assert plan_sentence(result) == (
        "This plan uses 3 of 3 sites and makes a profit of 360 EUR. It is proven that no plan is better."
    )
    assert [each.value for each in headlines(result)] == ["360 EUR", "0%", "3 of 3", "100%", "25%", "95"]
    assert result.sites["utilisation"].tolist() == approx([0.45, float("nan"), 1], nan_ok=True)


def test_utilisation_is_that_of_the_fullest_capacity():
    result = optimum(LOOP, operations="site,operation,capacity\nP,supply,100\nW,handle,400")
    assert result.sites["utilisation"].tolist() == approx([0.9, 0.25, 1])


def test_the_tables_add_up():
    result = solved(load_sample("robust"), gap=0.05)
    costs = result.costs.set_index("item")["amount"]
    assert costs.sum() == approx(result.total_cost)
    assert result.flows["cost"].sum() == approx(costs["transport"])
    assert result.operations["quantity"].sum() == approx(result.sites["throughput"].sum())
    assert result.emissions["co2"].sum() == approx(result.co2)
    assert result.deliveries["delivered"].sum() == approx(result.deliveries["wanted"].sum())


def test_a_plant_that_recovers_for_free_is_noted():
    result = optimum(returns="rate\n0.5", lanes="origin,destination,unit_cost\nP,customer,1\ncustomer,P,1")
    assert "At P, each returned unit becomes a whole new one" in result.notes[0]


def test_the_files_keep_the_contract(tmp_path):
    optimum(LOOP).write(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    expected = {"status": "optimal", "objective": -360, "total_cost": 540, "revenue": 900, "co2": 95, "bound": -360}
    assert summary.items() >= (expected | {"gap": 0, "solver": "exact", "seed": 0, "format_version": 1}).items()
    starts = {
        "flows": "origin,destination,mode,product,period,quantity",
        "sites": "site,role,period,open,throughput",
        "costs": "item,amount",
        "progress": "seconds,objective,bound",
    }
    for name, header in starts.items():
        assert (tmp_path / f"{name}.csv").read_text().startswith(header)
    assert pd.read_csv(tmp_path / "sites.csv")["open"].tolist() == ["yes"] * 3


def test_a_result_with_no_plan_replaces_an_earlier_plan_s_files(tmp_path):
    optimum().write(tmp_path)
    solved(network(lanes="origin,destination,unit_cost\nP,C1,1")).write(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["status"], summary["objective"], summary["bound"]) == ("infeasible", None, None)
    assert pd.read_csv(tmp_path / "flows.csv").empty


def test_a_result_never_overwrites_a_network(tmp_path):
    with pytest.raises(InputError, match="holds a network"):
        optimum().write(write_folder(tmp_path))


@pytest.mark.parametrize(
    ("objective", "bound", "gap"), [(100, 90, 0.1), (-100, -110, 0.1), (0, 0, 0), (0, -1, None), (5, None, None)]
)
def test_the_gap(objective, bound, gap):
    assert Progress(0, objective, bound).gap == approx(gap)


@pytest.mark.parametrize(("bound", "margin"), [(99.9999, "0.01%"), (98.796, "1.21%"), (73.66, "26.4%"), (98, "2%")])
def test_the_promised_margin_is_never_rounded_down(bound, margin):
    assert gap_sentence(Progress(0, 100, bound), False) == f"No plan can be more than {margin} cheaper."
