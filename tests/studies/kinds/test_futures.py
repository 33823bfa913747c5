import json
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from pytest import approx

from clsc_core import InputError, Network
from clsc_core.network.generators.families import generate
from clsc_core.network.network import arrays_of
from clsc_core.studies.futures.mean import mean_future
from clsc_core.studies.kinds import futures
from tests.helpers import network, open_sites, trials, write_folder
from tests.solvers.drawing import networks_with_any_rules
from tests.studies.helpers import DEMANDS, TWO_PLANTS, studied

HEAD = "scenario,table,column,action,value,site"


def cells(study, column):
    return study.table.set_index(["design", "future"])[column]


def test_a_design_that_cannot_serve_a_future_is_an_answer():
    study = studied("futures", network(TWO_PLANTS, scenarios=DEMANDS), futures={"Low": 0.8, "High": 0.2})
    assert study.summary.items() >= {"status": "optimal", "open_sites": ["Large"], "value_of_hedging": None}.items()
    assert (study.summary["expected_objective"], study.summary["worst_regret"]) == approx((334, 180))
    assert cells(study, "cause")["For the mean future", "High"].startswith("This design cannot serve this future.")
    assert study.sentence == (
        "The best design for 2 futures has Large open, with an expected cost of 334 and a worst regret of 180. "
        "Hedging is needed: the design for the mean future cannot serve High (probability 20%). Knowing the future "
        "beforehand would be worth 144. No site is right in every future. Right in some only: Small and Large."
    )
    result = study.result(cells(study, "point")["For all futures", "Low"])
    assert (open_sites(result), result.objective) == ({"Large"}, approx(320))


@pytest.mark.parametrize(
    ("shortage", "regret", "sites", "words"),
    [
        (30, False, ["Large"], "Hedging is worth 114 (25.4%) on average"),
        (10, False, ["Small"], "Hedging gains nothing"),
        (10, True, ["Large"], "it cuts the worst regret by 110, and on average costs 86 (34.7%) more"),
    ],
)
def test_what_hedging_is_worth(shortage, regret, sites, words):
    net = network(TWO_PLANTS, scenarios=DEMANDS, demand=f"customer,quantity,shortage_cost\nC,30,{shortage}")
    study = studied("futures", net, futures={"Low": "80%", "High": "1/5"}, regret=regret)
    assert (study.summary["open_sites"], study.summary["status"]) == (sites, "optimal")
    assert words in study.sentence


def drawn(seed):
    """Three plants, of which one has two options and one a size, over one period or two."""
    rng = np.random.default_rng(seed)

    def some(low, high):
        return rng.integers(low, high)

    lanes = [f"{plant},{customer},{some(1, 9)}" for plant in "ABS" for customer in ("C1", "C2")]
    changes = [
        f"F{n},demand,quantity,scale,{some(4, 20) / 10},{customer}" for n in range(3) for customer in ("C1", "C2")
    ]
    return {
        "sites": "site,role,status,fixed_cost,opening_cost,capacity,size_step,base_size,base_cost\n"
        f"A,plant,existing,{some(0, 3) * 40},,{some(20, 50)},,,\nB,plant,,{some(0, 30)},{some(0, 50)},,,,\n"
        f"S,plant,,{some(5, 30)},,40,20,20,{some(30, 120)}\nC1,customer,,,,,,,\nC2,customer,,,,,,,",
        "options": f"site,option,capacity,fixed_cost\nB,small,20,{some(10, 50)}\nB,large,60,{some(60, 140)}",
        "demand": f"customer,quantity,shortage_cost\nC1,{some(15, 35)},\nC2,{some(15, 35)},{some(5, 20)}",
        "lanes": "\n".join(["origin,destination,unit_cost", *lanes]),
        "scenarios": "\n".join(
            [HEAD, *changes, f"F1,sites,fixed_cost,add,{some(20, 90)},A", "F2,lanes,freight,scale,2,S"]
        ),
    }


