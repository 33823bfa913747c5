"""The rows of the table `limits` that have no penalty. Each of a row's four limits is a rule of its own."""

from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from functools import partial

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.rules.rule import ElasticRule, Entry, Slack, Witness
from clsc_core.milp.constraints.draft import Draft
from clsc_core.milp.constraints.limits import limits as add_limits
from clsc_core.network.data.arrays import Flags, Floats, Ints, max_by, min_by
from clsc_core.network.data.flow_limits import NO_LIMIT, matching_arcs, without_limits
from clsc_core.network.data.resolved import FlowLimits, Resolved
from clsc_core.network.rule_wording import rule_in_words
from clsc_core.wording import percent

# A share is given to a tenth of a per cent.
STEPS = 1000


def limit_rules(net: Resolved) -> list["AmountLimit"]:
    """In the order of the rows, so that a later row gives way to an earlier one."""
    kinds = {column: ShareLimit if column.endswith("share") else AmountLimit for column in NO_LIMIT}
    return [kind(net, rule, column) for rule in range(len(net.limits.rules)) for column, kind in kinds.items()]


class AmountLimit(ElasticRule):
    """A scenario can change it for a period, but not for one site of `each`. So a period's worst site counts."""

    shapes_bounds = True

    def __init__(self, net: Resolved, rule: int, column: str) -> None:
        super().__init__(net)
        limits, rules = net.limits, net.limits.rules
        self.subject, self._rule, self._column = f"{column} of limit {rule}", rule, column
        self._is_least, self._name = column.startswith("min"), rules.name[rule]
        self._is_set = getattr(limits, column) != NO_LIMIT[column]
        self._own = np.flatnonzero((limits.rule == rule) & self._is_set & np.isnan(limits.penalty))
        self._period, self._asked = limits.period[self._own], getattr(limits, column)[self._own]
        self._unit = float(rules.counts[rule, rules.products[rule]].max(initial=0.0)) or 1.0

    def exists(self) -> bool:
        return len(self._own) > 0

    def _with_values(self, limits: FlowLimits, values: Floats | float) -> FlowLimits:
        column = getattr(limits, self._column).copy()
        column[self._own] = values
        return replace(limits, **{self._column: column})

    def lifted(self, net: Resolved) -> Resolved:
        return replace(net, limits=self._with_values(net.limits, NO_LIMIT[self._column]))

    def add_slack(self, draft: Draft) -> Slack:
        alone = self._with_values(without_limits(self.net.limits, True), self._asked)
        by_limit = {each.name: getattr(alone, each.name)[self._own] for each in fields(alone) if each.name != "rules"}
        add_limits(replace(draft, net=replace(draft.net, limits=replace(alone, **by_limit))))
        missed = draft.matrix.columns("missed", np.isin(np.arange(self.net.shape[2]), self._period), np.inf)
        draft.matrix.add(draft.blocks[f"limit_{self._column}"], missed[self._period], 1 if self._is_least else -1)
        return [(missed, 1 / self._unit)]

    def _misses(self, witness: Witness) -> Flags:
        amounts = witness.ledger.limit_amounts
        missed = amounts.missed[list(NO_LIMIT).index(self._column), self._own]
        amount = amounts.amount[self._own]
        return witness.exceeds(amount + missed, amount, self._unit)

    def _reached(self, witness: Witness) -> dict[int, float]:
        """For each period in which the witness misses the limit, the nearest value that it keeps."""
        misses, amount = self._misses(witness), witness.ledger.limit_amounts.amount[self._own]
        worst = (min_by if self._is_least else max_by)(self._period, amount, self.net.shape[2])
        rounded = phrases.rounded_down if self._is_least else phrases.rounded_up
        return {int(period): rounded(worst[period]) for period in np.unique(self._period[misses])}

    def _worded(self, value: float) -> str:
        return phrases.measured(value, self.net.limits.rules.measure[self._rule])

    def findings(self, witness: Witness) -> Iterator[Finding]:
        if not (reached := self._reached(witness)):
            return
        sites = self.net.limits.site[self._own][self._misses(witness)]
        sites, changes = sites[sites >= 0], self._changes(reached)
        mend = f"{self._mend(reached)}, or give the rule a penalty."
        if self._namesakes(list(reached)).any():
            mend += " The rows of the same name change with it."
        problem: Callable[[str], str] = partial(self._problem, reached, sites, witness.is_least)
        has_others = len(NO_LIMIT.keys() & self.net.limits.rules.cells[self._rule].keys()) > 1
        called = f'the {self._column} of "{self._name}"' if has_others else f'the rule "{self._name}"'
        yield finding(self.net, Topic(self.subject), problem, mend, sites, changes, [called])

    def _mend(self, reached: dict[int, float]) -> str:
        values = phrases.by_period(self.net, "to", reached, self._worded)
        return f'{"Lower" if self._is_least else "Raise"} the {self._column} of "{self._name}" {values}'

    def _problem(self, reached: dict[int, float], sites: Ints, is_least: bool, obstacles: str) -> str:
        net, rules, first = self.net, self.net.limits.rules, min(reached)
        # The row's cells lack what a scenario has made of its limits.
        cells = {name: cell for name, cell in rules.cells[self._rule].items() if name not in (*NO_LIMIT, "penalty")}
        cells[self._column] = float(self._asked_in(first))
        if len(set(self._asked)) > 1:
            cells["period"] = net.period_names[first]
        says = phrases.uncapitalised(rule_in_words(cells, net))
        given = obstacles and f" with {obstacles}"
        is_for_several = len(set(net.limits.site[self._own])) > 1
        if not len(matching_arcs(net.arcs, rules, self._rule)):
            verdict = "no lane matches the rule"
        elif is_least and len(set(reached.values())) == 1:
            best = self._worded(reached[first])
            when = phrases.in_periods(net, reached) if len(set(self._period)) > 1 else ""
            if self._is_least:
                verdict = f"at most {best} is possible{' for all of them' * is_for_several}{when}{given}"
            else:
                verdict = f"{best} is unavoidable{' for one of them' * is_for_several}{when}{given}"
        else:
            plan = "the closest plan" if is_least else "the closest plan found in the time"
            verdict = f"{plan}{given} comes {phrases.by_period(net, 'to', reached, self._worded)}"
        where = f" The closest plan misses the rule at {phrases.sites_named(net, sites)}." if is_for_several else ""
        return f'The rule "{self._name}" says that {says} But {verdict}.{where}'

    def _asked_in(self, period: int) -> float:
        return self._asked[self._period == period][0]

    def _namesakes(self, periods: list[int]) -> Flags:
        """The limits of other rows that a change of this one in these periods reaches too."""
        limits = self.net.limits
        has_name = np.array([name == self._name for name in limits.rules.name])
        return has_name[limits.rule] & (limits.rule != self._rule) & np.isin(limits.period, periods)

    def _changes(self, reached: dict[int, float]) -> list[dict[str, str]]:
        entries: dict[str, list[Entry]] = {"set": [], "scale": [], "add": []}
        for period, value in reached.items():
            action, operand = self._change(value, self._asked_in(period), self._namesakes([period]))
            entries[action].append(({"rule": self._name}, period, None if np.isinf(operand) else operand))
        return [row for action, each in entries.items() for row in self.changes("limits", self._column, action, each)]

    def _change(self, value: float, asked: float, namesakes: Flags) -> tuple[str, float]:
        """To set a value could make the rows of the same name stricter."""
        if not namesakes.any() or np.isinf(value):
            return "set", value
        return ("scale", value / asked) if self._is_least else ("add", value - asked)


