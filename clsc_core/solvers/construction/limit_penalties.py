"""Penalties that steer the construction heuristic toward the limits on flows, which it does not keep itself.

A rule gets a penalty only once the evaluator has missed it, since the linear program keeps most rules with whatever
sites it is given. The penalty grows for as long as the rule is missed.
"""

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints, sum_by
from clsc_core.network.data.flow_limits import amount_terms
from clsc_core.plan.limit_amounts import limit_amounts
from clsc_core.solvers.evaluation.design import DesignSpace
from clsc_core.solvers.evaluation.evaluator import Evaluation

# For each unit that is missed, as multiples of the usual cost of a unit on a lane.
_LEVELS = np.array([0.0, 1.0, 3.0, 10.0])
_SHARE_IN_ROUTING = 0.3
# A rule's penalty rises after this many misses at its level.
_MISSES_AT_A_LEVEL = np.array([1, 3, 3, np.inf])
# Each rise makes the construction heuristic's lists anew, and each look at a solution goes through all rules.
_MOST_RISES, _MOST_LOOKS = 12, 100
_BELOW, _ABOVE = 0, 1


class LimitPenalties:
    def __init__(self, space: DesignSpace) -> None:
        self._space, self._net = space, space.net
        rules = space.net.limits.rules
        # By side and rule.
        self._level = np.zeros((2, len(rules)), np.int64)
        self._misses = np.zeros_like(self._level)
        self._rises = self._looks = 0
        self._penalties = np.zeros((2, len(space.net.limits)))
        is_counted = rules.products & (rules.counts > 0)
        counted = np.where(is_counted, rules.counts, 0.0).sum(axis=1)
        self._usual_unit = np.where(counted > 0, counted / is_counted.sum(axis=1).clip(1), 1.0)  # in a rule's measure

    @property
    def is_active(self) -> bool:
        return self._rises > 0

    def learn(self, evaluation: Evaluation) -> bool:
        """Returns whether a penalty rose, so that a decoder must be made anew."""
        if not evaluation.misses_a_limit or self._rises >= _MOST_RISES or self._looks >= _MOST_LOOKS:
            return False
        self._looks += 1
        quantities, rule = evaluation.solution.quantities, self._net.limits.rule
        missed = self._missed(quantities.arcs, quantities.flow)
        side, limit = np.nonzero(missed > self._space.cost_data.tolerance * self._usual_unit[rule])
        self._misses[side, rule[limit]] += 1
        rises = self._misses >= _MISSES_AT_A_LEVEL[self._level]
        self._level[rises] += 1
        self._misses[rises] = 0
        if rises.any():
            self._rises += 1
            self._penalties = self._by_limit(1.0)
        return bool(rises.any())

    def cost(self, arcs: Ints, flow: Floats) -> float:
        return float((self._penalties * self._missed(arcs, flow)).sum())

    def arc_costs(self) -> Floats:
        """What routing adds to a unit on each arc. It is negative where the arc helps to reach a minimum."""
        terms, penalties = amount_terms(self._net), self._by_limit(_SHARE_IN_ROUTING)
        costs = (penalties[_ABOVE] - penalties[_BELOW])[terms.limit] * terms.coefficient
        return sum_by(terms.arc, costs, len(self._net.arcs))

    def _by_limit(self, share: float) -> Floats:
        """By side and limit. None is above the limit's own penalty."""
        space, limits = self._space, self._net.limits
        usual_cost = float(np.abs(space.arc_cost) @ space.usable / max(space.usable.sum(), 1)) + space.fixed_per_unit
        by_rule = share * usual_cost * _LEVELS[self._level] / self._usual_unit
        return np.fmin(by_rule[:, limits.rule], limits.penalty * self._net.discount[limits.period])

    def _missed(self, arcs: Ints, flow: Floats) -> Floats:
        """By side and limit."""
        net, nodes = self._net, self._space.nodes
        arrives = sum_by(nodes.arc_destination[arcs], flow, nodes.count).reshape(net.shape)
        missed = limit_amounts(net, arcs, flow, arrives * net.sites.is_customer[:, None, None]).missed
        return missed[:2] + missed[2:]
