"""What version 1 of the format ignored stays ignored, and an export states the version that it needs."""

import pandas as pd
import pytest

from clsc_core import InputError, Network, read_network
from clsc_core.network.differences import input_differences
from clsc_core.network.network import network_as_typed, with_changes_in_force
from clsc_core.reading.vocabulary.versions import for_export, stated_version
from clsc_core.tables.write import zip_bytes
from tests.helpers import assert_same_tables, files, network, solved, write_folder

FORMS = ["folder", "network.zip", "network.xlsx"]
# Version 2 would refuse most of these, or give another cost.
OLD = {
    "sites": "site,role,country,needs\nP,plant,DE,a roof\nC1,customer,DE,\nC2,customer,FR,",
    "lanes": "origin,destination,unit_cost,lead_time,Min flow\nP,C1,1,2.5,99\nP,C2,2,14,99",
    "limits": "origin,max\nP,1",
    "settings": "setting,value\ndiscount_rate,8\nformat_version,1",
}
COUNTRIES = "site,role,country\nP,plant,DE\nC1,customer,DE\nC2,customer,FR"
CHANGE = "scenario,table,column,action,value\nA,{},set,0.1"


def test_version_1_ignores_what_it_did_and_says_how_to_use_it():
    net = network(**OLD)
    assert solved(net).objective == 50
    assert [each.value or each.column or each.message.split('"')[1] for each in net.notices] == [
        "limits.csv", "country", "needs", "lead_time", "Min flow", "discount_rate",
    ]  # fmt: skip
    assert all("set format_version to 2" in each.message for each in net.notices)
    assert [each.split('"')[1] for each in net.unused] == ["limits.csv", "lead_time", "Min flow", "discount_rate"]
    with pytest.raises(InputError, match=r'column lead_time, value "2\.5"'):
        network(**OLD | {"settings": None})


@pytest.mark.parametrize("form", FORMS)
def test_it_is_exported_under_its_own_headers(tmp_path, form):
    net = network(**OLD)
    assert (stated_version(net.tables), net.tables["lanes"]["lead_time"].tolist()) == (1, ["2.5", "14"])
    net.write(tmp_path / form)
    for again in (read_network(tmp_path / form), Network(net.tables), network_as_typed(net.tables)):
        assert_same_tables(again, net)


def test_it_can_be_written_beside_a_table_that_it_ignores(tmp_path):
    network(**OLD).write(write_folder(tmp_path, **OLD))
    assert solved(read_network(tmp_path)).objective == 50
    with pytest.raises(InputError, match=r"limits\.csv of another network"):
        network(settings="setting,value\nname,Other").write(tmp_path)


def test_a_change_of_something_new_wakes_nothing_else(tmp_path):
    change = {"table": "settings", "column": "carrying_rate", "action": "set", "value": "0.1"}
    with_changes_in_force(network(**OLD), "Dear", [change]).write(tmp_path)
    net = read_network(tmp_path)
    assert (stated_version(net.tables), solved(net).objective) == (2, 50)
    assert net.tables["lanes"]["unused: lead_time (version 1)"].tolist() == ["2.5", "14"]


def test_the_input_of_an_old_study_follows_version_1(tmp_path):
    path = tmp_path / "inputs.zip"
    (tmp_path / "study.json").write_text("{}")
    path.write_bytes(zip_bytes(files(**OLD | {"settings": None, "limits": None})))
    assert solved(read_network(path)).objective == 50
    network(sites=COUNTRIES).write(path)
    assert read_network(path).notices == ()


@pytest.mark.parametrize(
    ("tables", "version"),
    [
        ({}, None),
        ({"settings": "setting,value\nformat_version,2\ndiscount_rate,"}, None),
        ({"sites": COUNTRIES}, None),
        ({"sites": COUNTRIES.replace("FR", "C2")}, None),
        ({"sites": COUNTRIES, "demand": "customer,quantity\nfr,1"}, 2),
        ({"sites": COUNTRIES, "lanes": "origin,destination\nP,Customer in DE"}, 2),
        ({"lanes": "origin,destination,duty\nP,customer,0"}, 2),
        ({"groups": "group,member\nNorth,C1"}, 2),
        ({"settings": "setting,value\nDiscount rate,0.1"}, 2),
        ({"scenarios": CHANGE.format("lanes,unit_cost")}, None),
        ({"scenarios": CHANGE.format("stock,minimum")}, 2),
        ({"scenarios": CHANGE.format("operations,minimum")}, None),
        ({"scenarios": CHANGE.format("settings,discount_rate")}, 2),
        ({"demand": None, "returns": "customer,quantity\nC1,1"}, 2),
    ],
)
def test_an_export_states_version_2_only_if_it_needs_it(tmp_path, tables, version):
    typed = {path.stem: pd.read_csv(path, dtype="str") for path in write_folder(tmp_path, **tables).iterdir()}
    assert stated_version(for_export(typed)) == version


@pytest.mark.parametrize("form", FORMS)
def test_version_2_reads_back_as_written(tmp_path, form):
    net = network(
        sites="site,role,postcode,city,measure\nP,plant,01067,Dresden,kg\nC1,customer,,,\nC2,customer,,,",
        products="product,weight,value\nproduct,1.125,1.250",
        rates="origin,destination,unit_cost\nP,C1,1",
        options="site,option,capacity\nP,1,100",
        groups="group,member\nTotal,C1",
        limits="destination,min_share\nTotal,0.5\nTotal,0.5",
    )
    net.write(tmp_path / form)
    assert_same_tables(read_network(tmp_path / form), net)
    assert (len(net.tables), len(net.tables["limits"]), stated_version(net.tables)) == (9, 2, 2)


def test_differences_name_the_rule_and_not_the_version():
    rules = "name,origin,max\nDock,P,{}"
    lines = input_differences(network(limits=rules.format(90)), network(limits=rules.format(80)))
    assert lines.to_numpy().tolist() == [["limits", "Dock, P: max", "90", "80"]]
    assert input_differences(network(), network(groups="group,member\nNorth,C1"))["table"].tolist() == ["groups"]
