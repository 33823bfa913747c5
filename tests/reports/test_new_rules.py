"""What is said about plans with rules, options, measures, lead times and a discount rate."""

import io
import json
import re

import highspy
import pandas as pd
import pytest
from pytest import approx

from clsc_core import InputError, export_model, read_network
from clsc_core.charts.scenes import plan_scene
from clsc_core.network.network import arrays_of
from clsc_core.network.overview import size_sentence
from clsc_core.plan.breakdowns import limit_names, site_traffic
from clsc_core.plan.comparison import moved_customers, verdict
from clsc_core.plan.headlines import headlines, plan_sentence
from clsc_core.plan.measures import countable_measures, in_measure
from clsc_core.plan.returns import fate_of_returns
from clsc_core.plan.rule_outcomes import rule_outcomes
from clsc_core.plan.selection import Selection
from clsc_core.reports.comparison_sections import comparison_views, sites_sentence
from clsc_core.reports.formats.files import compared_files
from clsc_core.reports.formats.geojson import plan_geojson
from clsc_core.reports.formats.workbook import report_workbook
from clsc_core.reports.network_sections import balance_section
from clsc_core.reports.plan_sections import VIEWS
from clsc_core.reports.report import Solved, plan_report
from clsc_core.reports.section import shown_for
from clsc_core.solvers.common.incumbent import Limits
from tests.helpers import network, optimum, solved, write_folder
from tests.plan.test_tables import GROWING, SERVICE

# Bikes weigh 10 kg and are repaired. Bells weigh 1 kg and are dumped.
MIXED = {
    "sites": "site,role\nP,plant\nR,repair\nD,disposal\nC,customer",
    "products": "product,weight\nbike,10\nbell,1",
    "demand": "customer,product,quantity\nC,bike,10\nC,bell,10",
    "returns": "rate\n0.5",
    "lanes": "origin,destination,product,unit_cost,co2\nP,C,,2,1\nC,R,used bike,1,\nR,C,bike,1,\nC,D,used bell,1,",
    "settings": "setting,value\nco2_unit,g",
}
RETURNS_ALONE = {
    "sites": "site,role\nD1,disposal\nD2,disposal\nC,customer",
    "returns": "customer,period,quantity\nC,1,5\nC,2,7",
    "lanes": "origin,destination,unit_cost\nC,D1,1\nC,D2,2",
}


@pytest.fixture(scope="module")
def growing():
    return optimum(GROWING)


def run(result, label="Plan"):
    return Solved(label, result, Limits(), {})


def view(result, name, **selection):
    return VIEWS[name].of(result, Selection(**selection))


def test_a_rule_has_the_figures_of_the_scenario_in_force():
    scenarios = "scenario,table,column,action,value\nStrict,limits,min_share,set,0.95"
    base = network(SERVICE, scenarios=scenarios)
    before, after = (run(solved(each), each.scenario or "Base") for each in (base, base.with_scenario("Strict")))
    (rule,) = rule_outcomes(after.result)
    assert rule.sentence == "At least 95% of deliveries to customers travel at most 400 km."
    assert (rule.limit, rule.reached, rule.verdict) == ("at least 95%", "95%", "Binds")
    assert comparison_views(before, after)["Rules"](before, after).text == 'Changed: "Service".'


def test_a_rule_says_when_it_binds_and_by_how_much_it_is_missed():
    limits = "name,origin,min,max,penalty\nCap,Far,,80,\nContract,Near,30,,0.5"
    result = optimum(SERVICE, demand="period,quantity\n1,50\n2,120", limits=limits)
    assert [(each.reached, each.verdict) for each in rule_outcomes(result)] == [
        ("50 to 80 units", "Binds in period 2"),
        ("0 to 40 units", "Missed by 30 units in period 1"),
    ]
    assert view(result, "Rules").text == (
        'The plan keeps 1 of 2 rules. Missed, at a penalty: "Contract". Binding, with no room left: "Cap".'
    )
    rest = view(result, "Cost to serve").tables["Cost to serve"].frame.iloc[0]
    assert rest[["Total", "Of which missed limits"]].tolist() == approx([15, 15])


def test_every_total_says_that_it_is_a_present_value(growing):
    assert "makes a profit of 125 in present value." in plan_sentence(growing)
    assert headlines(growing)[0].label == "Profit, present value"
    assert view(growing, "Costs").text.startswith("Costs add up to 145 in present value.")
    assert view(growing, "Cost to serve").text.startswith("All 145 in present value can be traced")
    assert "Cost (present value)" in shown_for(growing.flows, growing).frame
    assumptions = plan_report(run(growing)).sources[0].assumptions()
    assert assumptions[-1].endswith("costs and revenue are present values, at 100% a year.")


