"""What a little slack in a rule would save: how the rule is eased, and the table of the savings."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from clsc_core.network.data.arrays import Ints
from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.ledger import Ledger
from clsc_core.plan.limit_table import tight_bounds
from clsc_core.plan.plan import Plan

# A share moves by this much, and an amount by this part of itself.
STEP = 0.01
# What is held: the sites with their options, or every yes-or-no choice of the plan.
SITES, CHOICES = "sites", "choices"
SLACK_COLUMNS = ["rule", "number", "saving", "held"]


@dataclass(frozen=True)
class Saving:
    rule: int
    saving: float
    held: str
    fingerprint: str  # of what is held, since the search may go on to a plan for which the figure is not true


def fingerprint(plan: Plan, held: str) -> str:
    arrays = [plan.open, plan.option] if held == SITES else [plan.open, plan.option, plan.flow, plan.operation]
    return hashlib.sha256(b"".join(each.tobytes() for each in arrays)).hexdigest()


def tight_rules(ledger: Ledger) -> Ints:
    """Those that bind or are missed, in some period or at some site."""
    return np.unique(ledger.net.limits.rule[tight_bounds(ledger).any(axis=0)])


def eased(net: Resolved, rule: int) -> Resolved:
    """With each of the rule's limits a step looser. A `max` of 0 has no part to move by, so it becomes 1."""
    limits = net.limits
    step = STEP * (limits.rule == rule)
    looser = replace(
        limits,
        min=limits.min * (1 - step),
        max=np.where((limits.max == 0) & (step > 0), 1.0, limits.max * (1 + step)),
        min_share=(limits.min_share - step).clip(0),
        max_share=limits.max_share + step,
    )
    return replace(net, limits=looser)


def slack_table(ledger: Ledger, savings: Sequence[Saving]) -> list:
    """SLACK_COLUMNS for each tight rule. The last two are empty where the saving was not worked out."""
    rules = tight_rules(ledger)
    known: dict[int, Saving] = {}
    for held in (CHOICES, SITES) if savings else ():
        of_plan = fingerprint(ledger.plan, held)
        known |= {each.rule: each for each in savings if each.held == held and each.fingerprint == of_plan}
    return [
        np.array(ledger.net.limits.rules.name, object)[rules],
        rules + 1.0,
        np.array([known[rule].saving if rule in known else np.nan for rule in rules], float),
        np.array([known[rule].held if rule in known else "" for rule in rules], object),
    ]
