"""Numbers in every dialect, and the units beside them."""

import pytest

from clsc_core.network.network import arrays_of
from tests.helpers import column, read, refusal, said


def sites(header, *cells, separator=";"):
    rows = [("site", "role", header), *((f"P{n or ''}", "plant", each) for n, each in enumerate(cells))]
    rows += [("C1", "customer", ""), ("C2", "customer", "")]
    return {"sites.csv": "\n".join(separator.join(f'"{cell}"' for cell in row) for row in rows)}


def lanes(header, first, second=None):
    return {"lanes.csv": f"origin;destination;{header}\nP;C1;{first}\nP;C2;{second or first}"}


NUMBERS = {
    "0,5": 0.5, "1234,5": 1234.5, "0,125": 0.125, "1,234.5": 1234.5, "1.234,5": 1234.5, "1.234.567": 1234567,
    "1 234,5": 1234.5, "1\xa0234": 1234, "1\u202f234,50": 1234.5, "1'234.5": 1234.5, "1’234": 1234,
    "12,34,567": 1234567, "$9,000.00": 9000, "9.000,00 €": 9000, "EUR 90": 90, "Rs.500": 500, "90,- €": 90,
    "(200)": -200, "($1,200.50)": -1200.5, "-$5": -5, "$-5": -5, "−5": -5, "200-": -200, "+7": 7,
    "1E+06": 1e6, "1,5E+03": 1500, "1,234E+06": 1234000, "9k": 9000, "$1.5M": 1.5e6,
}  # fmt: skip


@pytest.mark.parametrize(("text", "value"), NUMBERS.items())
def test_a_number(text, value):
    assert column(read(sites("fixed_cost", text)), "sites", "fixed_cost") == [value]


@pytest.mark.parametrize(
    "text", ["1,2,3", "12 34", "tbd", "?", "5-10", "<5", "15%", "2027-01-01", "--5", "5 km", "1.5M", "inf"]
)
def test_what_is_no_sum_of_money(text):
    assert f'row 2, column fixed_cost, value "{text}": This is not a number' in refusal(sites("fixed_cost", text))


@pytest.mark.parametrize("text", ["unlimited", "Inf", "∞", "No limit"])
def test_no_limit(text):
    assert arrays_of(read(sites("capacity", text))).sites.capacity[0, 0] == float("inf")


@pytest.mark.parametrize("text", ["Yes", "TRUE", "1", "x"])
def test_yes(text):
    assert column(read(sites("single_source", text)), "sites", "single_source") == ["yes"]


@pytest.mark.parametrize("text", ["#N/A", "#REF!", "#BEZUG!", "Err:502"])
def test_a_failed_formula_is_no_empty_cell(text):
    assert "formula has failed" in refusal(sites("capacity", text))
    assert "formula has failed" in refusal({"demand.csv": f"customer,product,quantity\nC1,{text},1"})


@pytest.mark.parametrize(
    ("given", "value"),
    [
        (sites("fixed_cost", "1,234", "2,5") | lanes("unit_cost", "0.5"), 1.234),
        (sites("fixed_cost", "1,234", "2.5") | lanes("unit_cost", "0,5"), 1234),
        ({"sites.csv": "site;role;fixed_cost;capacity\nP;plant;1.234;99,5\nC1;customer\nC2;customer"}, 1234),
        (sites("fixed_cost", "1.234") | lanes("unit_cost", "0,5"), 1234),
        (sites("fixed_cost", "1,234") | lanes("unit_cost", "0.5"), 1234),
        (sites("fixed_cost", "1,234", separator=",") | {"demand.csv": "customer,quantity\nC1,0.5"}, 1234),
        (sites("fixed_cost", "1.234", separator=",") | lanes("unit_cost", "0,5"), 1.234),
    ],
)
def test_the_column_decides_then_the_file_then_the_other_files(given, value):
    assert column(read(given), "sites", "fixed_cost")[0] == value


@pytest.mark.parametrize(
    ("given", "by_point", "by_comma"),
    [
        (sites("fixed_cost", "1,234", separator=","), 1234, 1.234),
        (sites("fixed_cost", "1.234"), 1.234, 1234),
        (sites("fixed_cost", "1.234") | {"demand.csv": "customer,quantity\nC1,0.5"}, 1.234, 1234),
    ],
)
def test_a_number_that_could_be_either_is_asked_about(given, by_point, by_comma):
    assert "This may be 1.234 or 1234" in refusal(given)
    assert "--decimal" in refusal(given)
    assert column(read(given, decimal="point"), "sites", "fixed_cost") == [by_point]
    assert column(read(given, decimal="comma"), "sites", "fixed_cost") == [by_comma]


def test_a_guessed_mark_is_in_the_account():
    net = read(sites("fixed_cost", "1.234") | lanes("unit_cost", "0,5"))
    assert 'value "1.234": Read as 1234, like the other files\' numbers.' in said(net)


def test_a_latitude_is_never_in_the_thousands():
    text = "site;role;lat;lon\nP;plant;48.857;2.352\nC1;customer;;\nC2;customer;;"
    assert column(read({"sites.csv": text}), "sites", "latitude") == [48.857]


def test_two_conventions_in_one_column_are_an_error():
    assert 'row 4, column fixed_cost, value "1,23": This has a decimal comma' in refusal(
        sites("fixed_cost", "2.5", "3.5", "1,23")
    )


