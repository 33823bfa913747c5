"""A guess that changes the answer is a question, and its advice leads to the right cost."""

import json

import pytest

from clsc_core import InputError, Network, read_network
from clsc_core.network.network import network_of
from clsc_core.reading.files.choices import Choices, read_mapping
from clsc_core.reading.reader import read_tables
from tests.helpers import DIRECT, ROOT, assert_same_tables, files, network, read, refusal, said, solved
from tests.reading.asking import advice, answered
from tests.reading.doubtful_files import ASKED, SETTLED, demand, flagged

CASES = ROOT / "tests" / "cases" / "misread"


def case(name):
    return dict.fromkeys(files()) | {file.name: file.read_bytes() for file in (CASES / name).iterdir()}


@pytest.mark.parametrize(
    ("name", "answers", "cost"),
    [
        ("attributes-read-as-products", ['"Residents" is the quantity'], 3000),
        ("attributes-read-as-products", ["are products"], 4342),
        ("demand-name-column-unknown", [], 30),
        ("fixed-flag-read-as-cost", ["must be open"], 150),
        ("fixed-flag-read-as-cost", ["It is the fixed cost"], 60),
        ("order-lines-with-dates", ["Each calendar year"], 260),
        ("per-mile-rate-bare-distance", ["In miles"], 1500),
        ("per-mile-rate-bare-distance", ["In kilometres"], 1500 / 1.609344),
        ("volume-taken-weight-priced", ['The quantity is "weight"'], 300),
        ("volume-taken-weight-priced", ["Multiply: 250"], 250),
        ("rent-for-each-date", ["All rows together"], 430530),
        ("weeks-out-of-order", [], 750),
        ("many-notices-one-cause", [], 60),
        ("false-idle-recipe-notice", [], 120),
        ("same-name-two-roles", [], 160),
        ("ids-restart-in-each-role", [], 100),
        ("include-exclude-status", [], 150),
        ("matrix-customers-down", [], 50),
        ("matrix-ignored-without-sites", ["as much as the distance"], 50),
        ("matrix-ignored-without-sites", ["times a rate: 3"], 150),
        ("returns-only-needs-demand", [], 170),
        ("site-figures-in-own-files", [], 240),
        ("textbook-tableau", [], 230),
        ("two-cost-matrices", [], 200),
        ("warehouses-and-customers-only", [], 160),
        ("priced-by-weight", [], 110),
    ],
)
def test_the_cases_that_were_misread(name, answers, cost, tmp_path):
    net = answered(case(name), *answers)
    assert solved(net).objective == pytest.approx(cost)
    assert len(net.notices) <= 2
    net.write(tmp_path / "export")
    assert_same_tables(read_network(tmp_path / "export"), net)


def test_the_command_line_asks_and_takes_the_answer(clsc, tmp_path):
    status, printed = clsc("solve", str(CASES / "volume-taken-weight-priced"))
    assert status == 2
    assert "--mapping FILE" in printed
    (tmp_path / "answer.json").write_text(advice(printed, 'The quantity is "weight"'))
    status, printed = clsc("solve", str(CASES / "volume-taken-weight-priced"), "--mapping", "answer.json", "--out", "a")
    assert status == 0
    assert "costs 300." in printed
    assert 'Not used, and so not in this cost: the column "volume" of Customers.csv.' in printed
    assert json.loads((tmp_path / "a" / "summary.json").read_text())["unused"] == [
        'the column "volume" of Customers.csv'
    ]


@pytest.mark.parametrize(
    ("given", "answers", "cost"),
    [pytest.param(given, [], cost, id=name) for name, (given, cost) in SETTLED.items()]
    + [pytest.param(*each, id=name) for name, each in ASKED.items()],
)
def test_relatives(given, answers, cost):
    assert solved(answered(given, *answers)).objective == pytest.approx(cost)


def test_a_question_comes_without_the_errors_of_a_wrong_guess():
    with pytest.raises(InputError) as caught:
        read(flagged("Fixed", "Y", "N"))
    assert [(each.file, each.column) for each in caught.value.problems] == [("sites.csv", "Fixed")]


def test_dataframes_are_not_told_of_a_mapping():
    tables = network().tables
    with pytest.raises(InputError, match="Rename, convert or drop"):
        Network(tables | {"demand": tables["demand"].rename(columns={"quantity": "Homes"})})


def saved_mapping(given, mapping=()):
    named = [
        (name, each.encode() if isinstance(each, str) else each) for name, each in (files() | given).items() if each
    ]
    reading = read_tables(named, Choices(mapping=mapping))
    return tuple(each.as_choice() for each in reading.meanings), reading


def test_saving_the_mapping_answers_no_question():
    given = case("order-lines-with-dates")
    assert "What is a period?" in refusal(given, mapping=saved_mapping(given)[0])


@pytest.mark.parametrize("name", ["customers by number", "year and month", "a column of units of distance"])
def test_the_saved_mapping_gives_the_same_reading(name):
    given = SETTLED[name][0]
    mapping, reading = saved_mapping(given)
    assert_same_tables(read(given, mapping=mapping), network_of(reading, "Test"))


@pytest.mark.parametrize(
    ("name", "file", "columns", "cost"),
    [
        ("demand-name-column-unknown", "demand", {"Region": "ignore", "Demand": "quantity"}, 60),
        ("fixed-flag-read-as-cost", "sites", {"site": "site", "role": "role", "fixed": "fixed_cost"}, 60),
        ("attributes-read-as-products", "demand", {"Homes": "product across"}, 4342),
    ],
)
def test_a_released_mapping_keeps_its_meaning(name, file, columns, cost):
    saved = {"format_version": 1, "files": [{"file": f"{file}.csv", "holds": file, "columns": columns}]}
    assert solved(read(case(name), mapping=read_mapping("m.json", json.dumps(saved).encode()))).objective == cost


def test_a_month_with_no_orders_is_pointed_out():
    assert "Periods jump from Feb 2027 to Apr 2027" in said(
        read(demand("customer,Jan 2027,Feb 2027,Apr 2027\nC1,1,1,1"))
    )
    assert "jump" not in said(read(demand("customer,Jan 2027,Apr 2027,Jul 2027\nC1,1,1,1")))


def test_a_lane_with_no_price_is_not_free():
    assert "The lane has no other price" in refusal({"lanes.csv": DIRECT["lanes"] + "\nP,customer,n/a"})


def test_files_and_columns_of_numbers_that_count_in_no_cost_are_named():
    net = read({
        "sites.csv": "site,role,Rent,Zip,Manager,Opened\nP,plant,€900,4711,Ann,2001-02-03\nC1,customer\nC2,customer",
        "settings.csv": "setting,value\ninterest,0.05\nauthor,Ann",
        "tolls.csv": "road,toll\nA1,5",
        "quote.docx": "x",
    })  # fmt: skip
    assert sorted(net.unused) == [
        'the column "Rent" of sites.csv',
        'the file "quote.docx"',
        'the file "tolls.csv"',
        'the setting "interest" of settings.csv',
    ]
    assert network().unused == ()
