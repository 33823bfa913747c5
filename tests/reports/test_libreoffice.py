"""Workbooks that LibreOffice has opened and saved read as they did before."""

import io

import pandas as pd
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from clsc_core import load_sample, read_network
from clsc_core.reports.formats.workbook import report_workbook
from clsc_core.reports.report import Solved, plan_report
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.tables import template
from tests.helpers import awkward_network, solved
from tests.office import converted

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("kind", ["xlsx", "ods"])]
NETWORKS = {"sample": lambda: load_sample("seven-echelon"), "awkward": awkward_network}


@pytest.fixture
def resaved(tmp_path):
    def resave(content, kind):
        (tmp_path / "book.xlsx").write_bytes(content)
        return converted(tmp_path / "book.xlsx", kind)

    return resave


def filled_template(network, monkeypatch):
    """The template with its guide, comments and lists, and with the network's rows under its headers."""
    empty, tables = template._empty, network.tables

    def filled(table):
        return tables[table.name].reindex(columns=empty(table).columns) if table.name in tables else empty(table)

    monkeypatch.setattr(template, "_empty", filled)
    return template.template_workbook()


def assert_reads_as(path, network, objective):
    again = read_network(path)
    assert (again.notices, again.unused) == (network.notices, ())
    # The template lists the settings, with no values.
    assert again.tables.keys() - {"settings"} == network.tables.keys() - {"settings"}
    for name, table in network.tables.items():
        pd.testing.assert_frame_equal(again.tables[name], table, check_exact=True)
    assert solved(again).objective == approx(objective)


@pytest.mark.parametrize("name", NETWORKS)
def test_a_filled_template_keeps_its_cost(resaved, kind, name, monkeypatch):
    network = NETWORKS[name]()
    assert_reads_as(resaved(filled_template(network, monkeypatch), kind), network, solved(network).objective)


@pytest.mark.parametrize("name", NETWORKS)
def test_a_report_keeps_its_cost(resaved, kind, name):
    result = solved(NETWORKS[name]())
    path = resaved(report_workbook(plan_report(Solved("Baseline", result, Limits(), {}))), kind)
    summary = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes())).get_sheet_by_name("Summary").to_python()
    assert {row[0]: row[1] for row in summary}["Total cost"] == approx(result.total_cost)
    assert_reads_as(path, result.network, result.objective)
