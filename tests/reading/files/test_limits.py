"""Input past the limits is refused in a process that has little memory and time."""

import subprocess
import sys
import zipfile

import pytest
import xlsxwriter

from clsc_core import InputError, read_network
from clsc_core.reading.files import delimited
from tests.helpers import refusal, write_folder

_CAPPED = """
import resource, sys
# Arrow reserves a gigabyte that it does not touch.
resource.setrlimit(resource.RLIMIT_DATA, (2_500_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from clsc_core import InputError, read_network
for place in sys.argv[1:]:
    try:
        read_network(place)
    except InputError as error:
        print(error.problems[0])
"""


def with_sites(folder, plants, customers, **tables):
    sites = [*(f"P{n},plant" for n in range(plants)), *(f"C{n},customer" for n in range(customers))]
    rules = {"demand": "quantity\n1", "lanes": "origin,destination,unit_cost\nplant,customer,1"}
    return write_folder(folder, sites="\n".join(["site,role", *sites]), **rules | tables)


@pytest.mark.skipif(sys.platform != "linux", reason="The caps are set in Linux's way.")
def test_what_is_too_large_is_refused_before_it_is_allocated(tmp_path):
    with (write_folder(tmp_path / "file") / "lanes.csv").open("ab") as file:
        file.truncate(3_000_000_000)
    with (
        zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("lanes.csv", "w") as member,
    ):
        for _ in range(51):
            member.write(bytes(10_000_000))
    with xlsxwriter.Workbook(tmp_path / "corner.xlsx") as book:
        sheet = book.add_worksheet("sites")
        sheet.write("A1", "site")
        sheet.write("XFD1048576", "stray")
    products = "product,quantity\n" + "\n".join(f"p{n},1" for n in range(10_001))
    expected = {
        tmp_path / "file": "3,000 MB, and the limit is 500 MB",
        tmp_path / "bomb.zip": "510 MB, and the limit is 500 MB",
        tmp_path / "corner.xlsx": "1,048,576 rows and 16,384 columns",
        write_folder(tmp_path / "rows", lanes="origin\n" + "\n" * 20_000_000 + "P"): "limit is 20,000,000",
        write_folder(tmp_path / "wide", lanes="origin\n" + "," * 20_000 + "\nP" * 20_000): "limit is 16,384",
        with_sites(tmp_path / "lanes", 20_000, 20_000): "400,000,000 or more lanes × products × periods",
        with_sites(tmp_path / "periods", 100, 1000, settings="setting,value\nperiods,1000"): "100,000,000 or more",
        with_sites(tmp_path / "sites", 1, 5000, settings="setting,value\nperiods,10000"): "periods come to 50,010,000",
        with_sites(tmp_path / "products", 1, 1, demand=products): "10,001 products",
    }
    done = subprocess.run([sys.executable, "-c", _CAPPED, *expected], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    for line, words in zip(done.stdout.splitlines(), expected.values(), strict=True):
        assert words in line


def test_ragged_rows_count_toward_the_limit_on_cells(monkeypatch):
    monkeypatch.setattr(delimited, "MOST_CSV_CELLS", 1000)
    assert "limit of 1,000 cells" in refusal({"lanes.csv": "origin\n" + "P\n" * 100 + "," * 100})


def test_an_open_document_that_repeats_a_cell_without_end(tmp_path):
    cell = '<t:table-cell o:value-type="float" o:value="1" t:number-columns-repeated="16000"/>'
    table = f'<t:table t:name="sites"><t:table-row t:number-rows-repeated="1000000">{cell}</t:table-row></t:table>'
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("content.xml", f'<o:document xmlns:o="office" xmlns:t="table">{table}</o:document>')
    with pytest.raises(InputError, match="1,000,000 rows and 16,000 columns"):
        read_network(tmp_path / "book.ods")