def test_the_cash_flow_is_shown_both_ways(growing):
    section = view(growing, "Cash flow")
    assert "a net inflow of 210 as paid, and a net inflow of 125 in present value" in section.text
    last_rows = [table.frame.iloc[-1].tolist() for table in section.tables.values()]
    assert last_rows == [["Net cash flow", 40, 170, 210], ["Net cash flow", 40, 85, 125]]


def test_options_are_shown_by_period_and_in_comparisons(growing):
    timeline = view(growing, "Timeline")
    assert timeline.text.startswith("The same sites are open throughout. The option changes at W.")
    assert timeline.tables["Options by period"].frame.to_numpy().tolist() == [["W", "small", "large"]]
    assert "Options at W: small (period 1), large (period 2)." in plan_report(run(growing)).summary
    other = run(optimum(GROWING, options=GROWING["options"].replace("100,30", "100,5"), settings=None), "Other")
    assert sites_sentence(run(growing), other) == "With another option: W."
    assert "discounted at different rates (0% and 100%)" in verdict(run(growing), other)


def test_a_throughput_keeps_its_own_measure(growing):
    in_tonnes = in_measure(growing, "t")
    table = shown_for(in_tonnes.sites, in_tonnes).frame
    assert table[["Counted in", "Throughput"]].to_numpy().tolist() == [
        ["units", 10],
        ["units", 40],
        ["kg", 20],
        ["kg", 80],
    ]
    scene = plan_scene(in_tonnes)
    assert "Throughput over all periods: 50 units and 100 kg" in scene.describe_places(scene.places.loc[["P", "W"]])
    assert "warehouse (100 for 120 kg)" in balance_section(network(GROWING, demand="product,quantity\nbike,60")).text


def test_an_echelon_of_mixed_measures_is_counted_in_units():
    sites = "site,role,capacity,measure\nP,plant,40,kg\nQ,plant,5,\nC,customer,,"
    tables = {"sites": sites, "products": GROWING["products"], "demand": "product,quantity\nbike,30"}
    assert (
        "plant (25 for 30)" in balance_section(network(**tables, lanes="origin,destination,unit_cost\nplant,C,1")).text
    )


def test_quantities_are_shown_in_the_chosen_measure_and_written_in_units():
    result = optimum(MIXED)
    assert countable_measures(result.network) == ["units", "kg", "t"]
    by_weight = in_measure(result, "kg")
    assert view(by_weight, "Network").text == "110 kg reach customers and 55 kg come back from customers."
    assert fate_of_returns(by_weight)[["Recovered", "Disposed of"]].tolist() == approx([50, 5])
    assert view(by_weight, "CO2").text.startswith("Emissions are 15 g, or 0.14 g for each kg delivered.")
    assert headlines(by_weight)[-1].value == "15 g"
    flows = pd.read_excel(io.BytesIO(report_workbook(plan_report(run(by_weight)))), "Flows", engine="calamine")
    assert (flows["Quantity (kg)"].sum(), flows["CO2 (g)"].sum()) == approx((165, 15))
    assert pd.read_csv(io.BytesIO(compared_files([run(by_weight)])["run-1/flows.csv"]))["quantity"].sum() == approx(30)
    with pytest.raises(InputError, match="there is no volume for"):
        in_measure(result, "m3")


def test_by_weight_a_return_is_recovered_as_far_as_its_parts_weigh():
    result = optimum(
        sites="site,role\nP,plant\nR,repair\nC,customer\nBuyer,customer",
        products="product,weight\nbattery,4\nmetal,0.5",
        demand="customer,product,quantity\nC,battery,10\nBuyer,metal,20",
        returns="customer,product,rate\nC,battery,1",
        recipes="operation,product,component,quantity\nrecover,used battery,metal,2",
        lanes="origin,destination,unit_cost\nP,C,1\nC,R,1\nR,Buyer,1",
    )
    assert fate_of_returns(result)["Recovered"] == approx(10)
    assert fate_of_returns(in_measure(result, "kg"))[["Recovered", "Lost in recovery"]].tolist() == approx([10, 30])


def test_rules_that_share_a_name_are_told_apart():
    limits = "name,origin,period,max\nCap,Far,2030,80\nCap,Far,2031,70\nCap,Near,,500"
    result = optimum(SERVICE, demand="period,quantity\n2030,100\n2031,100", limits=limits)
    assert [each.name for each in rule_outcomes(result)] == ["Cap (2030)", "Cap (2031)", "Cap (rule 3)"]


def test_the_cash_flow_of_many_periods_goes_down_the_page():
    result = optimum(demand="quantity\n1", settings="setting,value\nperiods,12\ndiscount_rate,0.1")
    table = view(result, "Cash flow").tables["Cash flow as paid"].frame
    assert table.iloc[[0, -1]].to_numpy().tolist() == [["Period 1", -3, -3], ["Total", -36, -36]]


