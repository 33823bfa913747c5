"""A rule that has only a constraint and an audit check is kept by every solver and study, with valid bounds."""

from unittest.mock import patch

import pytest
from hypothesis import given
from pytest import approx

from clsc_core.diagnosis.diagnose import diagnose, mended
from clsc_core.diagnosis.elastic.clock import Deadline
from clsc_core.diagnosis.elastic.least_violation import elastic_rules
from clsc_core.diagnosis.rules.capacities import Capacities
from clsc_core.diagnosis.rules.emissions import Co2Cap
from clsc_core.diagnosis.rules.flow_limits import AmountLimit, ShareLimit
from clsc_core.diagnosis.rules.lanes import SingleOutlet, SingleSource
from clsc_core.diagnosis.rules.minimums import LaneMinimums, Minimums
from clsc_core.diagnosis.rules.options import ForcedOption
from clsc_core.diagnosis.rules.service import InitialStock, Uncollected, Unserved
from clsc_core.diagnosis.rules.sites import Closed, GroupCounts, Needs, RoleCounts
from clsc_core.diagnosis.rules.splits import SplitShares
from clsc_core.milp.constraints.rule import Purpose, RuleKind
from clsc_core.milp.constraints.rules import RULES
from clsc_core.milp.engines.highs import relaxed_optimum
from clsc_core.milp.model import Formulation
from clsc_core.milp.relaxations.linked import relax
from clsc_core.network.network import arrays_of
from clsc_core.plan.checks import CHECKS
from clsc_core.solvers.auto import solver as auto
from clsc_core.solvers.common.incumbent import Incumbent, Limits
from clsc_core.solvers.registry import HEURISTICS, choose_method
from tests.helpers import flows, network, optimum, run_heuristic, searched, solved, trials
from tests.milp import toy_rules
from tests.solvers.drawing import small_networks
from tests.studies.helpers import studied

# Discounts, lanes' charges and the costs of collection restrict no plan. The audit's costing works them out.
RESTRICTING = {rule.name for rule in RULES if rule.kind is not RuleKind.CUT} - {
    "discounts",
    "lane_limits",
    "collection_costs",
}
# Far alone costs 10 + 30 = 40. Under the rule, half of the 30 must go from Near by ferry: 10 + 15 + 100 + 45 = 170.
# Near's road is cheaper than its ferry, so dropping dominated lanes would leave no short one.
COAST = {
    "sites": "site,role,fixed_cost\nNear,plant,100\nFar,plant,10\nC1,customer,\nC2,customer,",
    "demand": "customer,quantity\nC1,10\nC2,20",
    "lanes": """
        origin,destination,mode,distance,unit_cost
        Far,customer,road,300,1
        Near,customer,road,150,2.5
        Near,customer,ferry,50,3""",
}


@pytest.fixture
def short_deliveries():
    with toy_rules.short_deliveries():
        yield


def test_without_the_rule_all_travels_far():
    assert optimum(COAST).objective == approx(40)


def test_exact_keeps_it(short_deliveries):
    result = optimum(COAST)
    assert (result.objective, result.bound) == approx((170, 170))
    assert sum(units for (origin, _), units in flows(result).items() if origin == "Far") == approx(15)


@pytest.mark.parametrize("is_large", [False, True])
def test_auto_keeps_it_at_both_sizes(is_large, short_deliveries):
    history = []
    incumbent = Incumbent(arrays_of(network(COAST)), Limits(120, 1e-6), lambda progress, plan: history.append(progress))
    with patch.object(auto, "is_large", lambda *_: is_large):
        choose_method("auto", {}).run(incumbent)
    assert (incumbent.objective, incumbent.bound) == approx((170, 170))
    assert max(each.bound for each in history if each.bound is not None) <= 170 + 1e-6


@pytest.mark.parametrize("method", HEURISTICS)
def test_the_papers_methods_keep_it(method, short_deliveries):
    incumbent = run_heuristic(network(COAST), method, iterations=2)
    assert incumbent.objective == approx(170)
    assert 40 < incumbent.bound <= 170 + 1e-6


