"""A toy cost is added to the list alone, and must turn up wherever costs do."""

import numpy as np
import pytest
from pytest import approx

from clsc_core import read_network
from clsc_core.network.network import arrays_of
from clsc_core.plan.audit import audit
from clsc_core.plan.cost_amounts import AtCustomers, AtSites, OnArcs, OnNetwork, OnOperations, OnReturns, OnStock
from clsc_core.plan.cost_items import COST_ITEMS, CostCategory, CostColumn, CostItem, without_costs
from clsc_core.plan.cost_to_serve import PARTS
from clsc_core.plan.plan import Plan
from clsc_core.plan.tables import result_tables
from clsc_core.studies.kinds.tornado import _inputs
from tests.helpers import ROOT, arrays, network, searched

# P supplies all 30 units in period 1 and keeps 20 for period 2. C2 sends 10 back to D.
LOOP = {
    "sites": "site,role,status\nP,plant,open\nD,disposal,open\nC1,customer,\nC2,customer,",
    "demand": "customer,period,quantity\nC1,1,10\nC2,2,20",
    "returns": "customer,rate\nC2,0.5",
    "lanes": "origin,destination,unit_cost,distance\nP,C1,1,100\nP,C2,2,200\nC2,D,4,300",
    "operations": "site,operation,period,capacity\nP,supply,1,30\nP,supply,2,0",
    "stock": "site,product,holding_cost\nP,product,1",
}
FREIGHT, HOLDING = 10 + 40 + 40, 20


def tolls(ledger):
    used = ledger.used_arcs
    return [OnArcs(0.01 * ledger.net.arcs.distance[used] * ledger.plan.flow[used])]


TOLLS = CostItem("tolls", tolls, CostCategory.TRANSPORT, [CostColumn("lanes", "distance", "arcs.distance", "Tolls")])


@pytest.fixture(scope="module")
def net():
    return arrays(LOOP)


@pytest.fixture(scope="module")
def plan():
    return searched(network(LOOP)).plan


@pytest.fixture
def add_item():
    count = len(COST_ITEMS)
    yield COST_ITEMS.append
    del COST_ITEMS[count:]


def by_site_and_period(tables, item):
    rows = tables["site_costs"].query("item == @item")
    return rows.set_index(["site", "period"])["amount"].to_dict()


def test_a_new_item_is_in_the_totals_the_costs_by_site_and_cost_to_serve(net, plan, add_item):
    add_item(TOLLS)
    report = audit(net, plan)
    tables = result_tables(report)
    assert report.costing.objective == approx(FREIGHT + HOLDING + 80)
    assert dict(tables["costs"].to_numpy()) == approx({"transport": FREIGHT, "stock holding": HOLDING, "tolls": 80})
    assert by_site_and_period(tables, "tolls") == approx({("P", "1"): 10, ("P", "2"): 40, ("D", "2"): 30})
    served = tables["cost_to_serve"].set_index("customer")
    assert served["transport"].to_dict() == approx({"C1": 10 + 10, "C2": 40 + 40})
    assert served["returns"].to_dict() == approx({"C1": 0, "C2": 40 + 30})
    assert served[list(PARTS)].to_numpy().sum() == approx(report.costing.total_cost)


def test_a_new_item_is_left_out_of_the_network_without_costs(net, plan, add_item):
    add_item(TOLLS)
    assert audit(net, plan).costing.items["tolls"] > 0
    assert audit(without_costs(net), plan).costing.items["tolls"] == 0


def test_a_new_item_comes_last_among_the_inputs_of_the_tornado(net, add_item):
    before = _inputs(net, 1.2)
    add_item(TOLLS)
    after = _inputs(net, 1.2)
    assert list(after) == [*before, "Tolls"]
    assert after["Tolls"] == [{"table": "lanes", "column": "distance", "action": "scale", "value": "1.2"}]


def test_the_tornado_scales_a_column_once_though_it_sets_two_items():
    net = arrays(lanes="origin,destination,unit_cost,fixed_cost\nP,customer,1,5")
    assert _inputs(net, 0.8)["Freight"] == [{"table": "lanes", "column": "freight", "action": "scale", "value": "0.8"}]


