import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clsc_core import InputError, Network
from clsc_core.plan.headlines import plan_sentence
from tests.drawing_rules import FEATURES, network_with_new_rules
from tests.helpers import cost_items, flows, network, open_sites, trials
from tests.today import RUNNING, as_run, breaches

HEADER = "origin,destination,quantity,freight_paid\n"


def today(**tables):
    return as_run(network(RUNNING, **tables))


def with_column(table, column, **cells):
    """RUNNING's table with one more column, filled on the rows that start with these names."""
    header, *rows = (row.strip() for row in RUNNING[table].splitlines())
    filled = [f"{row},{next((v for k, v in cells.items() if row.startswith(k.replace('_', ','))), '')}" for row in rows]
    return {table: "\n".join([f"{header},{column}", *filled])}


def test_history_is_followed_idle_sites_stay_and_the_inbound_side_is_optimised():
    result = today()
    assert (result.status, result.objective, result.today.breaches) == ("optimal", 290, ())
    assert flows(result) == {("P", "A"): 30, ("A", "C1"): 10, ("A", "C2"): 20}
    assert open_sites(result) == {"P", "A", "B"}


def test_a_customer_without_history_is_routed_through_todays_sites():
    assert flows(today(history=f"{HEADER}B,C1,10,"))["B", "C2"] == 20


def test_without_history_it_is_the_best_routing_through_todays_sites():
    result = today(history=None)
    assert result.objective == 230
    assert "the best routing through today's sites" in plan_sentence(result)


def test_a_site_runs_its_current_option_even_where_another_is_cheaper_or_needed():
    result = today(options="site,option,capacity,fixed_cost,unit_cost,current\nA,S,25,9,1,yes\nA,L,99,1,0,")
    assert result.objective == 290 + 9 + 30
    assert list(breaches(result)) == ["option capacity"]
    assert "A (30 units against 25)" in breaches(result)["option capacity"]


def test_with_no_site_there_today_it_says_how_to_mark_them():
    with pytest.raises(InputError, match="status existing"):
        as_run(network())


def test_where_todays_sites_cannot_serve_and_there_is_no_history_that_is_said():
    result = today(history=None, **with_column("sites", "capacity", A=5, B=5))
    assert result.status == "infeasible"
    assert "no routing through today's sites" in result.message


@pytest.mark.parametrize(
    ("tables", "objective", "broken"),
    [
        (with_column("sites", "capacity", A=25), 290, {"site capacity": "A (30 units against 25)"}),
        (with_column("sites", "capacity", P=25), 290, {"site capacity": "P (30 units against 25)"}),
        (with_column("sites", "min_throughput", B=5), 290, {"min_throughput": "at B"}),
        (with_column("lanes", "capacity", A_C2=5), 290, {"lane capacity": "from A"}),
        (with_column("lanes", "max_distance", A_C2=250), 290, {"max_distance": "A to C2"}),
        ({"limits": "name,destination,within_km,min_share\nNear,customer,100,0.9"}, 290, {"limit Near": '"Near"'}),
        ({"roles": "role,max_open\nwarehouse,1"}, 290, {"max_open": "A, B and N"}),
        (
            {**with_column("sites", "single_source", C2="yes"), "history": f"{HEADER}A,C2,10,\nB,C2,10,"},
            260,
            {"single source": "at C2"},
        ),
        ({"history": f"{HEADER}A,C1,14,\nA,C2,20,"}, 298, {"demand": "4 units more than the demand, to C1"}),
        ({"history": f"{HEADER}A,C1,7,\nA,C2,20,"}, 284, {"shortage": "3 units less than the demand (10% of it)"}),
        ({"history": f"{HEADER}P,C1,10,77\nA,C2,20,"}, 347, {"no lane": "P to C1"}),
        ({"history": f"{HEADER}N,C1,10,\nA,C2,20,"}, 340, {"not there today": "History uses N"}),
        ({"history": f"{HEADER}Gone,C1,10,8\nA,C2,20,"}, 290, {"not in the network": "8 of freight paid, since the"}),
        ({"history": f"{RUNNING['history']}\nP,A,36,"}, 296, {"balance of arrivals": "at A"}),
        (
            {"sites": RUNNING["sites"].replace("A,warehouse,existing", "A,warehouse,closed")},
            290,
            {"status": "of A", "not there today": "History uses A"},
        ),
    ],
)
def test_what_history_breaks_is_listed_and_it_is_still_costed(tables, objective, broken):
    result = today(**tables)
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective))
    assert breaches(result).keys() == broken.keys()
    assert all(words in breaches(result)[rule] for rule, words in broken.items())


