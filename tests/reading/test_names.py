"""Files, headers and roles under other names, and the mapping for those that cannot be guessed."""

import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from clsc_core import InputError, Network, read_network
from clsc_core.network.network import arrays_of
from clsc_core.reading.files.choices import ColumnChoice, FileChoice, mapping_bytes, read_mapping
from tests.helpers import DIRECT, assert_same_tables, column, network, read, refusal, said, solved, write_folder

FILES = Path(__file__).parent / "workbooks"
NO_FILES = {}


def test_common_aliases():
    net = read(
        {
            "Facilities.CSV": "Facility Name,TYPE,Fixed Cost (€),Lat,Lon\nP,Factories,9,1,2\nC1,Client,,3,4",
            "Customer Demand 2027.txt": "Customer\tQty\nC1\t10",
            "transport-costs.csv": "From,To,Cost\nplants,Customers,2",
        },
        NO_FILES,
    )
    clean = network(
        sites="site,role,fixed_cost,latitude,longitude\nP,plant,9,1,2\nC1,customer,,3,4",
        demand="customer,quantity\nC1,10",
        lanes="origin,destination,unit_cost\nplant,customer,2",
    )
    assert_same_tables(net, clean)
    assert net.notices == ()
    for guess in ("Read as the table sites, going by its name", '"Qty" as quantity', 'Read as the role "plant"'):
        assert guess in said(net)


def test_a_clean_network_needs_no_guess():
    assert network().guesses == ()


def test_dataframes_are_read_by_the_same_rules():
    tables = network().tables
    tables["demand"] = pd.DataFrame({"Client": ["C1", "C2"], "Demand (thousands)": ["0,01", "0,02"]})
    assert_same_tables(Network(tables), network())


def test_files_of_unknown_names_are_known_by_their_columns():
    given = {f"export{number}.csv": text for number, text in enumerate([*DIRECT.values(), "customer,rate\nC1,0"])}
    net = read(given, NO_FILES)
    assert_same_tables(net, network(returns="customer,rate\nC1,0"))
    assert list(map(str, net.notices)) == ["export3.csv: Read as the table returns, going by its columns."]


@pytest.mark.parametrize("name", ["demand (1).csv", "Orders.csv", "x.csv", "returns_old.csv", "notes.txt"])
def test_a_second_or_unrelated_file_is_ignored_with_a_notice(name):
    text = {"returns_old.csv": "customer,rate\nC1,0.5", "notes.txt": 'a "quote\n"b'}.get(
        name, "customer,quantity\nC1,99"
    )
    net = read({name: text})
    assert_same_tables(net, network())
    assert f'"{name}" is ignored' in str(*net.notices)


def test_two_files_with_an_equal_claim_are_an_error():
    assert "given twice" in refusal({"Demand.tsv": "customer\tquantity\nC1\t99"})


def test_ids_stay_text():
    ids = ["00123", "123", "060750479.01", "060750479.010", "NA", "1,234"]
    net = read({
        "sites.csv": "site;role\nP;plant\n" + "\n".join(f"{each};customer" for each in ids),
        "demand.csv": "customer;quantity\n" + "\n".join(f"{each};1" for each in ids),
        "lanes.csv": "origin;destination;unit_cost\nP;customer;1",
    })  # fmt: skip
    assert list(solved(net).flows["destination"]) == ids


def test_of_an_id_and_a_name_the_one_in_use_is_taken(tmp_path):
    sites = "Facility ID,Facility Name,Type\n1,P,plant\n2,C1,customer\n3,C2,customer"
    net = read({"sites.csv": sites})
    assert column(net, "sites", "site") == ["P", "C1", "C2"]
    assert 'column Facility ID: This column is ignored: "Facility Name" is the column site' in said(net)
    net.write(tmp_path / "again")
    assert_same_tables(read_network(tmp_path / "again"), net)


def test_two_columns_of_numbers_for_one_meaning_are_an_error():
    assert '"Cost" and "Freight"' in refusal({"lanes.csv": "From,To,Cost,Freight\nP,C1,1,2"})


