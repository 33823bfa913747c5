import pytest

from tests.helpers import AWKWARD_NAMES, cost_items, solved
from tests.importing.conftest import LINES, SITES
from tests.importing.reading import by, rows, says, total
from tests.today import as_run

WITH_PLANT = SITES + "Werk,Plant,Bremen,DE\n"


def test_codes_find_their_sites_and_customers_without_leading_zeros(imported):
    sites = "Code,Name,City\n0010,DC Kassel,Kassel\n"
    customers = "Customer no.,Name,City,Country\n007,Ash,Bonn,DE\n8,Ash,Kiel,DE\n10,Oak,Gera,DE\n"
    lines = "Date,Plant,Ship-to,Qty\n2026-01-05,10,7,1\n2026-01-05,10,0008,2\n2026-01-05,10,10,4\n"
    result = imported(shipments=lines, sites=sites, customers=customers)
    assert by(result, "history", "destination") == {"Ash (Bonn)": 1, "Ash (Kiel)": 2, "Oak": 4}
    assert by(result, "history", "origin") == {"DC Kassel": 7}


def test_one_customer_is_several_only_where_its_towns_differ(imported):
    towns = ["Köln", "Koeln", "COLOGNE", "", "Kiel"]
    lines = "".join(f"2026-01-05,DC Ulm,Ash,{town},DE,1\n" for town in towns)
    result = imported(shipments=f"Date,Warehouse,Customer,City,Country,Qty\n{lines}")
    assert sorted(by(result, "demand", "customer").values()) == [1, 4]


def test_a_customer_with_no_place_keeps_its_lane_until_it_is_placed(imported):
    lines = LINES + "4,2026-03-01,DC Ulm,Oak,Springfield,US,bike,10,200,80\n"
    result = imported(shipments=lines)
    assert says(result.missing, "Where is Oak? Several places")
    assert ("DC Ulm", "Oak", 0.4) in rows(result, "lanes", "origin", "destination", "unit_cost")
    placed = imported({"latitude/Oak": 39.8, "longitude/Oak": -89.6}, shipments=lines)
    assert ("warehouse", "Oak") in rows(placed, "lanes", "origin", "destination")


def test_awkward_names_stay_as_they_are(imported):
    names = [*AWKWARD_NAMES, "warehouse", "bike"]
    lines = "".join(f'2026-01-05,DC Ulm,"{name}",Bonn,bike,1\n' for name in names)
    result = imported(shipments=f"Date,Warehouse,Customer,City,SKU,Qty\n{lines}")
    assert set(by(result, "demand", "customer")) == {*AWKWARD_NAMES, "warehouse (customer)", "bike"}
    assert solved(result.network).has_plan


def test_a_credit_in_another_month_is_netted_and_one_beyond_all_deliveries_is_itemised(imported):
    credits = "4,2026-03-01,DC Ulm,Ash,Bonn,DE,bike,-6,-120,4\n5,2026-03-01,DC Ulm,Elm,München,DE,bell,-7,-0.7,1\n"
    result = imported({"period": "month"}, shipments=LINES + credits)
    assert by(result, "demand", "product") == pytest.approx({"bike": 29, "bell": 100})
    assert total(result, "Credits beyond")["quantity"] == 7
    assert total(result, "In the network")["freight_paid"] == 180


def test_rent_is_shared_over_the_periods_and_a_mistyped_year_adds_none(imported):
    lines = LINES + LINES.partition("\n")[2].replace("-05", "-06") * 3 + "9,2062-01-05,DC Ulm,Ash,Bonn,DE,bike,1,20,5\n"
    lines += "8,2026-09-01,DC Ulm,Ash,Bonn,DE,bike,1,20,5\n"
    for period, rent in (("year", 1200), ("quarter", 300)):
        result = imported({"period": period, "rent/DC Ulm": 1200}, shipments=lines)
        assert dict(rows(result, "sites", "site", "fixed_cost"))["DC Ulm"] == rent
        assert len(by(result, "demand", "period")) * rent == 1200


def test_no_plan_shuts_a_site_for_its_quiet_months(imported):
    answers = {"period": "month", "rent/DC Ulm": 1200, "rent/DC Kassel": 2400}
    assert cost_items(solved(imported(answers).network))["site fixed costs"] == pytest.approx(1200)
    free = imported(answers | {"site decisions": "period by period"})
    assert cost_items(solved(free.network))["site fixed costs"] == pytest.approx(300)


def test_a_capacity_far_below_todays_volume_is_storage(imported):
    sites = "Site,City,Capacity (units)\nDC Kassel,Kassel,20\nDC Ulm,Ulm,10\n"
    result = imported(sites=sites)
    assert says(result.missing, "taken as storage")
    assert solved(result.network).has_plan
    assert rows(imported({"turns/warehouse/units": 10}, sites=sites), "sites", "capacity")[:2] == [(200,), (100,)]


def test_a_quote_for_another_town_is_a_candidate_there(imported):
    quotes = "Location,Size (sq ft),Rent (EUR per sq ft),Throughput (units pa)\nLeipzig,1000,5,400\n"
    result = imported(quotes=quotes)
    assert ("Leipzig", "candidate") in rows(result, "sites", "site", "status")
    assert rows(result, "options", "site", "capacity", "fixed_cost") == [("Leipzig", 400, 5000)]


def test_the_answers_about_inbound_freight_and_returns_are_charged(imported):
    files = {
        "sites": WITH_PLANT,
        "returns": "Date,Customer,SKU,Qty,Grade\n2026-03-01,Ash,bike,2,A\n2026-03-01,Elm,bike,3,B\n",
    }
    bare = imported(**files)
    assert by(bare, "demand", "product") == {"bike": 35, "bell": 100}
    before = as_run(bare.network).objective
    inbound = {"inbound/bike/from": "Werk", "inbound/bike/cost": 0.1, "inbound/bell/cost": 2}
    assert as_run(imported(inbound, **files).network).objective - before == pytest.approx(700 * 0.1 + 10 * 2)
    filled = imported({"returns/A/to": "Werk", "returns/B/cost": 4, "inbound/bike/from": "Werk"}, **files).network
    assert filled.notices == ()
    today = as_run(filled)
    assert today.flows[today.flows["destination"] == "Werk"]["quantity"].tolist() == [2]
    assert cost_items(today)["uncollected returns"] == 12


def test_lines_to_a_warehouse_are_its_inbound_and_no_demand(imported):
    inbound = [("DC Kassel", "bike", 33, 660), ("DC Kassel", "bell", 100, 10), ("DC Ulm", "bike", 5, 100)]
    lines = "".join(
        f"1{at},2026-01-02,Werk,{to},,,{sku},{qty},{kg},11\n" for at, (to, sku, qty, kg) in enumerate(inbound)
    )
    result = imported(shipments=LINES + lines, sites=WITH_PLANT)
    assert by(result, "demand", "customer") == {"Ash": 130, "Elm": 5}
    assert total(result, "Scaled", "Moves between sites")["quantity"] == -3
    assert not says(result.missing, "Inbound")
    assert not as_run(result.network).today.breaches
