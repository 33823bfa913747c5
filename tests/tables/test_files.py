"""Folders, zips, workbooks and DataFrames, in and out."""

import io
import zipfile

import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from clsc_core import InputError, Network, load_sample, read_network
from clsc_core.network.network import read_files
from clsc_core.reading.files.workbooks import workbook_grids
from clsc_core.samples import samples
from clsc_core.tables.format import TABLES
from clsc_core.tables.template import write_template
from tests.helpers import assert_same_tables, files, network, solved, trials, write_folder

AWKWARD = ["DC-1", "DC 1", "NA", "007", "7", "1e5", "Köln", "None", "=1+1", "'=x", "-3", 'a,"b"', "../x", "<b>"]
FORMS = ["folder", "network.zip", "network.xlsx"]


def awkward_network():
    return Network(
        {
            "sites": pd.DataFrame({"site": ["P", *AWKWARD], "role": ["plant"] + ["customer"] * len(AWKWARD)}),
            "demand": pd.DataFrame({"customer": AWKWARD, "quantity": range(1, len(AWKWARD) + 1)}),
            "lanes": pd.DataFrame({"origin": "P", "destination": AWKWARD, "unit_cost": 0.1, "remark": "kept"}),
        }
    )


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("sample", ["europe", "robust", "scale-economies"])
def test_a_network_reads_back_as_written(tmp_path, form, sample):
    load_sample(sample).write(tmp_path / form)
    assert_same_tables(read_network(tmp_path / form), load_sample(sample))


@pytest.mark.parametrize("form", FORMS)
def test_awkward_names_stay_distinct_and_unchanged(tmp_path, form):
    awkward_network().write(tmp_path / form)
    net = read_network(tmp_path / form)
    assert_same_tables(net, awkward_network())
    assert set(net.tables["lanes"]["remark"]) == {"kept"}
    plan = solved(net).flows
    assert list(zip(plan["destination"], plan["quantity"], strict=True)) == [
        (name, n) for n, name in enumerate(AWKWARD, 1)
    ]


def test_no_name_is_written_as_a_formula(tmp_path):
    awkward_network().write(tmp_path / "network.xlsx")
    with zipfile.ZipFile(tmp_path / "network.xlsx") as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")
    solved(awkward_network()).write(tmp_path / "plan")
    assert "P,'=1+1," in (tmp_path / "plan" / "flows.csv").read_text(encoding="utf-8-sig")


@trials(10)
@given(st.floats(0, 1e14))
def test_numbers_survive_csv_exactly(tmp_path_factory, number):
    folder = tmp_path_factory.mktemp("exact")
    network(demand=f"quantity\n{number!r}").write(folder)
    assert read_network(folder).tables["demand"]["quantity"][0] == number


