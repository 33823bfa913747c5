"""The shares of the table `splits`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.rules.rule import ElasticRule, Slack, Witness
from clsc_core.milp.constraints.draft import Draft
from clsc_core.network.data.arrays import Floats, Ints, group, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved
from clsc_core.wording import percent

_STEPS = 1000


class SplitShares(ElasticRule):
    """Those at sites where one of them has no lane, or all the others."""

    shapes_bounds = True

    def __init__(self, net: Resolved, lacking_a_lane: bool) -> None:
        super().__init__(net)
        self._nodes = Nodes(net)
        self._node, self._has_no_lane = self._nodes.of(net.splits), self._nodes.lacks_lane
        self._mine = np.isin(self._node, self._node[self._has_no_lane]) == lacking_a_lane

    def exists(self) -> bool:
        return bool(self._mine.any())

    def lifted(self, net: Resolved) -> Resolved:
        least, most = np.where(self._mine, 0.0, net.splits.min_share), np.where(self._mine, 1.0, net.splits.max_share)
        return replace(net, splits=replace(net.splits, min_share=least, max_share=most))

    def add_slack(self, draft: Draft) -> Slack:
        splits, (split, arc, goes_there) = self.net.splits, self._nodes.split_arcs
        slack: Slack = []
        for share, sign, binds in (
            (splits.min_share, 1, splits.min_share > 0),
            (splits.max_share, -1, splits.max_share < 1),
        ):
            row = draft.matrix.rows("share", self._mine & binds, lower=0.0)
            draft.matrix.add(row[split], draft.x.flow[arc], sign * (goes_there - share[split]))
            slack.append((draft.matrix.columns("off_share", self._mine & binds, np.inf), 1.0))
            draft.matrix.add(row, slack[-1][0])
        return slack

    def findings(self, witness: Witness) -> Iterator[Finding]:
        net, splits, (split, arc, goes_there) = self.net, self.net.splits, self._nodes.split_arcs
        flow = witness.ledger.plan.flow[arc]
        sent, total = (sum_by(split, amounts, len(splits)) for amounts in (flow * goes_there, flow))
        is_low = self._mine & witness.exceeds(splits.min_share * total, sent)
        is_high = self._mine & witness.exceeds(sent, splits.max_share * total)
        broken = np.flatnonzero(is_low | is_high)
        if not len(broken):
            return
        steps = _STEPS * sent / np.where(total > 0, total, 1.0)
        least = np.where(is_low, np.floor(steps + 1e-7) / _STEPS, splits.min_share)
        most = np.where(is_high, np.ceil(steps - 1e-7) / _STEPS, splits.max_share)
        worst_first = broken[np.argsort(np.where(is_low, least, -most)[broken], kind="stable")]
        keys = splits.site, splits.product, splits.to_site, splits.to_role, splits.to_group
        shown = worst_first[group(*(key[worst_first] + 1 for key in keys))[1]]
        blamed = shown[self._has_no_lane[shown]] if self._has_no_lane[shown].any() else shown
        problem = phrases.some_of([self._problem(each, is_low[each]) for each in blamed])
        mends = [
            f"{phrases.of_products(net, [splits.product[each]])} from {self._origin(each)} to ".lstrip()
            + f"{net.split_destination(each)} be as "
            + (f"low as {percent(least[each])}" if is_low[each] else f"high as {percent(most[each])}")
            for each in shown[np.argsort(~self._has_no_lane[shown], kind="stable")]
        ]
        lead = "Add that lane, or let" if self._has_no_lane[blamed].any() else "Let"
        # A change for a role or a group also reaches the shares of its sites, so those are stated again after it.
        to_several = broken[splits.to_site[broken] < 0]
        restated = (splits.to_site >= 0) & np.isin(self._node, self._node[to_several])
        changes = self._changes(to_several, least, most)
        changes += self._changes(np.flatnonzero(restated | (is_low | is_high) & (splits.to_site >= 0)), least, most)
        mend = f"{lead} the share {phrases.some_of(mends)}."
        obstacle = f"the splits of {phrases.sites_named(net, splits.site[broken])}"
        yield finding(net, Topic("shares"), f"{problem}.", mend, splits.site[broken], changes, [obstacle])

    def _origin(self, split: int) -> str:
        return self.net.site_names[self.net.splits.site[split]]

    def _problem(self, split: int, is_low: bool) -> str:
        if self._has_no_lane[split]:
            return phrases.share_without_lane(self._nodes, split)
        why = "that much has no use or outlet there" if is_low else "the rest has nowhere to go"
        return f"{phrases.share_duty(self.net, split, is_low)}, but {why}"

    def _changes(self, chosen: Ints, least: Floats, most: Floats) -> list[dict[str, str]]:
        net, splits = self.net, self.net.splits
        wheres = [
            {
                "site": self._origin(each),
                "destination": net.split_destination(each),
                "product": net.product_names[product],
            }
            for each, product in zip(chosen, splits.product[chosen], strict=True)
        ]
        values = {"share": [None] * len(chosen), "min_share": list(least[chosen]), "max_share": list(most[chosen])}
        return [
            row
            for column, new in values.items()
            for row in self.changes("splits", column, "set", zip(wheres, splits.period[chosen], new, strict=True))
        ]
