import itertools
import math

import pytest

from clsc_core.tables.limit_sentences import limit_sentence

TAKE_BACK = {"origin": "customer in DE", "product": "used batteries", "share_of": "sales", "min_share": 0.63}
SUPPLIERS = {"origin": "supplier", "destination": "plant", "each": "origin"}
SENTENCES = {
    "At least 90% of deliveries to customers travel at most 400 km.":
        {"destination": "customer", "within_km": 400, "min_share": 0.9},
    "In period 2, at least 99.95% of deliveries to Key accounts take at most 1 day.":
        {"destination": "Key accounts", "within_days": "1", "min_share": "0.9995", "period": 2.0, "max": math.nan},
    "Collections of used batteries from customers in DE are at least 63%, by weight, of sales of these goods there, "
    "averaged over up to 3 periods before (the first period uses its own).":
        TAKE_BACK | {"measure": "kg", "lookback": 3},
    "The flow of used batteries from DE to Hub is at least 63% of sales of these goods at those origins in the same "
    "period.":
        TAKE_BACK | {"origin": "DE", "destination": "Hub"},
    "At least 16% of deliveries of cobalt to each plant come from recycling sites.":
        {"origin": "recycling", "destination": "plant", "each": "destination", "product": "cobalt", "min_share": 0.16},
    "At most 10% of the flow from collection sites goes to disposal sites.":
        {"origin": "collection", "destination": "disposal", "share_of": "Departures", "max_share": 0.1},
    "At most 60% of deliveries to plants come from any one supplier.":
        SUPPLIERS | {"max_share": 0.6, "lookback": 2},
    "Exactly 60% of the flow from each supplier goes to plants by rail on lanes of at most 50 km.":
        SUPPLIERS | {"min_share": 0.6, "max_share": 0.6, "share_of": "departures", "mode": "rail", "within_km": 50},
    "The flow by rail is at least 500 t a period. It may be missed at a cost of 40 EUR a tonne.":
        {"mode": "rail", "measure": "Tonnes", "min": 500, "penalty": 40, "max": 1e15},
    "At most 20% of deliveries on all lanes come from any one origin by air. The flow from each origin by air is at "
    "least 5 crates and at most 1,234.5 crates a period. This holds for each origin that has such a lane. Each limit "
    "may be missed at a cost of 0 EUR a unit.":
        {"mode": "air", "each": "origin", "min": 5, "max": 1234.5, "max_share": 0.2, "penalty": 0},
    "The flow to Depot is at most 0 crates in 2027.": {"destination": "Depot", "max": 0, "period": "2027"},
    "No limit is set on the flow to customers.": {"destination": "customer", "penalty": 3, "min": None, "max": "inf"},
    "This rule cannot be read. Fix its each, min and min_share.": {"min": "many", "each": "site", "min_share": 90},
}  # fmt: skip


@pytest.mark.parametrize("sentence", SENTENCES)
def test_a_row_reads_as_its_sentence(sentence):
    assert limit_sentence(SENTENCES[sentence], "EUR", "crates") == sentence


def test_the_networks_own_roles_and_sites_are_told_from_groups():
    row = {"origin": "hybrid", "destination": "North", "each": "destination", "max": 1}
    assert limit_sentence(row) == "The flow from hybrid to each site of North is at most 1 unit a period."
    known = limit_sentence(row, roles=["hybrid"], sites=["North"])
    assert known == "The flow from hybrid sites to North is at most 1 unit a period."


def test_rows_that_ask_for_different_things_never_read_the_same():
    cells = {
        "origin": ["", "supplier"],
        "destination": ["", "plant"],
        "mode": ["", "rail"],
        "product": ["", "cobalt"],
        "within_km": ["", 400],
        "within_days": ["", 2],
        "each": ["", "origin", "destination"],
        "measure": ["", "kg"],
        "share_of": ["", "departures", "sales"],
        "max_share": [0.5],
    }
    rows = [dict(zip(cells, values, strict=True)) for values in itertools.product(*cells.values())]
    assert len(set(map(limit_sentence, rows))) == len(rows)


@pytest.mark.parametrize(
    ("period", "when"),
    [
        ("2027", " in the same period."),
        ("2028", " in the period before."),
        ("2029", ", averaged over the 2 periods before."),
        ("2031", ", averaged over the 3 periods before."),
    ],
)
def test_a_rule_for_one_period_names_only_the_earlier_periods_that_exist(period, when):
    years = [str(year) for year in range(2027, 2032)]
    assert limit_sentence(TAKE_BACK | {"lookback": 3, "period": period}, periods=years).endswith(f"there{when}")
