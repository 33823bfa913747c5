"""Each shortcut stands aside under a rule that it does not know. Most of these networks would else come out wrong."""

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from clsc_core.diagnosis.checks.quick import quick_findings
from clsc_core.milp import shortcuts
from clsc_core.milp.constraints.rule import RuleKind
from clsc_core.milp.constraints.rules import MODIFIERS, RULES, rules_in_force
from clsc_core.milp.engines.contract import EngineError
from clsc_core.milp.model import Formulation
from clsc_core.milp.relaxations.beyond_cap import bound_beyond_cap
from clsc_core.milp.relaxations.hubs import through_hubs
from clsc_core.milp.relaxations.linked import relax
from clsc_core.network.data.nodes import Nodes
from tests.helpers import arrays, network, open_sites, optimum, run_heuristic, searched, solved, trials
from tests.milp import toy_rules
from tests.solvers.drawing import small_networks

# C wants 10 at 1 a unit. Whatever else P sends is dumped, at 2 a unit.
WITH_A_DUMP = {
    "sites": "site,role\nP,plant\nC,customer\nD,disposal",
    "demand": "customer,quantity\nC,10",
    "lanes": "origin,destination,unit_cost\nP,C,1\nP,D,2",
}


def test_shortcuts_name_only_rules_that_exist():
    declared = [each for each in vars(shortcuts).values() if isinstance(each, shortcuts.Shortcut)]
    assert declared
    for shortcut in declared:
        assert shortcut.valid_under <= {rule.name for rule in RULES} | MODIFIERS.keys()


def test_a_rule_that_the_network_does_not_use_is_not_in_force():
    assert "co2_cap" not in rules_in_force(arrays())
    assert "co2_cap" in rules_in_force(arrays(settings="setting,value\nco2_cap,5"))


@pytest.mark.parametrize("units", [500, 5_000_000])
def test_flows_are_not_bounded_by_demand_under_a_rule_that_asks_for_more(units):
    """The larger contract is above the first cap too."""
    assert shortcuts.variable_bounds(Nodes(arrays(WITH_A_DUMP))).flow.max() == 10
    with toy_rules.contract("P", lambda net: units):
        assert optimum(WITH_A_DUMP).objective == approx(10 + 2 * (units - 10))


def test_a_product_that_nobody_wants_can_move_under_such_a_rule():
    tables = {
        "sites": "site,role\nP,plant\nQ,plant\nC,customer\nD,disposal",
        "demand": "customer,product,quantity\nC,bike,10\nC,crate,0",
        "lanes": "origin,destination,product,unit_cost\nP,C,bike,1\nQ,D,crate,2",
    }
    with toy_rules.contract("Q", lambda net: 7):
        assert optimum(tables).objective == approx(10 + 2 * 7)


def test_a_rule_beyond_every_cap_is_not_called_infeasible():
    with toy_rules.contract("P", lambda net: 1e12):
        assert not run_heuristic(network(WITH_A_DUMP), "sa", evaluations=5).is_infeasible
        with pytest.raises(EngineError, match="nothing is proven"):
            solved(network(WITH_A_DUMP))


def test_a_big_m_that_is_infinite_gives_no_bound_beyond_the_cap():
    def with_big_m(draft):
        row = draft.matrix.rows("big_m", len(draft.net.arcs), upper=0.0)
        draft.matrix.add(row, draft.x.flow)
        draft.matrix.add(row, draft.matrix.binaries("used", len(row)), -draft.upper.flow)

    with toy_rules.in_force(with_big_m, lambda ledger: iter(()), RuleKind.DISCRETE):
        assert bound_beyond_cap(Formulation(arrays(WITH_A_DUMP)), 60) == -np.inf


def test_dominated_lanes_stay():
    nodes = Nodes(arrays(lanes="origin,destination,mode,unit_cost\nP,customer,road,1\nP,customer,rail,2"))
    upper = shortcuts.variable_bounds(nodes)
    assert shortcuts.usable_arcs(nodes, upper).sum() == 2
    with toy_rules.unknown_rule():
        assert shortcuts.usable_arcs(nodes, upper).sum() == 4


def test_a_costless_site_is_neither_held_open_nor_shown_as_closed():
    tables = {
        "sites": "site,role,fixed_cost\nP,plant,5\nFree,plant,0\nDear,plant,1000\nC1,customer,\nC2,customer,",
        "lanes": "origin,destination,unit_cost\nP,customer,1\nFree,customer,9\nDear,customer,9",
    }
    with toy_rules.needs("Free", "Dear"):
        assert optimum(**tables).objective == approx(35)
    with toy_rules.needs("P", "Free"):
        assert open_sites(optimum(**tables)) == {"P", "Free"}


def test_hubs_give_no_bound():
    formulation = Formulation(arrays())
    assert through_hubs(formulation.nodes, relax(formulation)) is not None
    with toy_rules.unknown_rule():
        assert through_hubs(formulation.nodes, relax(formulation)) is None


def test_the_quick_checks_leave_the_proof_to_the_milp():
    net = network(sites="site,role,capacity\nP,plant,5\nC1,customer,\nC2,customer,")
    assert any(quick_findings(searched(net).net))
    with toy_rules.unknown_rule():
        incumbent = searched(net)
        assert not any(quick_findings(incumbent.net))
        assert incumbent.is_infeasible


@trials(30)
@given(small_networks())
def test_the_optimum_is_the_same_without_any_shortcut(net):
    quick = searched(net, gap=1e-4)
    with toy_rules.unknown_rule():
        slow = searched(net, gap=1e-4)
    assert slow.is_infeasible == quick.is_infeasible
    assert slow.objective == approx(quick.objective, rel=3e-4, abs=1e-5)
