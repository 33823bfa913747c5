import pytest
from pytest import approx

from clsc_core import load_sample, read_network
from clsc_core.plan import returns
from clsc_core.plan.headlines import headlines
from clsc_core.plan.read_back import read_result
from clsc_core.plan.result import result_files
from clsc_core.reports.plan_sections import VIEWS
from tests.helpers import ROOT, optimum, solved

CASES = ROOT / "tests" / "cases"
# C buys 100 and returns 10.
BACK = {
    "sites": "site,role\nP,plant\nR,repair\nD,disposal\nC,customer",
    "demand": "customer,product,quantity\nC,bike,100",
    "returns": "customer,product,quantity\nC,bike,10",
    "lanes": "origin,destination,unit_cost\nP,C,5\nC,R,1\nR,C,1\nR,D,1",
}


def fates(result):
    every = returns.fate_of_returns(result)
    return every[every > 0].to_dict()


def drawn_into(result, node):
    (sankey,) = VIEWS["Loop"].build(result).figures["Loop"].data
    names = [" ".join(label.split("<br>")[:-1]) for label in sankey.node.label]
    return sum(value for end, value in zip(sankey.link.target, sankey.link.value, strict=True) if names[end] == node)


def test_what_is_graded_and_then_landfilled_is_not_recovered():
    result = solved(read_network(CASES / "wrong" / "landfill-called-recovered"))
    sentence = "Of 100 units returned, 20% is recovered for use again and 80% is disposed of."
    assert VIEWS["Returns"].build(result).text == sentence
    assert sentence in [each.meaning for each in headlines(result)]
    assert fates(read_result(result_files(result), result.network)) == approx({"Recovered": 20, "Disposed of": 80})


def test_what_goes_to_a_supplier_is_not_disposed_of():
    result = solved(load_sample("seven-echelon"), gap=0.01)
    assert fates(result) == approx({"Recovered": 160, "Taken back by a supplier": 256, "Disposed of": 384})
    assert drawn_into(result, "Disposal") == approx(384)
    assert drawn_into(result, "Returns at supplier") == approx(256)


def test_the_loop_and_the_account_of_returns_agree_on_what_goes_to_a_plant():
    result = solved(load_sample("scale-economies"), gap=0.2)
    drawn = {
        "Disposed of": drawn_into(result, "Disposal"),
        "Taken back by a plant": drawn_into(result, "Returns at plant"),
    }
    assert min(drawn.values()) > 0
    assert fates(result) == approx(drawn)


@pytest.mark.parametrize(
    ("role", "cost", "fate"),
    [
        ("plant", 1, "Taken back by a plant"),
        ("recycling", 1, "Recycled"),
        ("landfill", 1, "Disposed of"),
        ("disposal", -1, "Disposed of"),
        ("dealer", -1, "Sold on"),
    ],
)
def test_the_end_is_named_after_the_site(role, cost, fate):
    result = optimum(
        BACK,
        sites=f"site,role\nP,plant\nX,{role}\nC,customer",
        operations=f"site,operation,product,unit_cost\nX,dispose,used bike,{cost}",
        lanes="origin,destination,unit_cost\nP,C,1\nC,X,1",
    )
    assert fates(result) == approx({fate: 10})


def test_a_yield_below_one_loses_the_rest():
    result = optimum(BACK, recipes="operation,product,component,quantity\nrecover,used bike,bike,0.7")
    assert fates(result) == approx({"Recovered": 7, "Lost in recovery": 3})


def test_parts_are_followed_into_new_products():
    result = optimum(
        BACK,
        sites=BACK["sites"] + "\nS,supplier",
        operations="site,operation,product\nS,supply,wheel\nP,make,bike",
        recipes="operation,product,component,quantity\nmake,bike,wheel,2\n"
        "recover,used bike,wheel,2\nrecover,used bike,scrap,6",
        lanes="origin,destination,unit_cost\nS,P,9\nP,C,1\nC,R,1\nR,P,0\nR,D,1",
    )
    assert fates(result) == approx({"Recovered": 2.5, "Disposed of": 7.5})


def test_stock_is_followed_to_the_last_period():
    # R repairs 10 in each period. Only 4 are sold, in the second.
    result = optimum(
        BACK,
        demand="customer,product,period,quantity\nC,bike,1,0\nC,bike,2,4",
        stock="site,product,holding_cost\nR,bike,0.1",
    )
    assert fates(result) == approx({"Recovered": 4, "Still in stock": 16})


def test_returns_that_are_left_or_sold_as_they_are():
    result = optimum(
        sites="site,role\nP,plant\nK,collection\nC,customer\nB,customer",
        demand="customer,product,quantity\nC,bike,100\nB,old bike,4",
        returns="customer,product,quantity,returned_as,uncollected_cost\nC,bike,10,old bike,1",
        operations="site,operation,product\nP,supply,bike",
        lanes="origin,destination,unit_cost\nP,C,1\nC,K,1\nK,B,1",
    )
    assert fates(result) == approx({"Sold on": 4, "Not collected": 6})
