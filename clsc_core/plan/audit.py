"""Check a plan against every rule of the format, and cost it. A plan that breaks a rule is never a result."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.checks import CHECKS
from clsc_core.plan.costing import Costing, cost_plan
from clsc_core.plan.ledger import Ledger
from clsc_core.plan.plan import Plan


@dataclass(frozen=True)
class Audit:
    ledger: Ledger
    costing: Costing
    broken: dict[str, list[str]]  # what is broken: where

    @property
    def passed(self) -> bool:
        return not self.broken


def audit(net: Resolved, plan: Plan) -> Audit:
    ledger, broken = Ledger(net, plan), {}
    for check in CHECKS:
        for what, sites in check(ledger):
            if sites is None:
                broken[what] = ["the whole network"]
            elif len(sites):
                broken[what] = [net.site_names[site] for site in np.unique(sites)]
    return Audit(ledger, cost_plan(ledger), broken)
