"""Planners' own names and units for what version 2 of the format added."""

import pandas as pd
import pytest
from pytest import approx

from clsc_core import InputError
from clsc_core.reading.files.choices import Choices
from clsc_core.reading.files.sources import files_at
from clsc_core.reading.reader import read_tables
from tests.helpers import ROOT, files, network, read, solved
from tests.reading.asking import answered

PERIODS = "customer,period,quantity\nC1,1,10\nC1,2,10"
WEIGHTS = "product,weight,volume,units_per_pallet\nproduct,2,0.1,10"


def reading(**tables):
    return read_tables(files(**tables).items(), Choices())


def first_row(table, **tables):
    found = reading(**tables)
    assert found.findings.errors == []
    return found.tables[table].iloc[0].dropna().to_dict()


def notices(found):
    return "\n".join(map(str, found.findings.notices))


@pytest.mark.parametrize("case", ["measures-1", "lead-times-1", "together-7", "which-weight", "billed-as-larger"])
def test_the_format_s_own_names_are_read_as_they_stand(case):
    folder = ROOT / "tests" / "cases" / "v2" / case
    found = read_tables(files_at(folder), Choices())
    assert [*found.findings.errors, *found.findings.notices, *found.findings.guesses, *found.findings.unused] == []
    for path in folder.glob("*.csv"):
        typed = pd.read_csv(path)
        assert (list(found.tables[path.stem]), len(found.tables[path.stem])) == (list(typed), len(typed))


@pytest.mark.parametrize(
    ("header", "cell", "column", "value"),
    [
        ("weight (g)", "500", "weight", 0.5),
        ("Gross weight [lbs]", "10", "weight", 4.5359237),
        ("weight_kg", "3", "weight", 3),
        ("Weight", "2 t", "weight", 2000),
        ("volume (l)", "40", "volume", 0.04),
        ("Volume (m³)", "0.4", "volume", 0.4),
        ("Cube (cu ft)", "10", "volume", 0.28316846592),
        ("Volume (cm3)", "500", "volume", 0.0005),
        ("Pcs/pallet", "48", "units_per_pallet", 48),
        ("Std cost (k€)", "1.5", "value", 1500),
    ],
)
def test_a_product_s_figures_are_converted(header, cell, column, value):
    assert first_row("products", products=f"SKU,{header}\nproduct,{cell}")[column] == approx(value)


@pytest.mark.parametrize(
    ("header", "cell", "column", "value"),
    [
        ("duty %", "4.5", "duty", 0.045),
        ("Customs duty", "6%", "duty", 0.06),
        ("transit time (days)", "3", "transit_days", 3),
        ("Transit time (h)", "36", "transit_days", 1.5),
        ("lead_time (days)", "3", "transit_days", 3),
        ("lead_time_weeks", "2", "transit_days", 14),
        ("lead_time", "2 weeks", "transit_days", 14),
        ("Lead time (periods)", "1", "lead_time", 1),
    ],
)
def test_a_lane_s_figures_are_converted_with_a_notice(header, cell, column, value):
    tables = {"lanes": f"origin,destination,{header}\nP,C1,{cell}", "demand": PERIODS}
    assert first_row("lanes", **tables) == {"origin": "P", "destination": "C1", column: approx(value)}
    assert f"read as {column}" in notices(reading(**tables))


@pytest.mark.parametrize(("answer", "column", "value"), [("Weeks", "transit_days", 7), ("Whole", "lead_time", 1)])
def test_a_lead_time_with_no_unit_is_a_question(answer, column, value):
    given = {"lanes.csv": "origin,destination,unit_cost,Lead Time\nP,C1,1,0\nP,C2,1,1", "demand.csv": PERIODS}
    assert answered(given, answer).tables["lanes"][column].tolist() == [0, value]


@pytest.mark.parametrize(("header", "cell"), [("Duty (€)", "3"), ("Transit", "via Lyon"), ("Transit time", "2-3")])
def test_a_column_that_only_resembles_a_new_one_is_ignored_as_before(header, cell):
    net = network(lanes=f"origin,destination,unit_cost,{header}\nP,customer,1,{cell}")
    assert list(net.tables["lanes"]) == ["origin", "destination", "unit_cost", header]


def test_a_unit_that_cannot_be_converted_is_an_error():
    with pytest.raises(InputError, match=r'products\.csv, column weight \(stone\): .*"stone" is not a unit'):
        network(products="product,weight (stone)\nproduct,2")


def test_measures_may_be_in_words_and_a_wrong_one_is_located():
    sites = "site,role,Measure\nP,plant,{}\nC1,customer,\nC2,customer,"
    words = ("Tonnes", "pallet", "m³", "pcs")
    read_as = [network(sites=sites.format(each), products=WEIGHTS).tables["sites"]["measure"][0] for each in words]
    assert read_as == ["t", "pallets", "m3", "units"]
    with pytest.raises(InputError, match='row 2, column Measure, value "litres": It must be units, kg'):
        network(sites=sites.format("litres"), products=WEIGHTS)


def test_a_header_s_unit_must_be_the_measure_of_its_rows():
    given = {"products.csv": WEIGHTS, "lanes.csv": "origin,destination,mode,cost per kg\nP,customer,road,0.5"}
    assert read(given | {"modes.csv": "mode,measure\nroad,kg"}).tables["lanes"]["unit_cost"][0] == 0.5
    assert answered(given | {"modes.csv": "mode,measure\nroad,t"}, "by 1,000").tables["lanes"]["unit_cost"][0] == 500
    assert read(given).tables["modes"].to_numpy().tolist() == [["road", "kg"]]
    with pytest.raises(InputError, match="fill the column measure"):
        read(given | {"modes.csv": "mode,measure\nrail,t"})


