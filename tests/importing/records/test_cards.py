import math

import pytest

from clsc_core import InputError
from clsc_core.importing.records.card_headers import BASES, Basis, band_of, basis_of, starts_of
from clsc_core.network.network import arrays_of
from tests.importing.reading import rows

# One shipment of 1,000 lb over 250 miles, whose places are unknown.
LINES = "Date,Warehouse,Customer,Zone,Qty,Weight (lb),Miles\n2026-01-05,W1,C1,B,1,1000,250\n"


@pytest.mark.parametrize(
    ("card", "cost"),
    [
        ("From miles,To miles,$ per cwt,Minimum charge\n0,200,10,50\n201,900,14,50\n", 140),
        ("Miles up to,$ per lb,Min charge\n200,0.1,50\n900,0.2,260\n", 260),
        ("Rates in $ per cwt,,,\nMiles,L5C,5C,2M\n0-200,20,15,9\n201-900,30,25,12\n", 240),
        ("Weight,up to 300 km,up to 500 km\nup to 400 kg,60,80\nup to 800 kg,90,120\n", 120),
        ("Zone,Rate per 100 kg,Fuel surcharge\nA,10,10%\nB,20,10%\n", 99.79),
        ("Weight not over (lbs),Zone A,Zone B\n500,30,40\n1000,50,70\n2000,80,110\n", 70),
        ("Service,$ per mile,Minimum charge,Max weight (lbs)\nTL,2,100,44000\n", 500),
        ("Base charge,$ per lb per mile\n20,0.001\n", 270),
        ("From miles,$ per lb,$ per truck\n0,0.9,700\n", 700),
        ("From miles,Express per lb,Economy per lb\n0,0.5,0.2\n", 200),
    ],
)
def test_a_card_prices_a_shipment_as_its_carrier_would(imported, card, cost):
    (arc,) = arrays_of(imported(shipments=LINES, sites=None, rate_card=card).network).arcs.unit_cost
    assert arc == pytest.approx(cost, rel=1e-4)


def test_prices_that_fall_with_the_weight_and_name_no_basis_are_a_question(imported):
    card = "Miles,0-499 lb,500+ lb\n0-900,30,20\n"
    with pytest.raises(InputError, match="What are the prices"):
        imported(shipments=LINES, sites=None, rate_card=card)
    result = imported({"prices/rate card.csv": "per cwt"}, shipments=LINES, sites=None, rate_card=card)
    assert arrays_of(result.network).arcs.unit_cost[0] == pytest.approx(200)


def test_a_cards_unused_columns_are_named_and_a_shifted_row_is_refused(imported):
    result = imported(rate_card="From km,EUR per kg,Toll\n0,0.2,5\n")
    assert any('Not used: "Toll"' in each for each in result.assumptions)
    with pytest.raises(InputError, match="row 3"):
        imported(rate_card="From km,EUR per kg\n0,0.2\n1,200,0.3\n")


def test_a_small_delivery_is_not_priced_as_a_share_of_a_full_truck(imported):
    card = "Service,EUR per kg,EUR per truck (24 t)\nGroupage,0.3,\nFTL,,600\n"
    lines = (
        "Date,Warehouse,Customer,City,Qty,kg\n2026-01-05,DC Ulm,Ash,Bonn,1,100\n2026-01-06,DC Ulm,Elm,Kiel,90,9000\n"
    )
    result = imported(shipments=lines, rate_card=card)
    assert rows(result, "lanes", "destination", "mode", "shipment_size") == [
        ("Ash", "Groupage", 100),
        ("Elm", "FTL", 9000),
    ]


@pytest.mark.parametrize(
    ("texts", "starts"),
    [
        (["0-100", "101-250", "251+"], [0, 101, 251]),
        (["<500 lb", "<1,000 lb"], [0, 500]),
        (["1 pallet", "2 à 4"], [0, 2]),
    ],
)
def test_bands_start_where_the_one_before_ends(texts, starts):
    assert starts_of([band_of(text) for text in texts]) == pytest.approx(starts, rel=1e-5)


def test_what_a_price_is_for():
    assert basis_of("EUR / 100 kg") == BASES["per 100 kg"]
    assert basis_of("Preis je Sendung") == BASES["per shipment"]
    assert basis_of("EUR per tkm") == Basis("kg", 1000, 1)
    assert basis_of("Rate") is None
    assert band_of("Zone 2") is None
    assert math.isnan(band_of("over 900 km").end)
