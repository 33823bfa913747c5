"""A report's table that goes on in further sheets."""

import io

import pandas as pd

from clsc_core.tables.workbooks import REPORT_PROPERTY, add_sheet, new_workbook
from tests.helpers import assert_same_tables, network, read


def split_workbook(net, is_report):
    buffer = io.BytesIO()
    with new_workbook(buffer) as book:
        if is_report:
            book.set_custom_property(REPORT_PROPERTY, True)
        add_sheet(book, "Flows", pd.DataFrame({"origin": ["P"], "destination": ["C1"]}))
        add_sheet(book, "Flows 2", pd.DataFrame({"origin": ["P"], "destination": ["C2"]}))
        for name, frame in net.tables.items():
            for row in range(len(frame)):
                add_sheet(book, f"{name} {row + 1}" if row else name, frame.iloc[[row]])
    return {"report.xlsx": buffer.getvalue()}


def test_a_report_is_read_back_whole():
    net = read(split_workbook(network(), is_report=True), {})
    assert_same_tables(net, network())
    assert (net.notices, net.unused) == ((), ())


def test_in_another_workbook_only_a_full_sheet_goes_on(monkeypatch):
    monkeypatch.setattr("clsc_core.reading.files.workbooks.MOST_ROWS_A_SHEET", 1)
    assert_same_tables(read(split_workbook(network(), is_report=False), {}), network())
    monkeypatch.undo()
    assert read(split_workbook(network(), is_report=False), {}).tables["demand"]["customer"].tolist() == ["C1"]