def test_a_site_s_options_count_in_its_measure():
    sites = "site,role,measure\nP,plant,pallets\nW,warehouse,\nC1,customer,\nC2,customer,"
    options = "site,option,Capacity (pallets)\n{},small,50"
    assert first_row("options", sites=sites, products=WEIGHTS, options=options.format("plant"))["capacity"] == 50
    assert "is in pallets, but" in reading(sites=sites, products=WEIGHTS, options=options.format("W")).questions[0].text


def test_a_rate_card_is_read_in_a_carrier_s_words():
    card = """Service,From (miles),To (miles),From kg,EUR per kg,Min charge,EUR per truck,Cost per km
        road,100,200,50,2,9,7,1"""
    tables = {"Rate card": card, "modes": "mode,measure\nroad,kg"}
    row = first_row("rates", **tables)
    figures = {"from_distance": 160.9344, "from_size": 50, "unit_cost": 2, "minimum_charge": 9, "shipment_cost": 7}
    assert {name: row[name] for name in figures} == approx(figures)
    assert "Read as the table rates" in notices(reading(**tables))
    assert [phrase.split('"')[1] for phrase in reading(**tables).findings.unused] == ["To (miles)", "Cost per km"]


def test_rules_may_repeat_and_have_units():
    limits = "Rule,To,Within (days),Min %,Note\nfast,customer,2,90,a\nfast,customer,2,90,b"
    found = reading(limits=limits)
    assert found.questions == []
    assert found.tables["limits"][["within_days", "min_share"]].to_numpy().tolist() == [[2, 0.9], [2, 0.9]]


@pytest.mark.parametrize(("total", "rules"), [(70, 2), (60, 3)])
def test_a_rule_called_total_is_left_out_only_if_it_adds_up_the_others(total, rules):
    limits = f"name,destination,max\na,C1,30\nb,C2,40\nTotal,,{total}"
    assert len(reading(limits=limits).tables["limits"]) == rules


def test_postcodes_keep_their_zeros_and_a_city_names_a_site_only_if_nothing_else_does():
    row = first_row("sites", sites="Name,Type,City,ZIP,Country code\nP,plant,Dresden,01067,NA")
    assert row == {"site": "P", "role": "plant", "city": "Dresden", "postcode": "01067", "country": "NA"}
    assert first_row("sites", sites="City,role\nP,plant") == {"site": "P", "role": "plant"}
    by_country = network(sites=None, demand=None, Plants="name\nP", Customers="Country,Demand\nC1,10\nC2,20")
    assert solved(by_country).objective == 50


@pytest.mark.parametrize(
    ("name", "text", "without", "table"),
    [
        ("rates", "From,To,Rate,Minimum charge\nP,C1,1,9\nP,C2,2,9", "lanes", "lanes"),
        ("rates", "origin,destination,unit_cost\nP,C1,1\nP,C2,2", "lanes", "lanes"),
        ("rates", "From,To,Rate\nP,C1,7", None, None),
        ("options", "option,value\ncircuity,1.2", None, "settings"),
        ("limits", "role,max_open\nplant,1", None, "roles"),
        ("products", "customer,product,quantity\nC1,a,10", "demand", "demand"),
        ("products", "product,weight,holding_cost\nproduct,1,1", None, "stock"),
        ("groups", "team,head\nsales,Ann", None, None),
        ("Quotes", "Size,Capacity,Rent\nS,5,100", None, None),
    ],
)
def test_a_file_with_the_name_of_a_new_table_is_read_as_before(name, text, without, table):
    found = reading(**{name: text}, **({without: None} if without else {}))
    (meaning,) = (each for each in found.meanings if each.label == f"{name}.csv")
    assert (meaning.shape and meaning.shape.table) == table


def test_distances_with_transit_times_still_make_no_lanes_and_follow_groups():
    distances = "From,To,km,Transit time\nP,C1,5,1\nP,C2,7,1\nC1,C2,9,1"
    lanes = "origin,destination,cost_per_km\nplant,customer in South,1"
    rows = reading(lanes=lanes, distances=distances, groups="group,member\nSouth,C2").tables["lanes"]
    assert rows.dropna(subset="distance")[["destination", "distance"]].to_numpy().tolist() == [["C2", 7]]


def test_an_item_master_gives_only_the_network_s_products():
    tables = {"demand": "customer,product,quantity\nC1,a,1", "Item master": "Material,Text,Weight\na,x,2\nb,y,tbd"}
    assert network(**tables).tables["products"]["weight"].tolist() == [2]


def test_a_yearly_rate_is_no_figure_for_a_period():
    demand = "customer,period,quantity\nC1,2027-01,10\nC1,2027-02,10"
    assert first_row("settings", demand=demand, settings="setting,value\nDiscount rate,8% p.a.")["value"] == "0.08"


def test_returns_alone_need_no_demand_but_a_rate_does():
    lanes = "origin,destination,unit_cost\ncustomer,Tip,4"
    found = reading(sites=None, demand=None, lanes=lanes, Disposal="name\nTip", Customers="name,Residents\nC1,900",
                    returns="customer,quantity\nC1,10")  # fmt: skip
    assert (found.questions, found.given) == ([], ["sites", "lanes", "returns"])
    with pytest.raises(InputError, match="demand: The table is missing"):
        network(demand=None, returns="rate\n0.5")
