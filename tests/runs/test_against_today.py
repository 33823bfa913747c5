import json

import pytest

from clsc_core import solve
from clsc_core.plan.read_back import read_result
from clsc_core.plan.result import result_files
from clsc_core.plan.today_sentences import one_off_sentence, saving_cautions, saving_sentence
from clsc_core.reports.formats.html import report_html
from clsc_core.reports.report import Solved, comparison_report, plan_report
from clsc_core.runs.against_today import today_job
from clsc_core.runs.conclude import Outcome, conclude
from clsc_core.runs.journal import ExitReport
from tests.helpers import network, open_sites, searched, solved, write_folder
from tests.today import EXACT, LIMITS, RUNNING, against_today, as_run

SCENARIO = "scenario,table,column,action,value\n"
UNPAID = "origin,destination,quantity\nA,C1,10\nA,C2,20"


def parts(result):
    today = result.today
    return today.objective, today.saving, today.from_rerouting, today.from_sites


def test_a_solve_is_set_against_today_and_that_is_stored():
    net = network(RUNNING)
    result = solve(net)
    assert (result.objective, parts(result)) == (130, (290, 160, 60, 100))
    assert saving_sentence(result) == (
        "This plan saves 160 (55.2%) against Today's 290, but deliveries within 50 km fall from 33% to 0%. "
        "Re-routing through today's sites saves 60, and opening, closing and resizing sites saves 100."
    )
    assert saving_cautions(result)[0].startswith("The model's freight is 16.7% below what was paid")
    assert read_result(result_files(result), net).today == result.today


def test_history_changes_no_plan_and_a_network_with_no_today_gets_none():
    assert solved(network(RUNNING)).objective == solved(network(RUNNING, history=None)).objective
    assert today_job(network()) is None


def test_without_history_all_of_the_saving_is_from_sites():
    result = against_today(network(RUNNING, history=None))
    assert parts(result) == (230, 100, 0, 100)
    assert "Re-routing" not in saving_sentence(result)


def test_an_idle_site_that_costs_nothing_is_not_closed():
    assert "Idle" in open_sites(against_today(network(RUNNING, sites=f"{RUNNING['sites']}\nIdle,plant,existing,")))


def test_costs_that_are_paid_once_are_in_the_saving_and_are_named():
    sites = RUNNING["sites"].replace("fixed_cost", "fixed_cost,closing_cost").replace(",100", ",100,25")
    result = against_today(network(RUNNING, sites=sites))
    assert parts(result) == (290, 135, 60, 75)
    assert "25 paid once" in one_off_sentence(result)


def test_a_plan_that_is_dearer_since_today_delivers_less_says_so():
    sites = RUNNING["sites"].replace("existing", "open").replace(",,40", ",closed,40")
    result = against_today(network(RUNNING, sites=sites, history="origin,destination,quantity\nA,C1,10\nB,C2,5"))
    assert parts(result) == (185, -45, -45, 0)
    assert saving_sentence(result).startswith("This plan costs 45 (24.3%) more than Today's 185, and deliveries")
    assert "not like for like" in saving_cautions(result)[0]


def test_where_todays_sites_cannot_keep_the_rules_the_saving_is_not_split():
    result = against_today(network(RUNNING, history=UNPAID, options="site,option,capacity\nA,S,5\nB,S,5"))
    assert parts(result) == (290, 160, None, None)
    assert "cannot be split" in saving_cautions(result)[-1]
    alone = against_today(network(RUNNING, history=None, options="site,option,capacity\nA,S,5\nB,S,5"))
    assert (saving_sentence(alone), alone.today.objective) == ("", None)
    assert "no Today" in saving_cautions(alone)[0]


@pytest.mark.parametrize(
    ("change", "expected", "follows_history"),
    [("lanes,freight,scale,2", (430, 210, 120, 90), True), ("demand,quantity,scale,2", (310, 90, 0, 90), False)],
)
def test_today_is_costed_under_the_scenario_and_follows_history_only_for_the_same_goods(
    change, expected, follows_history
):
    net = network(RUNNING, history=UNPAID, scenarios=f"{SCENARIO}S,{change}").with_scenario("S")
    result = against_today(net)
    assert (parts(result), result.today.uses_history) == (expected, follows_history)
    assert ("history is about other goods" in " ".join(saving_cautions(result))) != follows_history


def test_with_prices_the_saving_is_a_gain():
    result = against_today(network(RUNNING, demand="customer,quantity,price\nC1,10,20\nC2,20,20"))
    assert saving_sentence(result).startswith("This plan earns 160 (51.6%) more than Today's 310, but deliveries")


def test_the_command_line_costs_today_scales_and_reports(clsc, tmp_path):
    write_folder(tmp_path / "net", RUNNING)
    status, printed = clsc("scale", "net", "--out", "scaled")
    assert (status, "by 1.2." in printed) == (0, True)
    status, printed = clsc("solve", "scaled", "--as-run", "--out", "today", "--report")
    assert status == 0
    assert "Today has 3 of 4 sites and costs 318." in printed
    assert "Before its rates were scaled it gave 110, which is 16.7% less." in printed
    summary = json.loads((tmp_path / "today" / "summary.json").read_text())
    assert (summary["as_run"], summary["books"]["paid"], summary["books"]["before_scaling"]) == (True, 132, 110)
    assert summary["books"]["by_origin"][0]["name"] == "A"
    assert (tmp_path / "today" / "books.csv").exists()
    report = (tmp_path / "today" / "report.html").read_text(encoding="utf-8")
    assert all(words in report for words in ("Freight by distance band", "--as-run"))


def test_a_today_that_was_not_found_in_time_gives_no_saving():
    search = searched(net := network(RUNNING))
    result = conclude(net, EXACT, LIMITS, Outcome(search.plan, [search.progress], 0.0, ExitReport(), steps=[]))
    assert (result.objective, result.today.saving) == (130, None)
    assert "Allow more time" in saving_cautions(result)[0]


def test_reports_give_the_saving_and_the_breaches_with_names_as_typed():
    tables = {name: text.replace("A,", "<b>A,") for name, text in RUNNING.items()}
    net = network(tables, options="site,option,capacity\n<b>A,S,25")
    today, plan = (Solved(name, cost(net), LIMITS, {}) for name, cost in (("Today", as_run), ("Plan", against_today)))
    for run in (today, plan):
        html = report_html(plan_report(run)).decode()
        assert "&lt;b&gt;A (30 units against 25)" in html
    assert "Re-routing through today" in html
    assert comparison_report([today, plan]).notes[-1].startswith("Plan. This plan saves 160")