def cost_by_hand(net, a, b, steps):
    """A design in one future, as a transportation problem. inf if it cannot serve it."""
    from scipy.optimize import linprog

    sites, options, arcs = net.sites, net.options, net.arcs
    room = [sites.capacity[0, 0] * a, 0 if b is None else options.capacity[b], 20 * steps]
    fixed = a * sites.fixed_cost[0, 0] + (steps > 0) * (sites.fixed_cost[2, 0] + sites.base_cost[2] * steps**0.8)
    fixed += 0 if b is None else sites.fixed_cost[1, 0] + sites.opening_cost[1, 0] + options.fixed_cost[b]
    sent = [[*(arcs.origin == plant), 0] for plant in range(3)]
    received = [[*(arcs.destination == customer), customer == 4] for customer in (3, 4)]
    found = linprog(
        [*arcs.unit_cost, net.demand.shortage_cost[4, 0, 0]], sent, room, received, net.demand.quantity[3:, 0, 0]
    )
    return fixed + found.fun if found.success else np.inf


@pytest.mark.parametrize("seed", range(8))
def test_it_equals_enumeration(seed):
    base, chances = network(drawn(seed)), np.array([0.5, 0.3, 0.2])
    nets = [arrays_of(base.with_scenario(f"F{n}")) for n in range(3)]
    costs = np.array(
        [[cost_by_hand(net, *design) for net in nets] for design in product((0, 1), (None, 0, 1), range(3))]
    )
    given = {f"F{n}": each for n, each in enumerate(chances)}
    summary = studied("futures", base, futures=given, regret=seed % 2 == 1).summary
    assert summary["status"] == "optimal"
    if seed % 2:
        assert (summary["worst_regret"], summary["bound"]) == approx(
            [(costs - costs.min(axis=0)).max(axis=1).min()] * 2, abs=1e-3
        )
    else:
        assert (summary["expected_objective"], summary["bound"]) == approx([(costs @ chances).min()] * 2)


def with_futures(net, **factors):
    rows = [f"{name},demand,quantity,scale,{factor}," for name, factor in factors.items()]
    return Network(net.tables | {"scenarios": network(scenarios="\n".join([HEAD, *rows])).tables["scenarios"]})


@trials(18)
@given(networks_with_any_rules())
def test_under_any_rules_the_joint_bound_meets_the_audited_plans(net):
    assume("demand" in net.tables and not arrays_of(net).modes.load_slope.any())
    study = studied("futures", with_futures(net, Low=0.7, High=1.05), futures={"Low": 0.5, "High": 0.5})
    if study.summary["status"] != "infeasible":
        bounds = [each.figures["bound"] for key, each in study._records.items() if key.startswith("exact")]
        assert study.summary["gap"] <= 1e-5
        assert all(each <= study.summary["expected_objective"] + 1e-5 * abs(each) + 1e-6 for each in bounds)


@pytest.mark.parametrize("regret", [False, True])
def test_the_method_for_large_networks_brackets_the_optimum(monkeypatch, regret):
    net = with_futures(
        Network(generate("regional", 3, {"customers": 25, "warehouses": 5, "collection": 2})), Low=0.5, High=1.1
    )
    options = {"futures": {"Low": 0.9, "High": 0.1}, "regret": regret}
    aim = "worst_regret" if regret else "expected_objective"
    best = studied("futures", net, **options).summary
    monkeypatch.setattr(futures.Futures, "_tasks", lambda *_: [futures.ROUGH, futures.BOUND])
    monkeypatch.setattr(futures, "_ROUNDS_FOR_REGRET", 2)
    rough = studied("futures", net, time_limit=60, **options)
    bounds, slack = (
        [each.figures["bound"] for key, each in rough._records.items() if key.startswith("bound")],
        1e-6 * best["expected_objective"],
    )
    assert bounds
    assert max(bounds) - slack <= best[aim] <= rough.summary[aim] + slack
    assert rough.summary[aim] - best[aim] <= 0.02 * best["expected_objective"]


