import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clsc_core import InputError, Network, read_network, scale_to_books
from clsc_core.plan.books import BAND, MODE, ORIGIN, books_of, books_sentence, left_out_sentence
from tests.drawing_rules import network_with_new_rules
from tests.helpers import column, network, solved, trials
from tests.today import RUNNING

HEADER = "origin,destination,mode,quantity,freight_paid\n"
TWO_MODES = RUNNING | {
    "lanes": "origin,destination,mode,unit_cost,distance\nP,warehouse,,1,10\nA,C1,van,1,40\nwarehouse,C2,LTL,,300",
    "rates": "mode,shipment_cost,unit_cost,minimum_charge\nltl,1,2,5",
    "history": f"{HEADER}A,C1,van,10,15\nA,C2,LTL,12,54\nB,C2,,8,26",
}


def pairs(books, by):
    return {name: (row["paid"], row["modelled"]) for name, row in books.by(by).iterrows()}


def test_freight_is_compared_by_origin_mode_and_distance():
    books = books_of(network(TWO_MODES))
    assert pairs(books, ORIGIN) == {"A": (69, 70), "B": (26, 40)}
    assert pairs(books, MODE) == {"van": (15, 10), "LTL": (80, 100)}
    assert pairs(books, BAND) == {"0 to 50 km": (15, 10), "250 km and more": (80, 100)}
    assert books_sentence(books).endswith("was 95, and for the same flows the model gives 110, which is 15.8% more.")


def test_only_rows_with_both_figures_count_and_the_rest_is_stated():
    books = books_of(network(RUNNING, history=f"{HEADER}A,C1,,4,6\nA,C1,,6,\nA,C2,,0,-1\nP,C2,,20,70"))
    assert (books.total["paid"], books.total["modelled"]) == (5, 4)
    assert "1 row of history with no freight_paid" in left_out_sentence(books)
    assert "Another 70 was paid" in left_out_sentence(books)


def test_a_scenario_does_not_change_the_books():
    changed = network(RUNNING, scenarios="scenario,table,column,action,value\nDear,lanes,freight,scale,2")
    assert books_of(changed.with_scenario("Dear")).total["modelled"] == 110


def test_scaling_is_by_mode_leaves_other_modes_and_remembers_how_far_off_the_model_was(tmp_path):
    scale_to_books(network(TWO_MODES)).write(tmp_path / "scaled")
    scaled = read_network(tmp_path / "scaled")
    assert column(scaled, "lanes", "unit_cost") == [1, 1.5]
    assert column(scaled, "rates", "minimum_charge") == [4]
    for each in (scaled, scale_to_books(scaled)):
        books = books_of(each)
        assert pairs(books, MODE) == {"van": (15, 15), "LTL": (80, 80)}
        assert books_sentence(books).endswith("95. Before its rates were scaled it gave 110, which is 15.8% more.")
        assert not books.can_scale


@pytest.mark.parametrize(
    ("tables", "error"),
    [({"history": None}, "no books"), ({"lanes": "origin,destination,unit_cost\nP,A,1\nA,customer,0"}, "a price")],
)
def test_what_cannot_be_scaled_is_refused(tables, error):
    with pytest.raises(InputError, match=error):
        scale_to_books(network(RUNNING, **tables))


@pytest.mark.slow
@trials(12)
@given(st.integers(0, 10**6))
def test_however_lanes_are_priced_scaling_brings_each_mode_to_the_books(seed):
    net = network_with_new_rules(seed, ["groups", "measures", "rates"])
    if (result := solved(net, gap=0.2)).has_plan:
        history = result.flows[["origin", "destination", "mode", "product", "period", "quantity"]].replace("", None)
        paid = result.flows["cost"] * np.random.default_rng(seed).uniform(0.5, 2, len(history))
        unscaled = Network(net.tables | {"history": history.assign(freight_paid=paid)})
        freight = result.costs["amount"][result.costs["item"].isin(["transport", "lane fixed costs"])].sum()
        books = books_of(scale_to_books(unscaled))
        assert books.total["before_scaling"] == pytest.approx(freight)
        assert books.by(MODE)["off_by"].abs().max() < 1e-5
