import pytest

from clsc_core import InputError
from tests.importing.conftest import LINES
from tests.importing.reading import by, rows, says, total

HEADER = "Delivery,Date,Warehouse,Customer,City,SKU,Qty,Weight (kg),Freight (EUR)\n"


def shipments(*figures):
    """Four deliveries of two lines each, with these weights and freights."""
    lines = (
        f"{number},2026-0{number}-05,DC Ulm,Ash,Bonn,{product},{quantity * number},{cells}\n"
        for number in range(1, 5)
        for product, quantity, cells in zip(("bike", "bell"), (1, 3), figures, strict=True)
    )
    return HEADER + "".join(lines)


@pytest.mark.parametrize("freights", [("40", "40"), ("40", ""), ("30", "10")])
def test_a_shipments_freight_counts_once_however_it_is_written(imported, freights):
    result = imported(
        shipments=shipments(f"30,{freights[0]}", f"10,{freights[1]}"), answers={"figure/Weight (kg)": "the line's own"}
    )
    assert by(result, "history", "product", "freight_paid") == {"bike": 120, "bell": 40}


def test_a_weight_that_does_not_grow_with_the_quantity_is_one_units(imported):
    assert total(imported(shipments=shipments("20,5", "0.5,1")), "In the network")["kg"] == 10 * 20 + 30 * 0.5


def test_a_weight_with_no_unit_is_a_question_beside_a_rate_card(imported):
    files = {"shipments": LINES.replace(" (kg)", ""), "rates": "From km,EUR per kg\n0,0.2\n"}
    with pytest.raises(InputError, match="names no unit"):
        imported(**files)
    result = imported({"weight unit/shipment lines/Weight": "lb"}, **files)
    assert dict(rows(result, "products", "product", "weight"))["bike"] == pytest.approx(9.0718474)


def test_a_documents_type_tells_credits_returns_and_cancellations(imported):
    kinds = {"Sale": 10, "Credit memo": 2, "Return": 3, "Cancelled": 50}
    lines = "".join(f"{kind},2026-01-05,DC Ulm,Ash,Bonn,{quantity}\n" for kind, quantity in kinds.items())
    result = imported(shipments=f"Document type,Date,Warehouse,Customer,City,Qty\n{lines}")
    assert (by(result, "demand", "customer"), by(result, "returns", "customer")) == ({"Ash": 8}, {"Ash": 3})
    assert total(result, "cancelled")["quantity"] == -50


def test_unusable_lines_are_listed_as_typed_and_itemised(imported):
    result = imported(shipments=LINES + "4,2026-02-01,DC Ulm,Elm,Ulm,DE,bike,=some,1,7\nTotal,,,,,,,135,711,182\n")
    unused = result.unused_lines
    assert unused[["row", "Qty"]].to_numpy().tolist() == [[6, "=some"], [7, "135"]]
    assert [total(result, item)["freight_paid"] for item in ("files", "no number", "network")] == [182, -7, 175]


def test_a_file_that_is_there_twice_counts_once(imported):
    result = imported(shipments_copy=LINES)
    assert total(result, "In the network")["freight_paid"] == 175
    assert says(result.assumptions, "repeats 4 lines")


def test_a_surcharge_is_added_unless_the_freight_is_a_total(imported):
    lines = "Date,Warehouse,Customer,Qty,{},Fuel surcharge\n2026-01-05,DC Ulm,Ash,1,100,{}\n"
    for header, surcharge, paid in (("Freight paid", "12", 112), ("Freight", "10%", 110), ("Total paid", "12", 100)):
        assert total(imported(shipments=lines.format(header, surcharge)), "network")["freight_paid"] == pytest.approx(
            paid
        )


def test_invoices_give_the_freight_and_those_that_fit_nothing_are_itemised(imported):
    lines = "\n".join(line.rpartition(",")[0] for line in LINES.splitlines())
    result = imported(shipments=lines, carrier_invoices="Invoice,Reference,Amount\nA,1,40\nA,1,2\nB,003,9\nC,77,5\n")
    assert by(result, "history", "product", "freight_paid") == pytest.approx({"bike": 49, "bell": 2})
    assert total(result, "Invoices")["freight_paid"] == -5


def test_a_code_shown_as_a_number_and_a_mode_in_other_letters_are_the_same(imported):
    lines = "Date,Warehouse,Customer,City,Mode,Qty,Freight\n"
    lines += "".join(
        f'2026-01-05,"{code}",Ash,Bonn,{mode},1,9\n'
        for code, mode in (("2,000", "LTL"), ("2000.0", "ltl"), ("02000", "LTL"))
    )
    result = imported(shipments=lines, sites="Code,Name,City\n2000,DC Ulm,Ulm\n")
    assert rows(result, "history", "origin", "mode", "quantity") == [("DC Ulm", "LTL", 3)]


@pytest.mark.parametrize("text", ["", HEADER])
def test_a_file_with_no_rows_is_named(imported, text):
    with pytest.raises(InputError, match=r"no rows in shipments\.csv"):
        imported(shipments=text)