def test_what_is_optimised_breaks_no_rule_to_save_money():
    result = today(history=f"{HEADER}B,C1,10,", **with_column("sites", "capacity", B=25))
    assert (flows(result)["B", "C2"], flows(result)["A", "C2"], breaches(result)) == (15, 5, {})


def test_inbound_history_steers_the_outbound_side_and_is_topped_up_only_where_it_must_be():
    steered = today(history=f"{HEADER}P,A,25,\nP,B,5,")
    assert (flows(steered)["A", "C2"], breaches(steered), steered.notes) == (15, {}, ())
    short = today(history=f"{RUNNING['history']}\nP,A,26,")
    assert (short.objective, breaches(short)) == (290, {})
    assert "Today adds 4 units" in short.notes[0]


def test_a_late_delivery_is_a_backorder_and_a_lost_one_a_shortage_where_those_are_allowed():
    demand = "customer,period,quantity,backorder_cost,shortage_cost\nC1,1,10,3,7\nC1,2,10,3,7"
    result = today(demand=demand, history="origin,destination,period,quantity\nA,C1,1,4\nA,C1,2,14")
    assert (cost_items(result)["backorders"], cost_items(result)["shortage"], breaches(result)) == (12, 14, {})


@pytest.mark.parametrize(("back", "broken"), [(5, []), (3, ["uncollected returns"]), (6, ["returns"])])
def test_returns_follow_history_too(back, broken):
    result = today(
        returns="customer,rate\nC1,0.5",
        lanes=f"{RUNNING['lanes']}\nC1,D,2,5",
        sites=f"{RUNNING['sites']}\nD,disposal,existing,",
        history=f"origin,destination,product,quantity\nA,C1,,10\nA,C2,,20\nC1,D,used product,{back}",
    )
    assert (result.objective, list(breaches(result))) == (290 + 2 * back, broken)


def drawn(seed):
    """Curved costs take seconds to prove, so they have a test of their own."""
    rng = np.random.default_rng(seed)
    features = [each for each in FEATURES if rng.random() < 0.35 and each not in ("measures", "inventory")]
    return network_with_new_rules(seed, features).tables


def test_a_curved_cost_on_the_open_side_is_proven_too():
    sites = RUNNING["sites"].replace("fixed_cost", "fixed_cost,inventory_cost,inventory_base").replace(",50", ",50,9,5")
    result = today(sites=sites, history=f"{HEADER}A,C1,10,")
    assert (result.status, result.objective) == ("optimal", pytest.approx(230 + 9 * 2))


def running(seed):
    """A random network in which nearly every site is there today, with its best routing."""
    tables = drawn(seed)
    sites = tables["sites"]
    tables["sites"] = sites.assign(
        status=np.where(sites["role"].eq("customer") | sites["site"].eq("K2"), None, "existing")
    )
    return tables, as_run(Network(tables))


def history_from(result):
    return result.flows[["origin", "destination", "mode", "product", "period", "quantity"]].replace("", None)


@pytest.mark.slow
@trials(24)
@given(st.integers(0, 10**6), st.booleans())
def test_the_best_routing_given_as_history_costs_the_same_and_breaks_nothing_more(seed, only_outbound):
    tables, best = running(seed)
    if best.has_plan and len(history := history_from(best)):
        history = history[history["destination"].str.startswith("C")] if only_outbound else history
        result = as_run(Network(tables | {"history": history}))
        assert result.objective == pytest.approx(best.objective, rel=1e-5)
        assert breaches(result).keys() == breaches(best).keys()


@pytest.mark.slow
@trials(24)
@given(st.integers(0, 10**6))
def test_any_history_is_costed_and_its_flows_to_and_from_customers_are_kept_exactly(seed):
    tables, rng = drawn(seed), np.random.default_rng(seed)
    kinds = [("W", "C", "bike"), ("W", "C", "battery"), ("C", "K", "used bike"), ("W", "W", "bike"), ("S", "W", "bike")]
    rows = [
        (f"{origin}{rng.integers(1, 3)}", f"{destination}{rng.integers(1, 3)}", product, str(rng.integers(1, 3)), units)
        for units in rng.integers(1, 40, 14)
        for origin, destination, product in [kinds[rng.integers(len(kinds))]]
    ]
    history = pd.DataFrame(rows, columns=["origin", "destination", "product", "period", "quantity"])
    result = as_run(Network(tables | {"history": history}))
    assert result.has_plan, result.message
    keys = ["origin", "destination", "product", "period"]
    wanted = history[(history["origin"] + history["destination"]).str.contains("C")].groupby(keys)["quantity"].sum()
    assert result.flows.groupby(keys)["quantity"].sum()[wanted.index].tolist() == pytest.approx(wanted.tolist())
    assert result.cost_to_serve["total"].sum() == pytest.approx(result.total_cost)