@pytest.mark.parametrize(
    ("amounts", "by_site", "by_customer"),
    [
        pytest.param(
            lambda ledger: OnOperations(ledger.plan.operation, np.arange(len(ledger.net.operations))),
            {("P", "1"): 30, ("D", "2"): 10},
            {"C1": 10, "C2": 20 + 10},
            id="operations",
        ),
        pytest.param(lambda ledger: OnStock(ledger.plan.stock), {("P", "1"): 20}, {"C1": 0, "C2": 20}, id="stock"),
        pytest.param(
            lambda ledger: AtSites(6.0 * ledger.plan.open),
            {("P", "1"): 6, ("P", "2"): 6, ("D", "1"): 6, ("D", "2"): 6},
            {"C1": 2, "C2": 4 + 6, "": 12},
            id="sites, each period",
        ),
        pytest.param(
            lambda ledger: AtSites(ledger.plan.open * [6.0, 0.0], is_one_off=True),
            {("P", "1"): 6, ("D", "1"): 6},
            {"C1": 2, "C2": 4 + 6},
            id="sites, once",
        ),
        pytest.param(
            lambda ledger: AtCustomers(ledger.delivered),
            {("C1", "1"): 10, ("C2", "2"): 20},
            {"C1": 10, "C2": 20},
            id="customers",
        ),
        pytest.param(lambda ledger: OnReturns(ledger.returned), {("C2", "2"): 10}, {"C1": 0, "C2": 10}, id="returns"),
        pytest.param(
            lambda ledger: OnNetwork(np.array([7.0]), np.array([1])),
            {("", "2"): 7},
            {"C1": 0, "C2": 0, "": 7},
            id="network",
        ),
    ],
)
def test_an_item_is_traced_from_wherever_it_arises(net, plan, add_item, amounts, by_site, by_customer):
    add_item(CostItem("fee", lambda ledger: [amounts(ledger)], CostCategory.PENALTIES, []))
    tables = result_tables(audit(without_costs(net), plan))
    assert dict(tables["costs"].to_numpy()) == approx({"fee": sum(by_site.values())})
    assert by_site_and_period(tables, "fee") == approx(by_site)
    assert tables["cost_to_serve"].set_index("customer")["total"].to_dict() == approx(by_customer)


def test_without_costs_nothing_is_paid_or_earned_whatever_the_plan():
    """It fails for an item that leaves one of its columns undeclared."""
    charged = set()
    of_version_2 = ("v2/inventory-1", "v2/duty-1", "v2/streams-1", "v2/limits-1", "v2/limits-2", "v2/options-1")
    for case in ("mixed-04", "mixed-05", "mixed-07", "robust-tiny", *of_version_2):
        net = arrays_of(read_network(ROOT / "tests" / "cases" / case))
        sites, _, periods = net.shape
        busy = Plan(
            open=np.indices((sites, periods)).sum(axis=0) % 2 == 0,
            flow=np.ones(len(net.arcs)),
            operation=np.ones(len(net.operations)),
            stock=np.ones(len(net.stock)),
            dropped=np.ones(net.shape),
            owed=np.ones(net.shape),
            uncollected=np.ones(len(net.returns)),
            option=np.indices((len(net.options), periods)).sum(axis=0) % 3 == 0,
        )
        charged |= {item for item, amount in audit(net, busy).costing.items.items() if amount}
        free = audit(without_costs(net), busy).costing
        assert not any(free.items.values())
        assert free.revenue == 0
    assert charged == {item.name for item in COST_ITEMS}, "Add a case that has the missing item."


def test_without_costs_an_empty_cost_still_forbids():
    net = without_costs(arrays(demand="customer,quantity,shortage_cost\nC1,10,5\nC2,20,"))
    costs = dict(zip(net.site_names, net.demand.shortage_cost.ravel(), strict=True))
    assert costs["C1"] == 0
    assert np.isnan(costs["C2"])
