"""The cap on CO2."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.rules.rule import ElasticRule, Slack, Witness
from clsc_core.milp.constraints.draft import Draft
from clsc_core.network.data.resolved import Resolved
from clsc_core.wording import amount


class Co2Cap(ElasticRule):
    shapes_bounds = True

    def exists(self) -> bool:
        return bool(np.isfinite(self.net.co2_cap))

    def lifted(self, net: Resolved) -> Resolved:
        return replace(net, co2_cap=np.inf)

    def add_slack(self, draft: Draft) -> Slack:
        row, excess = draft.matrix.rows("co2_cap", 1, upper=self.net.co2_cap), draft.matrix.columns("excess", 1, np.inf)
        draft.matrix.add(row, draft.x.flow, self.net.arcs.co2)
        draft.matrix.add(row, draft.x.operation, self.net.operations.co2)
        draft.matrix.add(row, excess, -1)
        return [(excess, 1.0)]

    def findings(self, witness: Witness) -> Iterator[Finding]:
        if witness.exceeds(witness.ledger.co2, self.net.co2_cap):
            least = phrases.rounded_up(witness.ledger.co2)
            measure = "the least possible emission" if witness.is_least else "the least emission found in the time"
            problem = f"The CO2 cap is {amount(self.net.co2_cap)}, but {measure} is {amount(least)}."
            change = {"table": "settings", "column": "co2_cap", "action": "set", "value": f"{least:.12g}"}
            mend = f"Raise co2_cap to {amount(least)}."
            yield finding(self.net, Topic("co2"), problem, mend, [], [change], ["the CO2 cap"])
