import pandas as pd
import pytest
from pytest import approx

from clsc_core import InputError, Network
from clsc_core.network.candidates import candidates_added
from clsc_core.network.network import arrays_of
from tests.helpers import network, open_sites, solved

OLD = {
    "sites": """site,role,status,fixed_cost,closing_cost,x,y
        P,plant,open,,,0,0
        W,warehouse,existing,10,1,0,0
        A,customer,,,,100,0
        B,customer,,,,200,0
        C,customer,,,,300,0""",
    "demand": "quantity\n1",
    "options": "site,option,capacity,opening_cost,current\nW,small,5,7,yes",
    "groups": "group,member\nOwn,W",
    "lanes": "origin,destination,unit_cost,cost_per_km,distance\nP,W,,0.01,3\nW,customer,,1,",
}
AT_B = pd.DataFrame({"x": [200.0], "y": [0.0], "nearest_customer": ["B"]})


def with_candidate(base):
    added = candidates_added(base, AT_B, "w")
    return Network(base.tables | added.tables), added


def test_a_candidate_gets_the_costs_and_lanes_but_not_the_place_or_the_past():
    changed, added = with_candidate(network(OLD))
    result = solved(changed)
    assert (added.names, added.cautions) == (["New warehouse B"], [])
    assert open_sites(result) == {"P", "New warehouse B"}
    # Rent, opening its option, closing W, 200 km inbound for three units, and 100 km each to A and C.
    assert result.objective == approx(10 + 7 + 1 + 6 + 200)
    assert arrays_of(changed).groups.sites.sum() == 2
    assert with_candidate(changed)[1].names == ["New warehouse B (2)"]


def test_quotes_that_rise_with_distance_are_priced_by_their_line():
    lanes = "origin,destination,unit_cost\nP,W,0\nW,A,15\nW,B,25\nW,C,35"
    changed, added = with_candidate(network(OLD, lanes=lanes))
    new = changed.tables["lanes"].query("origin == 'New warehouse B'")
    assert new["unit_cost"].tolist() == approx([15, 5, 15])
    assert "3 lanes with a quoted price. A line" in added.cautions[0]


def test_other_quotes_are_copied_with_a_caution():
    _, added = with_candidate(network(OLD, lanes="origin,destination,unit_cost\nP,W,4\nW,customer,9", options=None))
    assert "1 lane with a quoted price that does not follow the distance" in added.cautions[0]
    assert "no opening cost" in added.cautions[1]


@pytest.mark.parametrize(("like", "message"), [("A", 'no site "A"'), (None, "Name the site")])
def test_the_site_to_copy_must_be_one(like, message):
    with pytest.raises(InputError, match=message):
        candidates_added(network(OLD), AT_B, like)