def test_the_mean_future_has_mean_numbers_even_where_lanes_differ():
    lanes = "origin,destination,unit_cost,distance\nSmall,C,2,500\nLarge,C,1,10"
    rows = "\nLow,lanes,max_distance,set,100,\nLow,lanes,freight,scale,3,\nLow,settings,co2_price,set,4,"
    net = network(TWO_PLANTS, lanes=lanes, scenarios=DEMANDS + rows)
    mean = mean_future([arrays_of(net.with_scenario(name)) for name in ("Low", "High")], np.array([0.25, 0.75]))
    assert (mean.demand.quantity.sum(), mean.co2_price, *mean.arcs.unit_cost) == approx((72.5, 1, 2, 1.5))


def test_a_site_that_one_future_forces_shut_is_shut_in_all():
    net = network(TWO_PLANTS, scenarios=f"{HEAD}\nShut,sites,status,set,closed,Small")
    study = studied("futures", net, futures={"base": 0.9, "shut": 0.1})
    assert study.summary["open_sites"] == ["Large"]
    assert "In this future Small must be closed." in cells(study, "cause")["Best for Base network", "Shut"]
    assert "set its capacity to 0" in study.warnings[-1]


def test_no_design_for_all_is_proven_or_traced_to_one_future():
    lost = f"{HEAD}\nA,sites,capacity,set,0,Small\nB,sites,capacity,set,0,Large\nHuge,demand,quantity,set,999,"
    net = network(TWO_PLANTS, scenarios=lost, roles="role,max_open\nplant,1")
    study = studied("futures", net, futures={"A": 0.5, "B": 0.5})
    assert (study.summary["status"], study.summary["expected_objective"]) == ("infeasible", None)
    assert study.sentence.startswith("Each future has a plan, but it is proven that no one design serves them all.")
    assert "no plan at all is possible in Huge" in studied("futures", net, futures={"A": 0.5, "Huge": 0.5}).sentence


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"Low": 0.5, "High": 0.4}, "add up to 0.9"),
        ({"Low": 1.5, "High": -0.5}, "from 0 to 1"),
        ({"Low": "half", "High": 0.5}, "from 0 to 1"),
        ({"Lo": 1}, "Low"),
        ([("Low", 0.5), ("low", 0.5)], "given twice"),
        ({}, "Give from 1"),
        ({"Open": 0.5, "Shut": 0.5}, 'must be open in "Open" and closed in "Shut"'),
    ],
)
def test_what_cannot_be_asked_is_refused(given, message):
    rows = "\nOpen,sites,status,set,open,Small\nShut,sites,status,set,closed,Small"
    with pytest.raises(InputError, match=message):
        studied("futures", network(TWO_PLANTS, scenarios=DEMANDS + rows), futures=given)


def test_the_command_writes_the_summary_and_goes_on_where_it_was(clsc, tmp_path):
    folder = write_folder(tmp_path / "network", TWO_PLANTS, scenarios=DEMANDS)
    command = (
        "study",
        "futures",
        folder,
        "--future",
        "Low=0.8",
        "--future",
        "High=0.2",
        "--workers",
        1,
        "--out",
        "study",
    )
    assert clsc(*command)[0] == 0
    first, kept = (
        (tmp_path / "study" / "results.csv").read_text(),
        tmp_path / "study" / "points" / "own-1" / "point.json",
    )
    written = kept.stat().st_mtime_ns
    next((tmp_path / "study" / "points").glob("*-in-2/point.json")).unlink()
    assert clsc(*command)[0] == 0
    assert ((tmp_path / "study" / "results.csv").read_text(), kept.stat().st_mtime_ns) == (first, written)
    assert json.loads((tmp_path / "study" / "summary.json").read_text())["expected_objective"] == approx(334)
    assert clsc("study", "futures", folder, "--future", "Low=0.8")[0] == 2
