import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clsc_core import InputError
from clsc_core.network.network import network_as_typed
from clsc_core.reading.numbers.entries import doubtful_cells, explained, network_labels, read_entries, with_entries
from clsc_core.reading.numbers.parsing import COMMA
from clsc_core.tables.editing import column_of, shown_text
from clsc_core.tables.schema import LARGEST_NUMBER
from tests.helpers import network

TABLES = network().tables
LANES, LABELS = TABLES["lanes"], network_labels(TABLES)


def entered(name, *texts, labels=LABELS, mark=None):
    typed = {(row, name): text for row, text in enumerate(texts)}
    return with_entries("lanes", LANES, read_entries("lanes", LANES, typed, labels, mark))


def error_in(lanes):
    with pytest.raises(InputError) as refused:
        network_as_typed(TABLES | {"lanes": lanes})
    return explained(refused.value.problems[0])


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("unit_cost", "0,03", 0.03),
        ("unit_cost", "1.200,50", 1200.5),
        ("unit_cost", "€9,500.00", 9500),
        ("unit_cost", "12,5", 12.5),
        ("unit_cost", "1 200", 1200),
        ("unit_cost", "1'200.5", 1200.5),
        ("capacity", "5k", 5000),
        ("capacity", "Unlimited", LARGEST_NUMBER),
    ],
)
def test_a_typed_cell_is_read_as_an_uploaded_one_is(name, text, value):
    uploaded = network(lanes=f"origin\tdestination\t{name}\nP\tC1\t{text}\nP\tC2\t2").tables["lanes"]
    assert entered(name, text)[name][0] == uploaded[name][0] == value


@pytest.mark.parametrize("text", ["lots", "1,2,3", "12..5", "=1+1", "unlimited"])
def test_what_cannot_be_read_is_kept_and_is_an_error(text):
    lanes = entered("unit_cost", text)
    assert lanes["unit_cost"].tolist() == [text, "2"]
    assert str(error_in(lanes)).startswith(f'lanes, row 2, column unit_cost, value "{text}"')


@pytest.mark.parametrize("text", ["1,200", "1.200"])
def test_a_cell_that_may_be_two_numbers_is_an_error_until_it_is_settled(text):
    lanes = entered("unit_cost", text)
    assert "may be 1.2 or 1200" in error_in(lanes).message
    assert doubtful_cells("lanes", lanes, LABELS) == {(0, "unit_cost"): text}
    assert entered("unit_cost", text, mark=COMMA)["unit_cost"][0] == (1.2 if "," in text else 1200)


def test_cells_of_one_paste_tell_each_other_the_decimal_mark():
    assert entered("unit_cost", "1.200", "0,5")["unit_cost"].tolist() == [1200, 0.5]
    assert entered("unit_cost", "1.200", "0.5")["unit_cost"].tolist() == [1.2, 0.5]


def test_another_currency_is_not_taken_for_that_of_the_network():
    euros = network_labels(network(settings="setting,value\ncurrency,EUR").tables)
    assert entered("unit_cost", "€5", labels=euros)["unit_cost"][0] == 5
    assert "Convert it" in error_in(entered("unit_cost", "$5", labels=euros)).message


def test_a_dash_empties_an_optional_cell():
    assert pd.isna(entered("unit_cost", "-")["unit_cost"][0])


def test_a_setting_is_read_as_what_it_sets():
    settings = pd.DataFrame({"setting": ["confidence", "currency"]})
    entries = read_entries("settings", settings, {(0, "value"): "0,95", (1, "value"): "1,5"}, LABELS)
    assert with_entries("settings", settings, entries)["value"].tolist() == ["0.95", "1,5"]


@given(st.lists(st.decimals(0, 10**9, places=3).map(float) | st.just(LARGEST_NUMBER), min_size=2, max_size=2))
def test_cells_that_are_copied_within_the_grid_keep_their_values(values):
    shown = shown_text(column_of("lanes", "capacity"), pd.Series(values))
    assert entered("capacity", *shown)["capacity"].tolist() == values