@pytest.mark.parametrize(
    ("roles", "steps", "found"),
    [
        (["DC", "DC"], ["warehouses"], ["DC"]),
        (["Warehouses", "warehouse"], ["warehouse"], ["warehouse"]),
        (["DC", "warehouse"], ["warehouse"], ["warehouse"]),
        (["DC", "warehouse"], ["warehouse", "DC"], ["DC", "warehouse"]),
        (["Distribution Centre", "store"], ["DCs", "store"], ["Distribution Centre", "store"]),
    ],
)
def test_words_for_one_role_are_joined_unless_lanes_tell_them_apart(roles, steps, found):
    path = ["factory", *steps, "customers"]
    net = read({
        "sites.csv": DIRECT["sites"] + "".join(f"\nW{number},{role}" for number, role in enumerate(roles)),
        "lanes.csv": "from,to,cost" + "".join(f"\n{path[n]},{path[n + 1]},1" for n in range(len(steps) + 1)),
    })  # fmt: skip
    assert list(arrays_of(net).role_names) == ["plant", "customer", *found]
    assert solved(net).objective == 30 * (len(steps) + 1)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_planner_s_workbook(kind):
    net = read_network(FILES / f"planner.{kind}")
    assert column(net, "sites", "capacity") == [100]
    assert column(net, "returns", "rate") == [0.15]
    assert net.tables["demand"].to_numpy().tolist() == [["101", "2027-01-01", 1.234], ["101", "2026-12-01", 10]]
    assert arrays_of(net).period_names == ("2026-12-01", "2027-01-01")
    assert 'sheet Notes" is ignored' in said(net)
    with pytest.raises(InputError, match='sheet Facilities, row 4, column Capacity, value "#N/A"'):
        read_network(FILES / f"failed-formula.{kind}")


def test_a_file_s_content_counts_for_more_than_its_ending():
    assert read({"sites.csv": (FILES / "planner.xls").read_bytes()}, NO_FILES).tables.keys() >= {"returns"}
    assert_same_tables(read({"demand.csv": None, "demand.xls": "customer\tquantity\nC1\t10\nC2\t20"}), network())


EXPORT = {"demand.csv": None, "ZSD042.csv": "KUNNR;KWMENG;NETPR\nC1;1;5\nC2;2;5"}
MAPPING = (
    FileChoice(
        "ZSD042.csv",
        "demand",
        {"KUNNR": ColumnChoice("customer"), "KWMENG": ColumnChoice("quantity", 10), "NETPR": ColumnChoice("ignore")},
    ),
)


def test_a_mapping_says_what_cannot_be_guessed(tmp_path):
    assert "demand: The table is missing" in refusal(EXPORT)
    assert read_mapping("saved", mapping_bytes(MAPPING)) == MAPPING
    folder = write_folder(tmp_path / "net", demand=None)
    (folder / "ZSD042.csv").write_text(EXPORT["ZSD042.csv"])
    (tmp_path / "saved.json").write_bytes(mapping_bytes(MAPPING))
    net = read_network(folder, mapping=tmp_path / "saved.json")
    assert (solved(net).objective, net.notices) == (50, ())
    with zipfile.ZipFile(tmp_path / "net.zip", "w") as archive:
        for file in folder.iterdir():
            archive.write(file, f"net/{file.name}")
        archive.writestr("net/clsc-mapping.json", mapping_bytes(MAPPING))
    assert_same_tables(read_network(tmp_path / "net.zip"), net)


def test_a_mapping_fits_the_same_headers_under_another_name():
    assert solved(read({"demand.csv": None, "ZSD043.csv": EXPORT["ZSD042.csv"]}, mapping=MAPPING)).objective == 50
    assert "is not used" in said(read({}, mapping=MAPPING))


@pytest.mark.parametrize(
    ("saved", "words"),
    [
        ("{", "line 1 is not JSON"),
        ("[1]", "One looks like"),
        ('{"format_version": 2}', "newer format"),
        (json.dumps({"files": [{"file": "demand.csv", "holds": "demnd"}]}), 'Did you mean "demand"?'),
        (
            json.dumps({"files": [{"file": "demand.csv", "holds": "demand", "columns": {"quantity": "qantity"}}]}),
            '"quantity"?',
        ),
    ],
)
def test_a_wrong_mapping(saved, words):
    assert words in refusal({"clsc-mapping.json": saved})
