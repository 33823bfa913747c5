import pytest

from clsc_core import InputError
from clsc_core.importing.sources.detection import looks_like_history
from clsc_core.importing.sources.keywords import column_by_words
from clsc_core.importing.sources.vocabulary import COLUMNS, SHIPMENTS, column_named
from tests.helpers import ROOT
from tests.importing.conftest import LINES
from tests.importing.reading import by, rows, says, total


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("Ship-to", "customer"),
        ("Sell-to Customer No.", "customer"),
        ("Transfer-from Code", "origin"),
        ("Origin State", "origin_region"),
        ("Ship To City", "city"),
        ("Actual Wgt (lb)", "weight"),
        ("Poids unitaire (kg)", "unit_weight"),
        ("ZZ_FREIGHT", "freight"),
        ("Lieferungsnummer", "shipment"),
        ("Freight class", None),
        ("Capacity (units)", None),
        ("order_item_id", None),
    ],
)
def test_a_header_is_known_as_a_phrase_or_by_its_words(header, column):
    named = column_named(header, SHIPMENTS)
    assert (named[0] if named else column_by_words(header, COLUMNS[SHIPMENTS])) == column


def test_a_site_list_with_a_capacity_in_units_is_no_demand(imported):
    sites = "Depot,City,Rent (EUR/month),Capacity (units)\nDC Kassel,Kassel,100,500\nDC Ulm,Ulm,50,500\n"
    result = imported(sites=sites)
    assert by(result, "demand", "customer") == {"Ash": 130, "Elm": 5}
    assert rows(result, "sites", "fixed_cost", "capacity")[:2] == [(1200, 500), (600, 500)]


def test_unknown_headers_are_known_by_their_cells_or_asked_about(imported):
    lines = "A,B,C,Qty,Freight\n05.01.2026,DC Ulm,Bonn,4,9\n"
    with pytest.raises(InputError, match="names the customer"):
        imported(shipments=lines, answers={"file/shipments.csv": "shipment lines"})
    result = imported({"file/shipments.csv": "shipment lines", "column/shipments.csv/C": "city"}, shipments=lines)
    assert rows(result, "history", "origin", "destination", "period") == [("DC Ulm", "Bonn", "2026")]


def test_lines_take_their_date_and_customer_from_their_order(imported):
    orders = "Order,Date,Customer,City\n7,2026-01-05,Ash,Bonn\n8,2026-12-01,Elm,Kiel\n"
    result = imported(orders=orders, shipments="Order,SKU,Qty\n7,bike,2\n8,bike,3\n7,bell,4\n9,bike,1\n")
    assert by(result, "demand", "customer") == {"Ash": 6, "Elm": 3}
    assert total(result, "names no customer")["quantity"] == -1


def test_day_and_month_are_a_question_only_where_they_matter(imported):
    lines = "Date,Warehouse,Customer,State,Qty\n01/02/2026,DC Ulm,Ash,TX,1\n03/04/2026,DC Ulm,Ash,TX,2\n"
    assert says(imported(shipments=lines).assumptions, "with the month first")
    with pytest.raises(InputError, match="day or the month"):
        imported({"period": "month"}, shipments=lines)
    result = imported({"period": "month", "dates": "day first"}, shipments=lines)
    assert by(result, "demand", "period") == {"2026-02": 1, "2026-03": 0, "2026-04": 2}


def test_a_decimal_mark_and_an_exchange_rate_are_questions(imported):
    lines = "Date;Customer;Qty\n2026-01-05;Ash;1,200\n"
    with pytest.raises(InputError, match="decimal mark"):
        imported(shipments=lines)
    assert by(imported({"decimal mark/shipments.csv": "point"}, shipments=lines), "demand", "customer") == {"Ash": 1200}
    lines = (
        "Date,Customer,Qty,Freight,Currency\n2026-01-05,Ash,1,10,EUR\n2026-01-06,Ash,1,5,EUR\n2026-01-07,Elm,1,10,CHF\n"
    )
    with pytest.raises(InputError, match="exchange rate"):
        imported(shipments=lines, sites=None)
    assert total(imported({"exchange rate/CHF": 1.1}, shipments=lines, sites=None), "network")["freight_paid"] == 26


def test_history_is_told_from_a_networks_tables():
    cases = ROOT / "tests" / "cases"
    assert looks_like_history([("export.csv", LINES.encode("utf-16"))])
    assert looks_like_history((path.name, path.read_bytes()) for path in (cases / "client-ebikes").iterdir())
    for folder in [*(cases / "misread").iterdir(), cases / "regional-60"]:
        assert not looks_like_history((path.name, path.read_bytes()) for path in folder.glob("*.*")), folder.name


def test_a_file_of_returns_needs_no_dates(imported):
    result = imported(shipments=LINES.replace("SKU", "Remark"), returns="Customer,City,Qty\nAsh,Bonn,4\n")
    assert by(result, "returns", "customer") == {"Ash": 4}
