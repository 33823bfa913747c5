"""Shortcuts, and the rules under which each is valid. With any other rule in force, a shortcut stands aside.

The audit protects plans, but nothing checks a bound or a verdict that there is no plan. So a new rule makes a solve
slower, and never wrong, until someone has checked a shortcut's argument against it and has named it here.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from clsc_core.milp.constraints.rules import rules_in_force
from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.presolve.costless_sites import harmless_when_closed, harmless_when_open
from clsc_core.network.presolve.dominance import dominated_arcs
from clsc_core.network.presolve.shares import helped_by_unwanted_goods, splits_to_groups_overlap
from clsc_core.network.presolve.unboundedness import pays_to_move
from clsc_core.network.presolve.variable_bounds import VariableBounds, find_variable_bounds


@dataclass(frozen=True)
class Shortcut:
    valid_under: frozenset[str]
    provided: Callable[[Resolved], bool] = lambda net: True  # where the argument holds for only some uses of a rule

    def is_valid_for(self, net: Resolved) -> bool:
        return rules_in_force(net) <= self.valid_under and self.provided(net)


# Spelled out, since a set derived from the list of rules would take a new rule in unchecked.
_BASIC_RULES = frozenset(
    {
        "arrivals",
        "departures",
        "demand",
        "uncollected_limit",
        "splits",
        "co2_cap",
        "site_capacity",
        "min_throughput",
        "operation_capacity",
        "operation_minimum",
        "operation_needs_open",
        "lane_capacity",
        "lane_limits",
        "stock_limits",
        "opening_and_closing",
        "role_counts",
        "single_source",
        "discounts",
    }
)
_FURTHER_RULES = frozenset(
    {
        "group_counts",
        "needs",
        "options",
        "stock_minimum",
        "lane_minimum",
        "single_outlet",
        "collection_costs",
        "measures",
        "lead_times",
        "discounting",
        "inventory",
        "splits_to_groups",
    }
)


def _shares_give_no_other_reason(net: Resolved) -> bool:
    if splits_to_groups_overlap(net):
        return False
    # Where unwanted goods earn money, a limit can be all that stops them.
    return not len(net.limits) or not (helped_by_unwanted_goods(net).any() or pays_to_move(Nodes(net)))


# Goods move only for demand, returns, minimums, discounts, full loads or an income. A rule could give another reason.
USEFUL_FLOWS = Shortcut(_BASIC_RULES | _FURTHER_RULES | {"limits"}, provided=_shares_give_no_other_reason)
# Of two parallel arcs, the cheaper and cleaner one will do. A rule could tell them apart by mode or distance.
DOMINANCE = Shortcut(_BASIC_RULES | _FURTHER_RULES)
# A site that costs nothing may be held open, and shown as closed while idle. A rule could depend on its being open.
COSTLESS_SITES = Shortcut(_BASIC_RULES | _FURTHER_RULES | {"limits"})
# The arcs between two roles may be merged into a hub, in a relaxation.
HUBS = Shortcut(_BASIC_RULES | _FURTHER_RULES | {"limits"})
# Paths, capacities and counts prove that there is no plan. A rule could change how goods are counted or timed.
QUICK_CHECKS = Shortcut(_BASIC_RULES | _FURTHER_RULES | {"limits"})
# A stress test's sample changes only the costs and the rows of demand and returns. A rule's rows could depend on it.
MATRIX_UPDATES = Shortcut(_BASIC_RULES | _FURTHER_RULES | {"limits"})


def variable_bounds(nodes: Nodes, widening: float = 1.0) -> VariableBounds:
    """`widening` multiplies the cap on the bounds."""
    return find_variable_bounds(nodes, widening, only_useful_flows=USEFUL_FLOWS.is_valid_for(nodes.net))


def usable_arcs(nodes: Nodes, upper: VariableBounds) -> Flags:
    """The arcs that a search for plans needs."""
    can_carry = upper.flow > 0
    return can_carry & ~dominated_arcs(nodes) if DOMINANCE.is_valid_for(nodes.net) else can_carry


def free_to_open(net: Resolved) -> Flags:
    """Sites that a model may hold open, so that there is nothing to decide."""
    return harmless_when_open(net) if COSTLESS_SITES.is_valid_for(net) else _no_sites(net)


def free_to_close(net: Resolved, operation: Floats, stock: Floats) -> Flags:
    """Sites that a plan with these amounts has no reason to open. An engine may open them; a planner would not."""
    return harmless_when_closed(net, operation, stock) if COSTLESS_SITES.is_valid_for(net) else _no_sites(net)


def _no_sites(net: Resolved) -> Flags:
    return np.zeros(len(net.site_names), bool)
