"""The two whole clients."""

import pandas as pd
import pytest

from clsc_core import InputError, import_history, read_network, scale_to_books
from clsc_core.importing.imported import account_of
from clsc_core.plan.books import books_of
from clsc_core.reading.vocabulary.units import KM_A_MILE
from clsc_core.tables.write import zip_bytes
from tests.helpers import ROOT, assert_same_tables, solved
from tests.importing.reading import by, rows, says, total
from tests.importing.us_client import KG_PER_LB, write_client
from tests.today import as_run

EBIKES = ROOT / "tests" / "cases" / "client-ebikes"


@pytest.fixture(scope="module")
def ebikes():
    return import_history(EBIKES)


@pytest.fixture(scope="module")
def american(tmp_path_factory):
    folder = tmp_path_factory.mktemp("american")
    truth = write_client(folder)
    return import_history(folder), truth


def test_the_ebike_files_give_customers_sites_products_rates_and_options(ebikes):
    tables = ebikes.network.tables
    customers = tables["sites"][tables["sites"]["role"] == "customer"].set_index("site")
    assert len(customers) == customers["latitude"].count() == 300
    assert tuple(customers.loc["Bike Center Köln", ["latitude", "longitude"]]) == pytest.approx((50.94, 6.96), abs=0.05)
    assert [status for role, status in rows(ebikes, "sites", "role", "status") if role != "customer"] == [
        "existing"
    ] * 6
    assert ("EB-1001", 37.5, 6, 1027) in rows(ebikes, "products", "product", "weight", "units_per_pallet", "value")
    assert ("BATT", "BT-2001") in rows(ebikes, "groups", "group", "member")
    assert ("Groupage", 200, 0.29, 55) in rows(ebikes, "rates", "mode", "from_distance", "unit_cost", "minimum_charge")
    assert ("M", 18000, 430000, 600000) in rows(ebikes, "options", "option", "capacity", "fixed_cost", "opening_cost")
    # Only three of size M add up to the rent in the books.
    assert [option for option, current in rows(ebikes, "options", "option", "current") if current == "yes"] == ["M"] * 3
    assert [each.split(":")[0] for each in ebikes.missing] == ["Inbound freight", "Returns", "Rent"]
    assert ebikes.network.notices == ()


def test_the_ebike_totals_are_those_of_the_files(ebikes):
    lines = pd.read_csv(EBIKES / "Shipments_2026.csv", sep=";", decimal=",")
    returns = pd.read_csv(EBIKES / "RMA_2026.csv", sep=";")
    tables = ebikes.network.tables
    assert tables["history"]["freight_paid"].sum() == pytest.approx(1_603_531.75)
    assert tables["demand"]["quantity"].sum() == lines.groupby(["Ship-to", "SKU"])["Qty"].sum().clip(0).sum()
    assert tables["demand"]["quantity"].sum() - total(ebikes, "Credits")["quantity"] == lines["Qty"].sum()
    assert by(ebikes, "returns", "stream") == returns.groupby("Grade")["Qty"].sum().to_dict()
    assert says(ebikes.assumptions, "114 credit lines")


def test_the_ebike_model_is_off_the_books_until_it_is_scaled(ebikes):
    assert -0.2 < books_of(ebikes.network).table["off_by"].iloc[0] < -0.1
    assert (books_of(scale_to_books(ebikes.network)).table["off_by"].abs() < 0.04).all()


def test_families_and_zones_keep_the_weight_and_state_their_error():
    rolled = import_history(EBIKES, period="quarter", products="family", zones=20)
    tables = rolled.network.tables
    weights = tables["demand"]["product"].map(tables["products"].set_index("product")["weight"])
    assert tables["demand"]["quantity"] @ weights == pytest.approx(4_195_453, abs=1)
    assert tables["demand"]["quantity"].sum() == pytest.approx(628_351)
    assert tables["demand"][["customer", "product", "period"]].nunique().tolist() == [20, 3, 4]
    assert says(rolled.assumptions, "km from its zone's centre")
    assert says(rolled.assumptions, "changes the mean distance of today's deliveries by")


def test_the_american_client_is_converted_and_its_bad_lines_are_listed(american):
    result, truth = american
    # The line of 30 February is used, since there is only one period.
    assert total(result, "In the network")["quantity"] == truth.quantity + 1
    assert total(result, "In the network")["kg"] == pytest.approx(truth.kg, rel=1e-4)
    assert by(result, "returns", "stream") == truth.returned
    assert sorted(result.unused_lines["reason"]) == [
        "It adds up other lines",
        "It names no customer or place",
        "Its quantity is empty or no number",
    ]
    placed = {name: point for name, *point in rows(result, "sites", "site", "latitude", "longitude")}
    assert all(placed[name] == pytest.approx(point, abs=0.3) for name, point in truth.places.items())


def test_the_fit_finds_the_american_carriers_formula_despite_outliers(american):
    result, truth = american
    base, per_lb, per_lb_mile = truth.formula["LTL"]
    rate = result.network.tables["rates"].set_index("mode").loc["LTL"]
    per_km = dict(rows(result, "lanes", "mode", "cost_per_km"))["LTL"]
    expected = (base, per_lb / KG_PER_LB, per_lb_mile / KG_PER_LB / KM_A_MILE)
    assert (rate["shipment_cost"], rate["unit_cost"], per_km) == pytest.approx(expected, rel=0.03)
    assert says(result.assumptions, "outliers")


def test_no_plan_saves_by_sending_parcels_as_pallets(american):
    network = american[0].network
    plan, today = solved(network, gap=1e-4), as_run(network)
    assert not today.today.breaches
    weights = network.tables["products"].set_index("product")["weight"]
    parcels = [each.flows[each.flows["mode"] == "Parcel"] for each in (plan, today)]
    planned, shipped = (flows["quantity"] @ flows["product"].map(weights) for flows in parcels)
    assert planned == pytest.approx(shipped, rel=1e-3)


@pytest.mark.parametrize("name", ["network", "network.xlsx"])
def test_what_is_written_is_an_ordinary_network(imported, tmp_path, name):
    result = imported()
    result.write(tmp_path / name)
    assert_same_tables(read_network(tmp_path / name), result.network)
    (account,) = tmp_path.glob("**/account.txt")
    assert all(each in account.read_text(encoding="utf-8") for each in result.assumptions)


def test_the_account_is_no_table_when_the_folder_is_zipped(imported, tmp_path):
    result = imported()
    result.write(folder := tmp_path / "network")
    files = {path.relative_to(tmp_path).as_posix(): path.read_bytes() for path in folder.glob("**/*.*")}
    (tmp_path / "all.zip").write_bytes(zip_bytes(files))
    assert read_network(tmp_path / "all.zip").unused == ()


def test_every_offered_value_can_be_given_back_as_an_answer(imported):
    first = imported()
    again = imported({key: value for key, value in first.answers.items() if value is not None})
    assert rows(again, "history", "origin", "quantity") == rows(first, "history", "origin", "quantity")
    assert account_of(again).blanks["circuity"].is_answered


@pytest.mark.parametrize(
    ("answers", "message"),
    [({"circuty": 1.3}, 'Did you mean "circuity"'), ({"period": "week"}, "quarter"), ({"zones": 0}, "1 or more")],
)
def test_a_wrong_answer_is_refused(imported, answers, message):
    with pytest.raises(InputError, match=message):
        imported(answers)
