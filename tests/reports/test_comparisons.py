import io
import json
from dataclasses import replace

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from clsc_core.cli import comparing
from clsc_core.network.network import with_unused
from clsc_core.reports.formats.files import compared_files
from clsc_core.reports.formats.html import report_html
from clsc_core.reports.formats.workbook import report_workbook
from clsc_core.reports.report import Report, Solved, SourceNetwork, comparison_report, plan_report
from clsc_core.solvers.common.incumbent import Limits
from tests.helpers import network, optimum, solved, write_folder

UNUSED = "Not used, and so not in this cost: tolls.csv."
SCENARIOS = "scenario,table,column,action,value,site\nFire,sites,status,set,closed,P\nPeak,demand,quantity,scale,2,"


def run(label, result, number=None):
    return Solved(label, result, Limits(), {}, number)


def counted_in(currency, unit, quantity):
    return optimum(settings=f"setting,value\ncurrency,{currency}\nunit,{unit}", demand=f"quantity\n{quantity}")


def summary_sheet(report):
    book = CalamineWorkbook.from_filelike(io.BytesIO(report_workbook(report)))
    return {row[0]: row[1:] for row in book.get_sheet_by_name("Summary").to_python()}, book.sheet_names


def side_by_side(report):
    return report.overview["Side by side"].frame.set_index("Figure")


@pytest.fixture(scope="module")
def plan():
    return optimum()


@pytest.fixture(scope="module")
def no_plan():
    return solved(network(lanes="origin,destination\nP,C1"))


def test_a_run_with_no_plan_keeps_its_column_its_folder_and_its_number(plan, no_plan):
    runs = [run("Cut", no_plan, 9), run("Today", plan, 4), run("Twice", optimum(demand="quantity\n30"), 7)]
    report = comparison_report(runs)
    assert "Cut comes first but has no plan, so Today is the reference in its place." in report.cautions
    shown = side_by_side(report)
    assert shown.loc["Total cost"].to_dict() == {
        "Cut": "no plan",
        "Today": "50",
        "Twice": "90",
        "Difference: Twice": "+40 (80%)",
    }
    assert shown["Cut"][["Outcome", "Solver"]].tolist() == ["No plan is possible", "exact"]
    rows, sheets = summary_sheet(report)
    assert rows["Figure"][:4] == ["Today", "Twice", "Difference: Twice", "Cut"]
    assert rows["Total cost"][:4] == [50, 90, 40, ""]
    assert rows["Outcome"][:4] == ["Best plan, proven", "Best plan, proven", "", "No plan is possible"]
    assert [name for name in sheets if name.endswith("lanes")] == ["9 lanes", "4 lanes", "7 lanes"]
    assert [source.file for source in report.sources] == ["inputs-9.zip", "inputs-4.zip", "inputs-7.zip"]
    files = compared_files(runs)
    assert [json.loads(files[f"run-{number}/summary.json"])["objective"] for number in (9, 4, 7)] == [None, 50, 90]
    listed = pd.read_csv(io.BytesIO(files["runs.csv"]))
    assert listed.loc[0, ["folder", "run", "solver", "status"]].tolist() == ["run-9", "Cut", "exact", "infeasible"]


@pytest.mark.parametrize(("planned", "finding"), [(0, "No run has a plan"), (1, "Only A has a plan")])
def test_with_too_few_plans_every_run_is_still_listed(plan, no_plan, planned, finding):
    report = comparison_report([run("A", plan if planned else no_plan), run("B", no_plan)])
    assert report.summary[0].startswith(finding)
    assert side_by_side(report).at["Outcome", "B"] == summary_sheet(report)[0]["Outcome"][1] == "No plan is possible"
    assert b"B has no plan" in report_html(report)


def test_many_runs_take_several_tables_and_each_has_the_reference(plan, no_plan):
    unproven = replace(plan, status="feasible", bound=None, gap=None)
    report = comparison_report([run("A", no_plan), *(run(label, plan) for label in "BCD"), run("E", unproven)])
    first, second = (table.frame.set_index("Figure") for table in report.overview.values())
    assert list(first) == ["B", "A", "C", "Difference: C", "D", "Difference: D"]
    assert second.loc["Gap to the best possible"].to_dict() == {"B": "0%", "E": "unknown", "Difference": ""}


