"""Rules that the product does not have. Each is only a constraint and an audit check, as a new rule starts out."""

import contextlib
from unittest.mock import patch

import numpy as np

from clsc_core.milp.constraints import rules
from clsc_core.milp.constraints.rule import Miss, Rule, RuleKind
from clsc_core.plan import audit


@contextlib.contextmanager
def in_force(constraint, check, kind=RuleKind.LINEAR):
    with (
        patch.object(rules, "RULES", [*rules.RULES, Rule(constraint, kind, Miss.EITHER_WAY)]),
        patch.object(audit, "CHECKS", [*audit.CHECKS, check]),
    ):
        yield


def short_deliveries():
    """At most half of deliveries travel over 100 km."""

    def constraint(draft):
        arcs = draft.net.arcs
        is_delivery = draft.net.sites.is_customer[arcs.destination]
        row = draft.matrix.rows("short_deliveries", 1, upper=0.0)
        draft.matrix.add(row, draft.x.flow[is_delivery], (arcs.distance[is_delivery] > 100) - 0.5)

    def check(ledger):
        arcs = ledger.net.arcs
        is_far = ledger.net.sites.is_customer[arcs.destination] & (arcs.distance > 100)
        if ledger.exceeds(ledger.plan.flow[is_far].sum(), 0.5 * ledger.delivered.sum()):
            yield "short deliveries", None

    return in_force(constraint, check)


def contract(origin, least):
    """A site sends at least `least(net)` units, whether or not anyone wants them."""

    def constraint(draft):
        net = draft.net
        row = draft.matrix.rows("contract", 1, lower=least(net))
        draft.matrix.add(row, draft.x.flow[net.arcs.origin == net.site_names.index(origin)])

    def check(ledger):
        site = ledger.net.site_names.index(origin)
        if ledger.exceeds(least(ledger.net), ledger.leaves[site].sum()):
            yield "contract", np.array([site])

    return in_force(constraint, check)


def needs(site, other):
    """A site may be open only while another is."""

    def constraint(draft):
        row = draft.matrix.rows("needs", draft.net.shape[2], upper=0.0)
        draft.matrix.add(row, draft.x.open[draft.net.site_names.index(site)])
        draft.matrix.add(row, draft.x.open[draft.net.site_names.index(other)], -1)

    def check(ledger):
        is_open = dict(zip(ledger.net.site_names, ledger.plan.open, strict=True))
        if (is_open[site] & ~is_open[other]).any():
            yield "needs", None

    return in_force(constraint, check, RuleKind.DISCRETE)


def all_or_nothing(least):
    """An arc carries nothing, or at least that many units."""

    def constraint(draft):
        can_carry = draft.upper.flow > 0
        in_use = draft.matrix.binaries("arc_used", can_carry)
        for name, sign, limit in (("arc_least", -1, least), ("arc_most", 1, draft.upper.flow)):
            row = draft.matrix.rows(name, can_carry, upper=0.0)
            draft.matrix.add(row, draft.x.flow, sign)
            draft.matrix.add(row, in_use, -sign * limit)

    def check(ledger):
        if ledger.exceeds(least, ledger.plan.flow[ledger.used_arcs]).any():
            yield "all or nothing", None

    return in_force(constraint, check, RuleKind.DISCRETE)


def unknown_rule():
    """It asks for nothing, but no shortcut knows that."""
    return in_force(lambda draft: None, lambda ledger: iter(()))