def stress_samples():
    return studied("stress", network(COAST), samples=6, freight=0, missed_cost=50).table.dropna(subset="sample")


def test_a_stress_test_keeps_it(short_deliveries):
    samples = stress_samples()
    # Half of what is wanted goes at 1 a unit, and half at 3.
    assert samples["objective"].tolist() == approx((110 + 2 * 30 * samples["demand"]).tolist())
    assert samples["demand"].nunique() == 6


def test_a_stress_test_keeps_a_rule_whose_limit_depends_on_the_sample():
    with toy_rules.contract("Near", lambda net: 0.5 * net.demand.quantity.sum()):
        samples = stress_samples()
    assert samples["objective"].tolist() == approx((110 + (1 + 2.5) / 2 * 30 * samples["demand"]).tolist())


def test_a_stress_test_keeps_a_discrete_rule_that_the_plans_own_choices_cannot():
    # The plan sends 20 from each plant. Below 40 units, one of the lanes has to be given up.
    tables = {
        "sites": "site,role,capacity\nCheap,plant,25\nDear,plant,\nC,customer,",
        "demand": "customer,quantity\nC,40",
        "lanes": "origin,destination,unit_cost\nCheap,C,1\nDear,C,2",
    }
    with toy_rules.all_or_nothing(20):
        study = studied("stress", network(tables), samples=6, freight=0, missed_cost=50)
    samples = study.table.dropna(subset="sample")
    wanted = 40 * samples["demand"]
    from_cheap = (wanted - 20).clip(upper=25).where(wanted >= 40, 0)
    assert (wanted < 40).any()
    assert samples["objective"].tolist() == approx((2 * wanted - from_cheap).tolist())


def test_the_elastic_model_keeps_it(short_deliveries):
    net = network(COAST, sites="site,role,capacity\nNear,plant,10\nFar,plant,\nC1,customer,\nC2,customer,")
    assert solved(net).status == "infeasible"
    (cause,) = diagnose(net, Deadline(60))
    assert cause.mend == "Raise the capacity of Near by 5."
    assert solved(mended(net, [cause])).status == "optimal"


@pytest.mark.parametrize("purpose", Purpose)
def test_a_linear_rule_is_in_the_model_for_every_purpose(purpose, short_deliveries):
    assert Formulation(arrays_of(network(COAST))).build(purpose).matrix.rows_of("short_deliveries").sum() == 1


@trials(30)
@given(small_networks())
def test_no_bound_is_above_a_plan_that_keeps_it(net):
    with toy_rules.short_deliveries():
        incumbent = searched(net, gap=1e-3)
        if incumbent.plan is not None and len((relaxation := relax(Formulation(incumbent.net))).matrix.cost):
            most = incumbent.objective + 1e-6 * max(abs(incumbent.objective), 1)
            assert incumbent.bound <= most
            assert relaxed_optimum(relaxation.matrix, 60) <= most


def test_every_rule_has_a_fix_when_there_is_no_plan():
    fixes = {
        "arrivals": InitialStock,
        "departures": Uncollected,
        "demand": Unserved,
        "uncollected_limit": Uncollected,
        "splits": SplitShares,
        "co2_cap": Co2Cap,
        "site_capacity": Capacities,
        "min_throughput": Minimums,
        "operation_capacity": Capacities,
        "operation_minimum": Minimums,
        "operation_needs_open": Closed,
        "lane_capacity": Capacities,
        "stock_limits": Capacities,
        "opening_and_closing": Closed,
        "role_counts": RoleCounts,
        "single_source": SingleSource,
        "group_counts": GroupCounts,
        "needs": Needs,
        "options": ForcedOption,
        "stock_minimum": Minimums,
        "lane_minimum": LaneMinimums,
        "single_outlet": SingleOutlet,
        "limits": AmountLimit,
    }
    assert fixes.keys() == RESTRICTING
    net = arrays_of(network(COAST, limits="name,min\nContract,1"))
    assert {*fixes.values(), ShareLimit} <= {type(rule) for rule in elastic_rules(net)}


def test_every_rule_has_an_audit_check_of_its_name():
    assert RESTRICTING.issubset(check.__name__ for check in CHECKS)