def test_a_file_of_one_column_may_have_decimal_commas():
    assert column(read({"returns.csv": "rate\n0,15"}), "returns", "rate") == [0.15]


def test_settings_and_scenarios_have_decimal_commas_too():
    net = read({
        "settings.csv": "setting;value\nname;1,5\nCO2 price;1.200,5\nconfidence;0,75",
        "scenarios.csv": "scenario;table;column;action;value\nPeak;demand;quantity;scale;1,5",
    })  # fmt: skip
    assert (net.name, arrays_of(net).co2_price) == ("1,5", 1200.5)
    assert arrays_of(net.with_scenario("Peak")).demand.quantity.sum() == 45


@pytest.mark.parametrize(("header", "text"), [("rate", "12.3%"), ("Return rate (%)", "12,3"), ("Rate %", "12,3 %")])
def test_a_percentage(header, text):
    assert column(read({"returns.csv": f"customer;{header}\nC1;{text}"}), "returns", "rate") == [0.123]


def test_a_fraction_under_a_percent_sign_is_asked_about():
    assert "a percentage or a fraction" in refusal({"returns.csv": "rate (%)\n0.15"})


def test_an_error_quotes_the_cell_as_typed():
    assert 'value "150%": It must be a number from 0 to 1' in refusal({"returns.csv": "rate\n150%"})


@pytest.mark.parametrize(
    ("header", "text", "name", "value"),
    [
        ("Distance (miles)", "100", "distance", 160.9344),
        ("distance_mi", "100", "distance", 160.9344),
        ("Miles", "100", "distance", 160.9344),
        ("Distance", "100 mi", "distance", 160.9344),
        ("Distance [m]", "500", "distance", 0.5),
        ("Distance in km", "7", "distance", 7),
        ("Cost (€/unit)", "7", "unit_cost", 7),
        ("Cost (cents)", "7", "unit_cost", 0.07),
        ("Cost per 100 units", "7", "unit_cost", 0.07),
        ("Fixed Cost (k€)", "7", "fixed_cost", 7000),
        ("Fixed cost ($'000)", "7", "fixed_cost", 7000),
        ("FixedCost (€M)", "7", "fixed_cost", 7e6),
        ("Capacity (in thousands)", "7", "capacity", 7000),
        ("Capacity (1,000 t)", "7", "capacity", 7000),
    ],
)
def test_a_unit_is_converted(header, text, name, value):
    net = read(lanes(header, text))
    assert column(net, "lanes", name) == [value, value]
    assert ("Multiplied by" in said(net)) == (value != 7)


@pytest.mark.parametrize("header", ["Cost per mile", "Rate ($/mi)", "cost_per_mile", "Cost (€/ton-mile)"])
def test_a_rate_by_the_mile(header):
    net = read(lanes(f"Distance (miles);{header}", "100;2"))
    assert arrays_of(net).arcs.unit_cost == pytest.approx([200, 200])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (lanes("Distance (hours)", "3"), "a distance, not a time"),
        (lanes("Distance (leagues)", "3"), '"league" is not a unit that can be converted'),
        (lanes("Cost per truck", "3"), "not counted per truck"),
        (lanes("Capacity (€)", "3"), "not a sum of money"),
        (lanes("Capacity (M)", "3"), '"m" is not a unit'),
        (lanes("Distance (miles)", "3 km"), "The header names another unit"),
        (lanes("Cost ($)", "3") | sites("Fixed cost (€)", "9"), "the number of EUR in one $"),
        (lanes("Cost", "$3", "€3"), "no rate between them is known"),
        (sites("Capacity (t)", "9") | {"demand.csv": "customer,Demand (pallets)\nC1,1"}, "is in pallets"),
        (sites("Fixed cost per year", "9") | {"demand.csv": "Month,Qty\nJan 2027,1\nFeb 2027,1"}, "by the year"),
        ({"demand.csv": "Demand in thousands\ncustomer,quantity\nC1,1"}, "names a unit, but not the columns"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(given, words):
    assert words in refusal(given)


@pytest.mark.parametrize(
    "labels",
    [
        ["2026-12", "2027-01", "2027-10"],
        ["Dec 2026", "Jan 2027", "April 2027"],
        ["Dec-26", "Jan-27", "Feb-27"],
        ["Dez 2026", "Mär 2027", "Okt 2027"],
        ["12.2026", "01.2027", "10.2027"],
        ["Q4 2026", "Q1 2027", "2027-Q2"],
        ["4Q26", "1Q27", "2Q27"],
        ["2026-W52", "2027-W2", "2027-W10"],
        ["Jan 8", "Jan 29", "Feb 5"],
        ["15 Jan", "29 Jan", "12 Feb"],
        ["31/12/2026", "01/02/2027", "15/02/2027"],
    ],
)
def test_periods_come_in_their_true_order(labels):
    demand = "period,quantity\n" + "\n".join(f"{label},1" for label in [labels[1], labels[2], labels[0]])
    assert list(arrays_of(read({"demand.csv": demand})).period_names) == labels


def test_one_period_may_be_spelt_in_two_ways():
    net = read({"demand.csv": "period,quantity\nJan 2027,1\nFeb 2027,1", "returns.csv": "period,rate\n2027-02-01,0.5"})
    assert arrays_of(net).returns.period.tolist() == [1, 1]