class ShareLimit(AmountLimit):
    """Its base moves with the plan, so the best share takes a search of its own.

    A level counts the steps from the loosest share. Level -1 is no limit at all, and inf is the share that is asked.
    """

    def __init__(self, net: Resolved, rule: int, column: str, floor: Floats | None = None) -> None:
        super().__init__(net, rule, column)
        self._floor = np.full(net.shape[2], -1.0) if floor is None else floor

    def held_to(self, floor: Floats) -> "ShareLimit":
        """The same rule, of which these levels by period remain when it is lifted."""
        return ShareLimit(self.net, self._rule, self._column, floor)

    def _shares(self, levels: Floats) -> Floats:
        if self._is_least:
            return levels.clip(0) / STEPS
        return np.where(levels < 0, np.inf, (STEPS - levels) / STEPS)

    def lifted(self, net: Resolved) -> Resolved:
        looser = np.minimum if self._is_least else np.maximum
        shares = looser(self._asked, self._shares(self._floor)[self._period])
        return replace(net, limits=self._with_values(net.limits, shares))

    def levels(self, witness: Witness) -> Floats:
        """By period, the highest that the witness keeps."""
        amounts, misses = witness.ledger.limit_amounts, self._misses(witness)
        amount, base = amounts.amount[self._own][misses], amounts.base[self._own][misses]
        share = np.divide(amount, base, out=np.full(len(base), np.inf), where=base > 0)
        level = np.floor(STEPS * (share if self._is_least else 1 - share) + 1e-6).clip(-1)
        return np.maximum(min_by(self._period[misses], level, self.net.shape[2]), self._floor)

    def _reached(self, witness: Witness) -> dict[int, float]:
        levels = self.levels(witness)
        return {int(period): float(self._shares(levels)[period]) for period in np.flatnonzero(np.isfinite(levels))}

    def _worded(self, value: float) -> str:
        return "more than 100%" if np.isinf(value) else percent(value)

    def _mend(self, reached: dict[int, float]) -> str:
        kept = {period: share for period, share in reached.items() if np.isfinite(share)}
        if len(kept) == len(reached):
            return super()._mend(reached)
        when = phrases.in_periods(self.net, reached.keys() - kept.keys())
        if kept:
            return f"{super()._mend(kept)}, and empty it{when}"
        return f'Empty the {self._column} of "{self._name}"{when}'

    def _change(self, value: float, asked: float, namesakes: Flags) -> tuple[str, float]:
        others = self.net.limits.max_share[namesakes & self._is_set]
        is_too_much = not self._is_least and (others + value - asked > 1).any()
        return super()._change(np.inf if is_too_much else value, asked, namesakes)
