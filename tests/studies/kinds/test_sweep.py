import io
import zipfile

import pandas as pd
import pytest
from pytest import approx

from clsc_core import InputError, Network, read_network
from tests.helpers import AWKWARD_NAMES, awkward_network, network, solved
from tests.studies.helpers import TWO_PLANTS, studied


def test_each_point_equals_a_separate_solve_and_one_with_no_plan_does_not_end_it():
    base, factors = network(TWO_PLANTS), [0.5, 1, 1.2, 2, 4, 5]
    study = studied("sweep", base, vary="demand.quantity", factors=factors)
    table = study.table
    assert table["factor"].tolist() == factors
    assert table["objective"].tolist()[:5] == approx([130, 160, 172, 360, 540])
    assert table["design"].tolist() == ["A", "A", "A", "B", "C", ""]
    assert table["status"].iloc[-1] == "infeasible"
    assert "140" in table["cause"].iloc[-1]
    turns = "between +20% and +100% (then with Large; without Small) and between +100% and +300% (then with Small)"
    assert turns in study.sentence
    assert study.tables["sites"].set_index("site")["open"].to_dict() == {"Small": "sometimes", "Large": "sometimes"}

    tables = base.tables
    tables["demand"]["quantity"] *= 4
    alone, opened = solved(Network(tables)), study.result(5)
    for name in ("flows", "sites", "costs", "deliveries"):
        pd.testing.assert_frame_equal(getattr(opened, name), getattr(alone, name))
    assert study.result(6).causes


def test_two_inputs_and_the_number_of_sites():
    freight = {"vary": "freight", "factors": "1:3:2", "where": {"origin": "Small"}}
    study = studied("sweep", network(TWO_PLANTS), inputs=[{"count": "Plant"}, freight])
    rows = study.table[["count", "factor_2", "objective"]].round(6).to_numpy().tolist()
    assert rows == [[1, 1, 160], [1, 3, 280], [2, 1, 430], [2, 3, 430]]
    assert study.figure.data[0].type == "heatmap"


def test_a_sweep_of_the_count_names_the_sites_that_it_chose():
    for wanted, words in (
        (30, "1 plant site, at a cost of 160: Small."),
        (120, "2 plant sites, at a cost of 540: Small and Large."),
    ):
        base = network(TWO_PLANTS, demand=f"customer,quantity\nC,{wanted}")
        assert f"The best is {words}" in studied("sweep", base, inputs=[{"count": "plant"}]).sentence


def test_it_builds_on_the_scenario_in_force_and_a_step_out_of_range_is_one_point():
    scenarios = "scenario,table,column,action,value\nDear,lanes,freight,scale,2"
    dear = network(TWO_PLANTS, scenarios=scenarios).with_scenario("Dear")
    table = studied("sweep", dear, vary="demand.quantity", amounts=[-40, 5]).table
    assert table["status"].tolist() == ["invalid", "optimal"]
    assert "would make quantity -10" in table["cause"][0]
    assert table["objective"][1] == approx(100 + 35 * 4)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": "demand.quantiy", "factors": [2]}, 'Did you mean "demand.quantity"'),
        ({"vary": "demand.quantity", "factors": "0.8;1.2"}, "numbers with commas"),
        ({"vary": "demand.quantity"}, "one list of steps"),
        ({"vary": "demand.price", "factors": [1, 2]}, "alter nothing"),
        ({"vary": "sites.capacity", "factors": [2], "where": {"site": "Smal"}}, 'Did you mean "Small"'),
        ({"count": "depot"}, 'no role "depot"'),
        ({}, "one input or two"),
    ],
)
def test_a_sweep_that_cannot_be_meant_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        studied("sweep", network(TWO_PLANTS), **options)


def test_names_stay_text_in_every_file_and_the_workbook_is_its_own_input(tmp_path):
    study = studied("sweep", awkward_network(), vary="capacity", factors=[0.1, 1], where={"site": AWKWARD_NAMES[0]})
    assert set(study.result(2).flows["destination"]) == set(AWKWARD_NAMES[1:])
    study.write(tmp_path)
    for page in ("report.html", "chart.html"):
        assert "<img src=x>" not in (tmp_path / page).read_text(encoding="utf-8")
    assert ",'=1+1," in (tmp_path / "results.csv").read_text(encoding="utf-8")
    with zipfile.ZipFile(io.BytesIO((tmp_path / "report.xlsx").read_bytes())) as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
    assert solved(read_network(tmp_path / "report.xlsx")).objective == approx(120)
