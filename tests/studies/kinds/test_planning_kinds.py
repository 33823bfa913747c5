import pytest
from pytest import approx

from clsc_core import InputError
from tests.helpers import network
from tests.studies.helpers import TWO_PLANTS, studied


def test_the_tornado_ranks_by_effect():
    study = studied("tornado", network(TWO_PLANTS), change=0.5)
    changes = study.table.set_index(["input", "factor"])["change"].round(6).to_dict()
    assert list(dict.fromkeys(name for name, _ in changes)) == [
        "As it is",
        "Demand",
        "Capacity",
        "Fixed costs",
        "Freight",
    ]
    assert (changes["Demand", 1.5], changes["Demand", 0.5], changes["Fixed costs", 1.5]) == (185, -30, 50)
    assert study.sentence.startswith("Demand matters most")


def test_the_frontier_runs_from_the_cheapest_plan_to_the_cleanest():
    # Twin is as cheap as Dirty and emits less, so no point may use Dirty. Each unit moved to Clean costs 3 and saves 2.
    study = studied(
        "frontier",
        network(
            sites="site,role,fixed_cost\nDirty,plant,5\nTwin,plant,5\nClean,plant,\nC,customer,",
            demand="customer,quantity\nC,30",
            lanes="origin,destination,unit_cost,co2\nDirty,C,1,3.1\nTwin,C,1,3\nClean,C,4,1",
        ),
        points=4,
    )
    assert study.table["co2"].tolist() == approx([90, 70, 50, 30])
    assert study.table["objective"].tolist() == approx([35, 65, 95, 120])
    assert study.table["cost_per_co2_avoided"].tolist()[1:] == approx([1.5, 1.5, 1.25])


def test_caps_that_give_one_plan_give_one_point():
    table = studied("frontier", network(TWO_PLANTS), points=3).table
    assert table[["co2", "objective"]].round(6).to_numpy().tolist() == [[150, 160], [30, 330]]


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("frontier", {}, "counts no CO2"),
        ("frontier", {"points": 1}, "whole number from 2"),
        ("frontier", {"ponts": 3}, 'Did you mean "points"'),
        ("loop", {}, "no loop to close"),
        ("robustness", {}, "No demand is uncertain"),
        ("stress", {"plans": {"Old": {"Q": ["1"]}}}, 'the site "Q"'),
        ("tune", {}, "Choose the solver to tune"),
        ("guess", {}, "Choose one of: greenfield"),
    ],
)
def test_a_question_that_cannot_be_asked_is_refused(kind, options, words):
    with pytest.raises(InputError, match=words):
        studied(kind, network(), **options)