def test_the_command_line_counts_in_the_chosen_measure(clsc, tmp_path):
    folder = write_folder(tmp_path / "mixed", MIXED)
    status, said = clsc("solve", folder, "--solver", "exact", "--measure", "kg", "--out", tmp_path / "plan")
    assert status == 0
    assert re.search(r"delivered +110 kg", said)
    assert pd.read_csv(tmp_path / "plan" / "flows.csv")["quantity"].sum() == approx(30)
    status, said = clsc("solve", folder, "--measure", "pallets")
    assert (status, "there is no units_per_pallet for" in said) == (2, True)


def test_goods_on_the_way_count_when_they_leave_and_enter_when_they_arrive():
    result = optimum(
        sites="site,role\nP,plant\nD,disposal\nC,customer",
        demand="period,quantity\n1,0\n2,10\n3,0",
        returns="rate\n0.5",
        lanes="origin,destination,unit_cost,lead_time\nP,C,1,1\nC,D,1,1",
    )
    assert view(result, "Network", period="1").text == "Period 1 only. 10 units are sent to customers."
    assert [site_traffic(result, "C", period)[0]["quantity"].sum() for period in "12"] == [0, 10]
    assert fate_of_returns(result)["Disposed of"] == approx(5)


def test_streams_and_groups_of_products_are_named():
    result = optimum(
        MIXED,
        groups="group,member\ngoods,bike\ngoods,bell",
        operations="site,operation,product,capacity\nP,supply,goods,50",
        returns="product,stream,rate,collection_cost\nbike,good,0.2,3\nbike,worn,0.1,\nbell,,0,",
    )
    assert limit_names(result.capacities).tolist() == ["P: supply goods"]
    table = view(result, "Returns").tables["Returns by stream"].frame
    assert table[["Stream", "Collected", "Collection cost"]].to_numpy().tolist() == [["good", 2, 6], ["worn", 1, 0]]


def test_returns_alone_are_not_described_as_demand():
    result = optimum(RETURNS_ALONE)
    assert "1 returned product" in size_sentence(arrays_of(result.network))
    report = plan_report(run(result))
    assert not any("demand" in line.lower() for line in report.sources[0].assumptions())
    assert list(view(result, "Timeline").figures) == ["Openings", "Returns and collections"]
    assert list(view(result, "Cost to serve").figures) == ["Cost to serve"]
    other = optimum(RETURNS_ALONE, lanes="origin,destination,unit_cost\nC,D2,2")
    assert moved_customers(result, other).to_numpy().tolist() == [["C", "returns", "D1", "D2"]]


def test_the_map_data_has_options_and_measures():
    sites = "site,role,measure,latitude,longitude\nP,plant,,50,5\nW,warehouse,kg,51,6\nC,customer,,52,7"
    features = json.loads(plan_geojson(in_measure(optimum(GROWING, sites=sites), "t")))["features"]
    assert (
        features[1]["properties"].items()
        >= {"throughput": 100, "measure": "kg", "option": "small (period 1), large (period 2)"}.items()
    )
    assert features[3]["properties"]["quantity"] == 10


def test_a_report_with_rules_and_options_is_still_its_network(tmp_path):
    result = optimum(GROWING, limits="name,destination,max\nDock,W,500")
    (tmp_path / "report.xlsx").write_bytes(report_workbook(plan_report(run(result))))
    again = read_network(tmp_path / "report.xlsx")
    assert (again.unused, solved(again).objective) == ((), approx(result.objective))


def test_a_model_with_several_rules_is_exported_whole(tmp_path):
    limits = "origin,min,max_share,penalty\nNear,50,,1\nFar,,0.2,0.5\nplant,,1,"
    net = network(SERVICE, limits=limits)
    assert export_model(net, tmp_path / "model.mps")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    assert highs.getInfo().objective_function_value == approx(100 + 50 + 40)


def test_a_network_that_uses_none_of_it_shows_none_of_it():
    result = optimum(
        demand="period,quantity\n1,5\n2,7", sites="site,role,capacity\nP,plant,50\nC1,customer,\nC2,customer,"
    )
    assert countable_measures(result.network) == ["units"]
    assert not VIEWS["Rules"].suits(result)
    assert not VIEWS["Cash flow"].suits(result)
    assert list(shown_for(result.flows, result).frame) == [
        *("Origin", "Destination", "Product", "Period", "Quantity", "Direction", "Cost")
    ]
    for table in (result.sites, result.capacities):
        assert not {"Option", "Counted in"} & set(shown_for(table, result).frame)
