"""What holds for any dialect, any order of rows, and any damage."""

import contextlib
import csv
import io
from decimal import Decimal
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clsc_core import InputError, Network, load_sample
from clsc_core.network.generators.families import generate
from clsc_core.tables.editing import declared_sites, with_sites_renamed
from clsc_core.tables.write import csv_files, zip_bytes
from tests.helpers import assert_same_tables, read, solved, trials
from tests.reading.reshaping.test_shapes import BY_ROLE

HEADERS = {
    "site": "Facility Name",
    "role": "Type",
    "origin": "From",
    "destination": "To",
    "quantity": "Qty",
    "latitude": "Lat",
}
dialects = st.fixed_dictionaries({
    "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    "separator": st.sampled_from(",;\t|"),
    "marks": st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]),
    "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
    "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    "header": st.sampled_from([str.upper, lambda name: name.replace("_", " "), lambda name: HEADERS.get(name, name)]),
    "money": st.sampled_from(["{}", "€{}", "{} €"]),
    "above": st.sampled_from([[], [[]], [["Network study"], []]]),
    "has_index": st.booleans(),
})  # fmt: skip


@cache
def original(name):
    tables = load_sample(name).tables
    tables = tables | with_sites_renamed(tables, {declared_sites(tables["sites"]).iloc[0]: "Köln; Süd, 2"})
    # Code page 1252 has no letter for some of the samples' names.
    text = csv_files({name: frame for name, frame in tables.items() if name != "settings"})
    return read(
        {file: each.decode("utf-8-sig").encode("cp1252", "replace").decode("cp1252") for file, each in text.items()}, {}
    )


def in_dialect(table, frame, dialect):
    decimal, thousands = dialect["marks"]

    def cell(name, value):
        if value != value or isinstance(value, str):
            return "" if value != value else value
        digits = f"{Decimal(repr(value)).normalize():,f}".translate(str.maketrans({".": decimal, ",": thousands}))
        return dialect["money"].format(digits) if name.endswith("_cost") else digits

    index = [[""], *([str(row)] for row in range(len(frame)))] if dialect["has_index"] else [[]] * (len(frame) + 1)
    header = [name if table == "scenarios" else dialect["header"](name) for name in frame]
    rows = [header, *([cell(*each) for each in row.items()] for row in frame.to_dict("records"))]
    buffer = io.StringIO()
    writer = csv.writer(
        buffer, delimiter=dialect["separator"], lineterminator=dialect["line_end"], quoting=dialect["quoting"]
    )
    writer.writerows([*dialect["above"], *(left + row for left, row in zip(index, rows, strict=True))])
    return buffer.getvalue().encode(dialect["encoding"])


@trials(40)
@given(st.sampled_from(["europe", "robust", "scale-economies", "seven-echelon", "three-tables"]), dialects)
def test_a_network_in_any_dialect_reads_back_equal(name, dialect):
    files = {f"{table}.csv": in_dialect(table, frame, dialect) for table, frame in original(name).tables.items()}
    try:
        net = read(files, {})
    except InputError as error:
        assert all("--decimal" in each.message for each in error.problems)  # noqa: PT017
        net = read(files, {}, decimal="point" if dialect["marks"][0] == "." else "comma")
    assert_same_tables(net, original(name))


@trials(6)
@given(st.sampled_from(["seven-echelon", "fixed-charge", "flexible-delivery"]), st.integers(0, 999))
def test_the_order_of_rows_and_the_names_of_sites_do_not_matter(family, seed):
    tables = Network(generate(family, seed, {"customers": 3})).tables
    random = np.random.default_rng(seed)
    names = declared_sites(tables["sites"])
    renamed = tables | with_sites_renamed(
        tables, dict(zip(names, map("{:04}".format, random.permutation(len(names))), strict=True))
    )
    shuffled = {name: frame.sample(frac=1, random_state=random) for name, frame in renamed.items()}
    assert solved(Network(shuffled)).objective == pytest.approx(solved(Network(tables)).objective, rel=1e-6)


_SHAPES = BY_ROLE | {
    "Customers.csv": "Title\nID;Jan 2027;Feb 2027;Total\nC1;1,5;2;3,5\nC2;;1.000;1",
    "distances.csv": "km,C1,C2\nW,5,\nP,1,1",
    "settings.csv": "setting,value\nco2_price,2",
}
_TEXTS = {name: text.encode() for name, text in _SHAPES.items()}
_PACKED = {each.name: each.read_bytes() for each in sorted((Path(__file__).parent / "workbooks").glob("planner.*"))}
_JUNK = [
    b"",
    b",",
    b";",
    b'"',
    b"\n",
    b"\0",
    b"\xff",
    b"\xc3",
    b"-",
    b"%",
    b"(k)",
    b"1e999",
    b"Total",
    b"role",
    b" ",
    b"C1",
]


@trials(100)
@given(st.data())
def test_damaged_bytes_give_a_network_or_our_own_error(data):
    packed = [{name: content} for name, content in (_PACKED | {"all.zip": zip_bytes(_TEXTS)}).items()]
    files = dict(data.draw(st.sampled_from([*[_TEXTS] * 8, *packed])))
    for _ in range(data.draw(st.integers(1, 4))):
        name = data.draw(st.sampled_from(list(files)))
        start = data.draw(st.integers(0, len(files[name])))
        end = start + data.draw(st.sampled_from([0, 1, 1, 4, 12, 10_000]))
        files[name] = (
            files[name][:start] + data.draw(st.sampled_from(_JUNK) | st.binary(max_size=4)) + files[name][end:]
        )
    with contextlib.suppress(InputError):
        assert read(files, {}).tables.keys() >= {"sites", "demand", "lanes"}
