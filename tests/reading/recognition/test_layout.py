"""Encodings, separators, and what stands around a table."""

import pytest

from tests.helpers import assert_same_tables, column, network, read, refusal, said


def naming(name):
    return {
        "sites.csv": f"site,role\nP,plant\n{name},customer",
        "demand.csv": f"customer,quantity\n{name},10",
        "lanes.csv": "origin,destination,unit_cost\nP,customer,1",
    }


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Köln", each) for each in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        ("5€ Shop", "cp1252"),
        ("Besançon São Tomé", "cp1252"),
        ("Łódź", "cp1250"),
        ("Москва Казань", "cp1251"),
        ("東京センター", "cp932"),
    ],
)
def test_an_encoding_is_found(name, encoding):
    net = read({file: text.encode(encoding) for file, text in naming(name).items()})
    assert column(net, "demand", "customer") == [name]
    assert (encoding in said(net)) == encoding.startswith("cp")


@pytest.mark.parametrize(("name", "page"), [("Plzeň", "cp1250"), ("Muş", "cp1254"), ("Köln", "mac_roman")])
def test_names_match_across_files_in_different_encodings(name, page):
    given = naming(name)
    assert column(read(given | {"demand.csv": given["demand.csv"].encode(page)}), "demand", "customer") == [name]


def test_a_code_page_can_be_named():
    given = {file: text.encode("cp1250") for file, text in naming("Plzeň").items()}
    assert 'Western European (cp1252), which gives "Plzeò"' in said(read(given))
    assert column(read(given, encoding="cp1250"), "demand", "customer") == ["Plzeň"]
    assert 'no encoding "klingon"' in refusal(given, encoding="klingon")


def test_rows_in_a_code_page_may_follow_rows_in_utf_8():
    sites = "site,role\nP,plant\nC1,customer\nC2,customer\nKöln,hub\n".encode() + "Zürich,hub".encode("cp1252")
    assert column(read({"sites.csv": sites}), "sites", "site")[3:] == ["Köln", "Zürich"]


@pytest.mark.parametrize(
    "demand",
    [
        "customer;quantity\nC1;10\nC2;20",
        "customer\tquantity\nC1\t10\nC2\t20",
        "customer | quantity\nC1 | 10\nC2 | 20",
        "sep=;\r\ncustomer;quantity\r\nC1;10\r\nC2;20\r\n\x1a",
        "customer,quantity\rC1,10\rC2,20\r",
        "customer,quantity\r\r\nC1,10\r\r\nC2,20\r\r\n",
        "Demand, north; 2027\n\ncustomer,quantity\nC1,10\nC2,20",
        "Demand;\nExported on;1 May\n;\ncustomer;quantity\nC1;10\nC2;20",
        "\n\n,,,\n,customer,,quantity,\n, C1 ,, 10,\n ,  ,\xa0, ,\n,C2,,20,\n,,,",
        "customer,quantity\nC1,10,\nC2,20,",
        ",customer,quantity\n0,C1,10\n1,C2,20",
        "Unnamed: 0,customer,quantity\n7,C1,10\n3,C2,20",
        '"customer", "quantity"\n"C1" , "10"\n"C2", "20"',
        'customer,quantity\n="C1",10\n="C2",20',
        "customer,quantity\nC1,10\ncustomer,quantity\nC2,20",
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(demand):
    net = read({"demand.csv": demand})
    assert_same_tables(net, network())
    assert net.notices == ()


def test_rows_are_numbered_as_the_spreadsheet_shows_them():
    demand = 'sep=;\nOur demand\n\nKunde;Qty;remark\nC1;10;"two\nlines"\n\nC22;ten;'
    assert refusal({"demand.csv": demand}).splitlines() == [
        'demand.csv, row 6, column Qty, value "ten": This is not a number in units. Write it as 1234.5.',
        'demand.csv, row 6, column Kunde, value "C22": No site or role has this name. Did you mean "C2"?',
    ]


@pytest.mark.parametrize("last", ["C2,1,200,", "C2,1,200,5"])
def test_a_comma_that_shifts_cells_is_an_error(last):
    assert "row 3" in refusal({"demand.csv": f"customer,quantity,price\nC1,10,\n{last}"})


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("demand.csv", "customer,quantity\nC1,10\nC2,20\nTotal,30"),
        ("demand.csv", "customer,quantity\nC1,10\nC2,20\n\nGRAND TOTAL:,#REF!"),
        ("demand.csv", "customer,quantity\nC1,10\nC1 Total,10\nC2,20"),
        ("sites.csv", "site,role,capacity\nP,plant,\nC1,customer,\nC2,customer,\nSum,,0"),
        ("lanes.csv", "origin,destination,unit_cost\nP,C1,1\nP,C2,2\nTotal,,3"),
        ("lanes.csv", "origin,destination,unit_cost\nP,C1,1\nP,C2,2\n,,3"),
    ],
)
def test_a_totals_row_is_left_out_with_a_notice(file, text):
    net = read({file: text})
    assert_same_tables(net, network())
    assert [(each.file, each.message) for each in net.notices] == [(file, "This row is a total, and is left out.")]


def test_a_customer_may_be_called_total():
    assert column(read(naming("Total")), "demand", "quantity") == [10]


def test_a_last_row_of_sums_that_is_also_a_rule_is_pointed_out():
    sites = "site,role,fixed_cost\nP,plant,5\nQ,plant,7\nC1,customer,\nC2,customer,\n,,12"
    assert 'row 6, column fixed_cost, value "12": The row names nothing' in said(read({"sites.csv": sites}))


@pytest.mark.parametrize("separator", ["\t", ";", "|"])
def test_commas_in_numbers_are_no_separator_under_unknown_headers(separator):
    text = "KUNWE;LFIMG\nC1;1,25\nC2;2,5\n".replace(";", separator)
    mapping = '{"files": [{"file": "z.csv", "holds": "demand", "columns": {"KUNWE": "customer", "LFIMG": "quantity"}}]}'
    net = read({"demand.csv": None, "z.csv": text, "clsc-mapping.json": mapping})
    assert column(net, "demand", "quantity") == [1.25, 2.5]


def test_one_stray_byte_does_not_garble_a_utf8_name():
    net = read({"settings.csv": b"setting,value\nname,Zo\xeb " + "Mülhäuser Öl".encode()})
    assert net.name == "Zoë Mülhäuser Öl"


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"operations.csv": ""}, "operations.csv: It has no rows"),
        ({"returns.csv": "customer,rate\n"}, "returns.csv: It has no rows"),
        ({"returns.csv": "customer,rate\nC1,\n"}, "nothing comes back"),
        ({"settings.csv": "setting\nco2_cap\n"}, "no column value"),
        ({"demand.csv": "period,quantity\n?,1\n1,1\n2,1\n"}, "The periods are not all numbers"),
    ],
)
def test_what_a_failed_export_leaves_does_not_pass_in_silence(changed, words):
    assert any(words in str(notice) for notice in read(changed).notices)
