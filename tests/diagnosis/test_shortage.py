import pytest

from clsc_core import solve
from clsc_core.diagnosis.elastic.clock import Deadline
from clsc_core.diagnosis.shortage import least_dropped, shortage_notes
from clsc_core.plan.ledger import Ledger
from tests.helpers import network, searched

SMALL_PLANT = "site,role,capacity\nP,plant,25\nC1,customer,\nC2,customer,"


def demand(first, second):
    return f"customer,quantity,shortage_cost\nC1,10,{first}\nC2,20,{second}"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"demand": demand(9, 1)}, "drops 20 of demand, at C2. It could have been served, but at its shortage cost"),
        ({"demand": demand(9, 9), "sites": SMALL_PLANT}, "drops 5 of demand, at C2. It could not be served: the capac"),
        (
            {"demand": demand(9, 9), "lanes": "origin,destination,unit_cost\nP,C1,1"},
            "It could not be served: no lanes lead from a supply to C2 (20).",
        ),
    ],
)
def test_dropped_demand_could_not_be_served_or_did_not_pay(tables, words):
    search = searched(network(**tables))
    (note,) = shortage_notes(Ledger(search.net, search.plan), least_dropped(search.net, Deadline(30)))
    assert words in note


def test_a_solve_tells_the_two_apart_in_one_plan():
    note = solve(network(demand=demand(9, 1), sites=SMALL_PLANT)).notes[0]
    assert "Of that, 5 could not be served" in note
    assert "The other 15 could have been served" in note


def test_what_was_not_settled_is_not_claimed():
    search = searched(network(demand=demand(9, 1)))
    (note,) = shortage_notes(Ledger(search.net, search.plan), None)
    assert "It is not known whether" in note
