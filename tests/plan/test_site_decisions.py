import io
from dataclasses import replace

import pandas as pd
import pytest

from clsc_core.charts.maps.figure import draw_map
from clsc_core.charts.network_graph import network_figure
from clsc_core.charts.scenes import change_scene, plan_scene
from clsc_core.plan.comparison import Contender
from clsc_core.plan.selection import Selection
from clsc_core.plan.site_decisions import decision_texts, decisions_by_period, decisions_sentence
from clsc_core.reports.comparison_sections import sites_sentence
from clsc_core.reports.formats.files import compared_files
from clsc_core.reports.plan_sections import VIEWS
from clsc_core.reports.report import Solved, plan_report
from clsc_core.solvers.common.incumbent import Limits
from tests.helpers import network, optimum, write_folder
from tests.studies.helpers import studied

SITES = """site,role,status,fixed_cost,x,y
Old,plant,existing,{},0,0
Dear,plant,existing,{},1,0
New,plant,,{},2,0
Spare,plant,,{},3,0
Lone,plant,existing,,4,0
C1,customer,,,0,1
C2,customer,,,1,1"""
LANES = "origin,destination,unit_cost\nOld,C1,1\nDear,C1,1\nNew,C2,1\nSpare,C2,1"


@pytest.fixture(scope="module")
def plan():
    return optimum(sites=SITES.format(1, 9, 1, 9), lanes=LANES)


def with_open(result, site, flags):
    sites = result.sites.copy()
    sites.loc[sites["site"] == site, "open"] = flags
    return replace(result, sites=sites)


@pytest.mark.parametrize("left_open", [True, False])
def test_each_decision_has_its_word_whatever_the_solver_did_with_an_idle_site(plan, left_open):
    result = with_open(plan, "Lone", left_open)
    sentence = "Kept: Old. Opened: New. Closed: Dear. Kept but not used: Lone. Not opened: Spare."
    report = plan_report(Solved("Plan", result, Limits(), {}))
    assert (report.summary[1], report.headlines[1].value) == (sentence, "3 of 5")
    assert report.summary[0].startswith("This plan uses 2 of 5 sites")
    boxes = {trace.name: trace.text for trace in network_figure(result).data if trace.type == "bar"}
    assert boxes.items() >= {"Kept": ("Old",), "Closed": ("Dear",), "Kept but not used": ("Lone",)}.items()
    (labels,) = (trace.text for trace in draw_map(plan_scene(result)).figure.data if trace.name == "Labels")
    assert {"Old", "New (new)", "Dear (closed)", "Lone"} <= set(labels)
    assert sites_sentence(Contender("X", plan), Contender("Y", result)) == "The same sites are open."


@pytest.mark.parametrize(
    ("column", "value", "tables", "word"),
    [
        ("opening_cost", 5, {}, "kept but not used"),
        ("capacity", 5, {"roles": "role,max_open\nplant,2"}, "kept but not used"),
        ("capacity", 5, {"options": "site,option,capacity,fixed_cost\nL,own,1,0\nL,large,2,5"}, "kept but not used"),
        ("capacity", 5, {"options": "site,option,capacity,fixed_cost\nL,own,1,1\nL,large,2,5"}, "closed"),
        ("capacity", 5, {"roles": "role,max_open\nplant,1"}, "closed"),
        ("capacity", 5, {"roles": "role,max_open\nG,1", "groups": "group,member\nG,P\nG,L"}, "closed"),
        ("fixed_cost", 5, {}, "closed"),
        ("min_throughput", 5, {}, "closed"),
        ("needs", "W", {}, "closed"),
    ],
)
def test_an_idle_site_is_closed_only_if_money_or_a_rule_asks_for_it(column, value, tables, word):
    sites = f"site,role,status,{column}\nP,plant,,\nL,plant,existing,{value}\nW,warehouse,closed,"
    result = optimum(sites=f"{sites}\nC1,customer,,\nC2,customer,,", **tables)
    assert decision_texts(with_open(result, "L", False))["L"] == word


def test_a_free_site_that_must_close_is_closed():
    result = optimum(sites="site,role,status\nP,plant,open\nL,plant,closing\nC1,customer,\nC2,customer,")
    assert decisions_sentence(result) == "Kept: P. Closed: L."


@pytest.mark.parametrize(
    ("status", "demand", "text", "by_period"),
    [
        ("existing", (1, 0, 0), "closed (from period 2)", "kept, closed, closed"),
        ("existing", (1, 0, 1), "kept (but closed in period 2)", "kept, closed, kept"),
        ("existing", (0, 1, 1), "kept (but closed in period 1)", "closed, kept, kept"),
        ("existing", (0, 1, 0), "closed (open only in period 2)", "closed, kept, closed"),
        ("candidate", (0, 1, 1), "opened (from period 2)", "not opened, opened, opened"),
        ("candidate", (1, 1, 0), "opened (open only in periods 1 to 2)", "opened, opened, closed"),
    ],
)
def test_over_several_periods_the_words_say_when(status, demand, text, by_period):
    result = optimum(
        sites=f"site,role,status,fixed_cost\nP,plant,{status},5\nC1,customer,,\nC2,customer,,",
        demand="customer,period,quantity\n" + "\n".join(f"C1,{at},{each}" for at, each in enumerate(demand, 1)),
    )
    assert (decision_texts(result)["P"], ", ".join(decisions_by_period(result).loc["P"])) == (text, by_period)
    assert text.partition(" ")[2] in VIEWS["Timeline"].build(result).text
    shut = Selection(period=str(demand.index(0) + 1)).of(result)
    assert plan_scene(shut).places.at["P", "kind"] == ("Closed" if status == "existing" else "Not open")


def test_a_comparison_neither_opens_a_site_of_today_nor_closes_a_candidate(plan):
    other = optimum(sites=SITES.format(9, 1, 9, 1), lanes=LANES)
    sentence = sites_sentence(Contender("X", plan), Contender("Y", other))
    assert sentence == "Also kept: Dear. Opened: Spare. Closed: Old. No longer opened: New."
    kinds = change_scene(plan, other).places["kind"][["Dear", "Spare", "Old", "New", "Lone"]]
    assert list(kinds) == ["Also kept", "Newly opened", "Newly closed", "No longer opened", "Open in both"]


def test_a_sweep_tells_kept_from_opened_sites():
    base = network(sites=SITES.format(1, 9, 1, 9), lanes=LANES)
    study = studied("sweep", base, vary="sites.fixed_cost", factors=[1, 20], where={"site": "Old"})
    assert study.tables["sites"].set_index("site")["decision"].to_dict() == {
        "Old": "sometimes kept",
        "Dear": "sometimes kept",
        "New": "always opened",
        "Spare": "never opened",
        "Lone": "always kept",
    }


def test_the_terminal_lists_sites_by_decision(clsc, tmp_path):
    _, printed = clsc("solve", write_folder(tmp_path / "n", sites=SITES.format(1, 9, 1, 9), lanes=LANES))
    assert "Sites kept plant Old Sites opened plant New Sites closed plant Dear" in " ".join(printed.split())


def test_the_list_of_runs_keeps_its_word_for_the_base_network(plan):
    labels = ["Base network", "Acme: Base network (run 3)", "Base network 2030"]
    written = compared_files([Solved(label, plan, Limits(), {}) for label in labels])["runs.csv"]
    assert list(pd.read_csv(io.BytesIO(written))["run"]) == ["Baseline", "Acme: Baseline (run 3)", "Base network 2030"]
