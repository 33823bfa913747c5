import pytest
from pytest import approx

from clsc_core import load_sample, read_network
from clsc_core.plan.returns import fate_of_returns
from tests.helpers import ROOT, network
from tests.studies.helpers import studied

WRONG = ROOT / "tests" / "cases" / "wrong"
LOOP = {
    "sites": """site,role,fixed_cost
        A,plant,100
        B,plant,110
        K,collection,
        D,disposal,
        C,customer,""",
    "demand": "customer,quantity\nC,100",
    "returns": "rate\n0.5",
    "operations": "site,operation,unit_cost\nplant,supply,10\nplant,recover,2\nD,dispose,1",
    "lanes": "origin,destination,unit_cost\nplant,C,1\nC,K,0\nK,A,5\nK,B,0\nK,D,0",
    "splits": "site,destination,max_share\nK,D,0.5",
}


def test_the_value_of_closing_the_loop():
    # Together: B, with 50 new and 50 recovered. Forward first: A, whose returns cost 5 more. Disposed of: 100 new.
    study = studied("loop", network(LOOP))
    assert study.table["objective"].tolist() == approx([810, 1050, 1250])
    assert "first costs 240 (29.6%) more" in study.sentence
    assert "recover" not in set(study.result("dispose").operations["operation"])


def fates(study, point):
    every = fate_of_returns(study.result(point))
    return every[every > 0].to_dict()


def test_a_product_with_no_limit_of_its_own_is_disposed_of_too():
    study = studied("loop", read_network(WRONG / "disposal-still-recovers"))
    assert study.table["objective"].tolist() == approx([130, 130, 280])
    assert fates(study, "dispose") == approx({"Disposed of": 10})


def test_what_a_plant_takes_back_is_not_disposed_of():
    operations = "site,operation,product,unit_cost\nplant,supply,,10\nplant,dispose,used product,0\nD,dispose,,1"
    study = studied("loop", network(LOOP, operations=operations))
    assert fates(study, "joint") == approx({"Taken back by a plant": 50})
    assert fates(study, "dispose") == approx({"Disposed of": 50})
    assert study.sentence.endswith("Disposing of all returns costs 40 (3.31%) more.")


def test_a_minimum_that_needs_returns_does_not_leave_the_forward_network_without_a_plant():
    # New goods alone give a plant 100 units of work, and with the returns that it takes back 150.
    study = studied(
        "loop",
        network(
            LOOP,
            sites="site,role,fixed_cost,min_throughput\nA,plant,100,120\nB,plant,110,120\n"
            "K,collection,,\nD,disposal,,\nC,customer,,",
            demand="customer,quantity,shortage_cost\nC,100,50",
            operations="site,operation,product,unit_cost\nplant,supply,,10\nplant,dispose,used product,0\nD,dispose,,1",
        ),
    )
    after = study.table.set_index("point").loc["forward-first"]
    assert (after["demand_missed"], after["open_sites"]) == (0, "A; K; D")
    # D may take only half, so A takes 25 at 5 each.
    assert after["objective"] == approx(100 + 1100 + 125 + 25)


def test_a_forward_network_that_serves_nobody_is_said_to():
    # A unit pays only if half of it is recovered.
    study = studied("loop", network(LOOP, demand="customer,quantity,shortage_cost\nC,100,9"))
    assert (
        "first costs 90 (11.1%) more. The plans do not serve the same demand: "
        '"Forward first, returns after" delivers 0 of 100 units, and "Designed together" delivers 100 units.'
    ) in study.sentence
    assert "in that plan nothing comes back" in study.sentence


def test_returns_that_are_left_are_not_called_disposed_of():
    study = studied("loop", network(LOOP, returns="rate,uncollected_cost\n0.5,0.5"))
    assert study.sentence.endswith("Recovering nothing costs 415 (51.2%) more; of its returns, 100% is not collected.")
    assert study.table["design"].iloc[-1] == "Nothing recovered"


def test_no_advice_is_given_on_capacities_that_the_study_itself_has_cut():
    study = studied("loop", read_network(WRONG / "landfill-called-recovered"))
    assert study.sentence.endswith("allows no plan, since no site disposes of them as they come back.")
    assert "Raise" not in " ".join([*study.warnings, *study.table["cause"]])


def test_a_design_that_cannot_be_tried_is_not_said_to_have_no_plan():
    # With no limit at D, new goods could be dumped there at a profit without end.
    study = studied(
        "loop",
        network(
            sites="site,role,capacity,unit_cost\nP,plant,,\nD,disposal,20,-5\nC1,customer,,\nC2,customer,,",
            returns="rate\n0.1",
            lanes="origin,destination,unit_cost\nP,customer,1\ncustomer,D,1\nP,D,1",
        ),
    )
    assert study.sentence.endswith("Disposing of all returns could not be tried.")


@pytest.mark.slow
@pytest.mark.parametrize("sample", ["scale-economies", "seven-echelon"])
def test_on_the_samples_every_design_serves_all_and_the_last_disposes_of_all(sample):
    study = studied("loop", load_sample(sample), time_limit=20)
    assert study.table["demand_missed"].tolist() == approx([0, 0, 0], abs=1e-3)
    disposal = study.result("dispose")
    arriving = disposal.flows["destination"].isin(disposal.sites["site"][disposal.sites["role"] == "disposal"])
    assert disposal.flows["quantity"][arriving].sum() == approx(disposal.collections["returned"].sum())
