"""The errors and notices of groups, measures, rates, options, streams and limits."""

import pytest

from tests.helpers import DIRECT, network, problems
from tests.network.resolve.test_problems import LANES, SITES, assert_says

PAIR = "group,member\nBoth,C1\nBoth,C2"
BIKES = {"demand": "product,quantity\nbike,1"}
LOOP = {**BIKES, "returns": "rate,uncollected_cost\n0.5,0"}
TWO_PERIODS = {"demand": "period,quantity\n1,1\n2,1"}
BY_KG = {"modes": "mode,measure\n,kg"}
SIZES = "site,option,capacity,current\nP,small,50,{}\nP,large,90,{}"

# fmt: off
ERRORS = [
    ({"groups": "group,member\nC1,C2"}, ("groups", 2, "group", "C1"), "A site or a role has this name"),
    ({**BIKES, "groups": "group,member\nbike,C2"}, ("groups", 2, "group", "bike"), "A product has this name"),
    ({"groups": PAIR + "\nAll,Both"}, ("groups", 4, "member", "Both"), "not roles or other groups"),
    ({"groups": PAIR + "\nBoth,C11"}, ("groups", 4, "member", "C11"), 'Did you mean "C1"?'),
    ({"groups": "group,member\nOne,C11"}, ("groups", 2, "member", "C11"), 'Did you mean "C1"?'),
    ({**BIKES, "groups": PAIR + "\nBoth,bike"}, ("groups", 4, "member", "bike"), "holds sites"),
    ({"groups": PAIR, "demand": "customer,quantity\nBoht,1"}, ("demand", 2, "customer", "Boht"), '"Both"?'),
    ({**BIKES, "groups": "group,member\nall,bike", "recipes": "operation,product,component,quantity\nmake,bike,all,1"},
     ("recipes", 2, "component", "all"), "cannot stand here"),
    ({**BIKES, "groups": "group,member\nOne,C1\nTwo,C2", "splits": "site,destination,share\nP,One,0.7\nP,Two,0.7"},
     ("splits", 2, "share", "0.7"), "more than 1"),
    ({**BIKES, **BY_KG}, ("products", None, "weight", "bike"), "Lanes with no mode count kg"),
    ({**BIKES, "products": "product,weight\nbike,9", "modes": "mode,measure,kg_per_m3\n,kg,200"},
     ("products", None, "volume", "bike"), "kg_per_m3"),
    ({**BIKES, "sites": SITES.format("measure", "pallets")}, ("products", None, "units_per_pallet", "bike"), "P "),
    ({**BIKES, "limits": "name,measure,max\nDock,m3,5"}, ("products", None, "volume", "bike"), '"Dock" counts m3'),
    ({**BIKES, "products": "product,weight\nbiek,9"}, ("products", 2, "product", "biek"), 'Did you mean "bike"?'),
    ({**TWO_PERIODS, "sites": "site,role,period,measure\nP,plant\nP,,2,kg\nC1,customer\nC2,customer"},
     ("sites", 3, "measure", "kg"), "one measure for all periods"),
    ({"rates": "from_distance,unit_cost\n0,1\n100,2"}, ("lanes", 2, "origin", "P"), "no distance"),
    ({"limits": "within_km,min_share\n400,0.9"}, ("limits", 2, "within_km", "400"), "P to C1 has no distance"),
    ({"limits": "mode,min\nrail,1"}, ("limits", 2, "mode", "rail"), "No row of lanes has this mode"),
    ({**LOOP, "limits": "origin,product,share_of,min_share\ncustomer,bike,sales,0.5"},
     ("limits", 2, "product", "bike"), 'Did you mean "used bike"?'),
    ({"options": SIZES.format("yes", "yes")}, ("options", 2, "current", "yes"), "More than one option is current"),
    ({"options": "site,option,fixed_cost\nP,small,1"}, ("options", 2, "option", "small"), "no capacity at P"),
    ({"options": SIZES.format("", ""), "sites": SITES.format("size_step", 5)}, ("options", 2, "site", "P"), "not both"),
    ({"options": SIZES.format("", ""), "sites": SITES.format("option", "lrage")},
     ("sites", 2, "option", "lrage"), 'Did you mean "large"?'),
    ({"sites": SITES.format("needs", "C1")}, ("sites", 2, "needs", "C1"), "customers are never opened"),
    ({"sites": SITES.format("needs", "plant")}, ("sites", 2, "needs", "plant"), "not a role or a group"),
    ({"sites": SITES.format("inventory_cost", 5)}, ("sites", 2, "inventory_cost", "5"), "needs an inventory_base"),
    ({"returns": "stream,rate\ngood,0.6\nworn,0.5"}, ("returns", 2, "rate", "0.6"), "110% of a delivery"),
    ({"demand": None}, ("demand", None, None, None), "Add demand.csv"),
]
NOTICES = [
    ({"groups": PAIR + "\nBoth.,P"}, ("groups", 4, "group", "Both."), 'Did you mean "Both"?'),
    ({"lanes": LANES.format("unit_cost,lead_time", "1,2")}, ("lanes", 2, "lead_time", "2"), "only one"),
    ({"groups": PAIR, "lanes": DIRECT["lanes"] + "\nP,Both,5"}, ("lanes", 4, "origin", "P"), "no effect"),
    ({**TWO_PERIODS, "groups": "group,member\nOld,P",
      "sites": "site,role,fixed_cost,period\nP,plant,1\nC1,customer\nC2,customer\nOld,,5,2"},
     ("sites", 5, "site", "Old"), "even if that one names a period"),
    ({"groups": PAIR + "\nKey,C1\nNew,C2", "demand": "customer,quantity\nBoth,1\nKey,2"},
     ("demand", 3, "quantity", "2"), "Rows 2 and 3 are for groups that overlap"),
    ({"groups": PAIR + "\nKey,C1", "rates": "destination,unit_cost\nBoth,1\nKey,2"},
     ("rates", 3, "unit_cost", "2"), "Rows 2 and 3 are for groups that overlap"),
    ({"groups": "group,member\nOld,P", "demand": "customer,quantity\nC1,1\nC2,1\nOld,1"},
     ("demand", 4, "customer", "Old"), "no customer"),
    ({"limits": "name,origin,max\nBack,C1,5"}, ("limits", 2, "name", "Back"), "matches no lane"),
    ({"limits": "name,origin,max\nEmpty,P,"}, ("limits", 2, "name", "Empty"), "limits nothing"),
    ({"limits": "min,max\n5,4"}, ("limits", 2, "min", "5"), "cannot hold"),
    ({"limits": "within_days,min_share\n1,0.9"}, ("limits", 2, "within_days", "1"), "all of them are in time"),
    ({"options": SIZES.format("", "yes")}, ("options", 3, "current", "yes"), "P is not open today"),
    ({"rates": "unit_cost\n1", "modes": "mode,load_slope\n,0.1"}, ("rates", 2, "mode", None), "multiplies these rates"),
    ({**TWO_PERIODS, "settings": "setting,value\ndiscount_rate,0.1"}, ("settings", None, "value", None), "365 days"),
    ({"lanes": LANES.format("unit_cost,duty", "1,0.1")}, ("lanes", 2, "duty", "0.1"), "lack of a value"),
    ({"lanes": LANES.format("unit_cost,transit_days", "1,3"), "settings": "setting,value\ncarrying_rate,0.1"},
     ("products", None, "value", None), "lack of a value"),
    ({"modes": "mode,kg_per_m3\n,200"}, ("modes", 2, "kg_per_m3", "200"), "only with the measure kg or t"),
]
QUIET = [
    {"demand": "period,quantity\n2027,1\n2028,1", "settings": "setting,value\ndiscount_rate,0.1"},
    {"groups": PAIR + "\nKey,C1", "demand": "customer,quantity\nBoth,1\nKey,1"},
    {"groups": PAIR + "\nKey,C1", "lanes": "origin,destination,unit_cost,co2\nP,Both,1,\nP,Key,,2"},
    {"lanes": "origin,destination,unit_cost,co2\nP,C1,1\nP,C2,2\nP,customer,5,1"},
    # No lane brings the used bikes to P, so they need no volume.
    {**LOOP, "sites": SITES.format("measure", "m3"), "products": "product,volume\nbike,1",
     "returns": "rate,uncollected_cost,returned_as\n0.5,0,scrap", "demand": "product,quantity\nbike,1"},
]
# fmt: on


@pytest.mark.parametrize(("tables", "where", "words"), ERRORS)
def test_error(tables, where, words):
    assert_says(problems(**tables)[0], where, words)


@pytest.mark.parametrize(("tables", "where", "words"), NOTICES)
def test_notice(tables, where, words):
    (notice,) = network(**tables).notices
    assert_says(notice, where, words)


@pytest.mark.parametrize("tables", QUIET)
def test_what_is_plainly_meant_gets_no_notice(tables):
    assert network(**tables).notices == ()
