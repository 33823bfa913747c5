import io

import pandas as pd
import pytest

from clsc_core.tables import editing
from clsc_core.tables.column_labels import ColumnLabels, column_labels
from clsc_core.tables.format import BASE_TABLES

SETTINGS = "setting,value\ncurrency,EUR\nunit,boxes\nco2_unit,kg"
MODES = "mode,measure\nrail,tonnes\nroad,"


def labels_of(table, **texts):
    tables = {name: pd.read_csv(io.StringIO(text)) for name, text in ({"settings": SETTINGS} | texts).items()}
    return column_labels(tables, table)


@pytest.mark.parametrize(
    ("table", "name", "named", "plain"),
    [
        ("sites", "fixed_cost", "Fixed cost (EUR a period)", "Fixed cost (per period)"),
        ("sites", "opening_cost", "Opening cost (EUR)", "Opening cost"),
        ("sites", "capacity", "Capacity (boxes a period)", "Capacity (units a period)"),
        ("sites", "my_note", "my_note", "my_note"),
        ("lanes", "cost_per_km", "Cost per km (EUR a box)", "Cost per km (per unit)"),
        ("lanes", "co2", "CO2 (kg a box)", "CO2 (per unit)"),
        ("modes", "taper_rate", "Taper rate (per km)", "Taper rate (per km)"),
        ("products", "volume", "Volume (m³)", "Volume (m³)"),
        ("limits", "min_share", "Minimum share (fraction)", "Minimum share (fraction)"),
    ],
)
def test_a_header_has_words_and_the_networks_units(table, name, named, plain):
    assert (labels_of(table).header(name), ColumnLabels(table).header(name)) == (named, plain)


@pytest.mark.parametrize(
    ("unit", "one"),
    [("t", "a tonne"), ("items", "an item"), ("batteries", "a battery"), ("cases", "a case"), ("1000 l", "a unit")],
)
def test_a_price_is_for_one_of_the_networks_unit(unit, one):
    assert ColumnLabels("demand", "EUR", unit).header("price") == f"Price (EUR {one})"


def test_no_two_columns_of_a_table_share_a_header():
    for name, table in BASE_TABLES.items():
        assert list(ColumnLabels(name).names_by_header().values()) == list(table.by_name)


def test_a_measure_is_named_only_if_every_row_has_it():
    def cost(lanes):
        return labels_of("lanes", modes=MODES, lanes=f"origin,mode\n{lanes}").header("unit_cost")

    assert cost("P,Rail") == "Unit cost (EUR a tonne)"
    assert cost("P,road\nP,") == "Unit cost (EUR a box)"
    assert cost("P,rail\nP,") == "Unit cost (EUR per mode's measure)"

    sites = "site,role,measure\nP,plant,kg\nW,warehouse,\nC,customer,"
    assert labels_of("sites", sites=sites).header("capacity") == "Capacity (site's measure a period)"
    stock = labels_of("stock", sites=f"{sites}\nwarehouse,,KG")
    assert list(map(stock.header, ("capacity", "initial"))) == ["Capacity (kg)", "Initial stock (boxes)"]
    assert labels_of("limits", limits="min,measure\n1,t\n2,").header("min") == "Minimum (rule's measure a period)"


def test_pasted_rows_may_have_the_grids_headers():
    headers = labels_of("sites").names_by_header()
    text = "Fixed cost (EUR a period)\tSite\n5\tP"
    assert editing.pasted_rows("sites", pd.DataFrame(), text, ["site"], headers) == [{"fixed_cost": "5", "site": "P"}]