def workbook(demand_cell):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheets = {
            "Sites": [["site", "role"], ["P", "plant"], [101, "customer"]],
            "lanes": [["origin", "destination", "unit_cost"], ["P", "101", 2]],
            "demand": [[], ["customer", "quantity"], [101]],
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        sheet.write_formula(2, 1, "=2*3", None, demand_cell)
    return [("book.xlsx", buffer.getvalue())]


def test_a_workbook_s_numbers_match_names_and_its_formulas_give_their_values():
    assert solved(read_files(workbook(6), "book")).objective == 12


@pytest.mark.parametrize(("saved", "shown"), [("#N/A", "#N/A"), ("", "#FORMULA!")])
def test_a_failed_formula_is_an_error_not_an_empty_cell(saved, shown):
    with pytest.raises(InputError, match=f'demand, row 3, column quantity, value "{shown}"'):
        read_files(workbook(saved), "book")


def test_a_zip_may_hold_a_folder_and_a_mac_s_extra_files(tmp_path):
    with zipfile.ZipFile(tmp_path / "network.zip", "w") as archive:
        for name, content in files().items():
            archive.writestr(f"net/{name}", content)
            archive.writestr(f"__MACOSX/net/._{name}", b"\0\1")
    assert_same_tables(read_network(tmp_path / "network.zip"), network())


@pytest.mark.parametrize("name", ["network.zip", "network.xlsx"])
def test_a_damaged_file_is_named(name):
    with pytest.raises(InputError, match=f'"{name}" is damaged'):
        read_files([(name, b"PK\3\4 not really")], "damaged")


@trials(80)
@given(st.data())
def test_damaged_tables_give_a_network_or_our_own_error(data):
    tables = {name: frame.astype(object) for name, frame in EVERY_TABLE.items()}
    junk = ["", "0", "-1", "2", "1e14", "x", "plant", "customer", "pump", "used pump", "W", "C", "yes", "make", "steel"]
    for _ in range(data.draw(st.integers(1, 3))):
        name = data.draw(st.sampled_from(list(tables)))
        column = data.draw(st.sampled_from(list(TABLES[name].by_name)))
        if column not in tables[name]:
            tables[name][column] = None
        tables[name].loc[data.draw(st.integers(0, len(tables[name]))), column] = data.draw(st.sampled_from(junk))
    try:
        net = Network(tables)
    except InputError as error:
        assert all(problem.table for problem in error.problems)  # noqa: PT017
    else:
        assert solved(net, gap=0.01).status in ("optimal", "infeasible")


EVERY_TABLE = network(
    sites="site,role,x,y,fixed_cost\nS,supplier,0,0,\nP,plant,1,0,9\nW,warehouse,2,0,4\nC,customer,3,0,\nD,disposal,4,0,",
    demand="customer,product,period,quantity\nC,pump,1,10\nC,pump,2,20",
    returns="product,rate\npump,0.5",
    lanes="origin,destination,cost_per_km\nS,P,1\nP,W,1\nW,C,1\nC,P,1\nC,D,1",
    modes="mode,vehicle_capacity\n,8",
    operations="site,operation,unit_cost\nS,supply,3",
    recipes="operation,product,component,quantity\nmake,pump,steel,2",
    splits="site,destination,min_share\nC,D,0.2",
    stock="site,holding_cost\nW,0.1",
    discounts="site,from_quantity,unit_cost\nS,30,2",
    roles="role,max_open\nplant,1",
    settings="setting,value\ncircuity,1.2",
).tables


def test_dataframes_may_hold_numbers_as_names_and_keys_in_the_index():
    net = Network(
        {
            "sites": pd.DataFrame({"site": [1, 2], "role": ["plant", "customer"]}).set_index("site"),
            "demand": pd.DataFrame({"customer": [2.0], "quantity": pd.array([5], "Int64"), "price": [None]}),
            "lanes": pd.DataFrame({"origin": pd.Categorical(["1"]), "destination": 2, "unit_cost": ["3"]}),
        }
    )
    assert solved(net).objective == 15


def test_editing_the_tables_leaves_the_network_alone():
    net = network()
    tables = net.tables
    tables["demand"].loc[0, "quantity"] = 110
    assert (solved(net).objective, solved(Network(tables)).objective) == (50, 150)


def test_writing_over_another_network_is_refused(tmp_path):
    write_folder(tmp_path, returns="rate\n0.5")
    with pytest.raises(InputError, match=r"returns\.csv of another network"):
        network().write(tmp_path)


def test_the_template_explains_every_column_and_works_once_filled(tmp_path):
    write_template(tmp_path / "template.xlsx")
    sheets = {each.names[0]: each.cells for each in workbook_grids("t", (tmp_path / "template.xlsx").read_bytes())}
    assert [name.strip() for name in sheets] == ["guide", *TABLES]
    assert {"load_slope", "co2_cap"} <= set(sheets["guide"][2])
    write_template(tmp_path / "csv")
    with pytest.raises(InputError, match=r"sites\.csv: The table has no rows"):
        read_network(tmp_path / "csv")
    filled = read_network(write_folder(tmp_path / "csv"))
    assert (filled.notices, solved(filled).objective) == ((), 50)


@pytest.mark.slow
@pytest.mark.parametrize("sample", samples())
def test_every_sample_solves(sample):
    assert solved(load_sample(sample), gap=1e-4).status == "optimal"