def test_no_cost_is_subtracted_from_one_in_another_currency():
    dollars = replace(counted_in("USD", "kg", 20), bound=0.0, gap=1.0)
    report = comparison_report([run("X", counted_in("EUR", "KG", 10)), run("Y", dollars)])
    assert report.summary[0].startswith("Y and X count in different currencies (USD and EUR)")
    assert report.cautions == []
    assert side_by_side(report)["Difference"][["Total cost", "Delivered"]].tolist() == ["", "+20 (100%)"]
    rows, sheets = summary_sheet(report)
    assert [rows[name][:3] for name in ("Total cost", "Currency", "Delivered", "Gap to the best possible")] == [
        [30, 60, ""],
        ["EUR", "USD", ""],
        [20, 40, 20],
        [0, 1, ""],
    ]
    assert "Costs" not in sheets


def test_no_quantity_is_subtracted_from_one_in_another_unit():
    report = comparison_report([run("X", counted_in("EUR", "t", 1)), run("Y", counted_in("EUR", "kg", 1000))])
    assert "different units (kg and t), so their quantities cannot be compared" in report.summary[0]
    assert side_by_side(report).at["Delivered", "Difference"] == ""
    rows, sheets = summary_sheet(report)
    assert (rows["Delivered"][:3], rows["Total cost"][:3]) == ([2, 2000, ""], [3, 3000, 2997])
    assert "Flows that change" not in sheets
    assert [each.figures for each in report.sections if each.title.startswith("Flows")] == [{}]


def test_a_run_may_be_called_as_a_column_is(plan):
    shown = side_by_side(comparison_report([run("Figure", plan), run("Difference", plan)]))
    assert shown.loc["Total cost"].tolist() == ["50", "50", "same"]


def test_what_was_not_used_stands_beside_the_cost(plan):
    lacking = replace(plan, network=with_unused(plan.network, ["tolls.csv"]))
    report = plan_report(run("A", lacking))
    assert list(summary_sheet(report)[0])[3:5] == [report.summary[0], UNUSED]
    page = report_html(report).decode()
    assert page.index('class="finding"') < page.index(UNUSED) < page.index('class="cards"')
    assert plan_report(run("A", plan)).cautions == []
    assert comparison_report([run("A", lacking), run("B", lacking)]).cautions == [UNUSED]
    assert comparison_report([run("A", plan), run("B", lacking)]).cautions == [f"B. {UNUSED}"]
    studied = [SourceNetwork("A", lacking.network, (), "inputs.zip", "")]
    assert Report("A study", ["Its finding."], [], [], {}, [], [], studied).cautions == [UNUSED]


def test_the_notes_of_a_result_are_on_the_first_page_with_or_without_a_plan(plan, no_plan):
    note = "That is a defect in the solver."
    noted, failed = (replace(each, notes=(note,)) for each in (plan, no_plan))
    for report, line in [
        (plan_report(run("A", noted)), note),
        (plan_report(run("A", failed)), note),
        (comparison_report([run("A", plan), run("B", noted), run("C", failed)]), f"B and C. {note}"),
    ]:
        assert line in report_html(report).decode().partition("<h2>")[0]
        rows = list(summary_sheet(report)[0])
        assert rows.index(line) < rows.index("Figure")


def test_an_interrupted_command_keeps_its_runs_and_names_the_rest(clsc, tmp_path, monkeypatch):
    write_folder(tmp_path / "shop", scenarios=SCENARIOS)
    start = comparing.Run

    def interrupted_at_peak(network, *arguments, **options):
        if network.scenario == "Peak":
            raise KeyboardInterrupt
        return start(network, *arguments, **options)

    monkeypatch.setattr(comparing, "Run", interrupted_at_peak)
    status, printed = clsc("compare", "shop", "--solver", "exact", "--out", "out")
    assert status != 0
    assert "Fire has no plan" in printed
    assert "Not solved, since the command was stopped: Peak." in (tmp_path / "out/report.html").read_text("utf-8")
    listed = pd.read_csv(tmp_path / "out/runs.csv")[["folder", "run", "status"]]
    assert listed.to_numpy().tolist() == [["run-1", "Baseline", "optimal"], ["run-2", "Fire", "infeasible"]]
    assert json.loads((tmp_path / "out/run-2/summary.json").read_bytes())["scenario"] == "Fire"
