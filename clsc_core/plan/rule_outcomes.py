"""How a plan fares under each row of the table `limits`, in a planner's words."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.network.network import Network, arrays_of
from clsc_core.network.rule_wording import rule_in_words
from clsc_core.plan.limit_table import BINDS, BOUNDS, MET, MISSED, rule_labels
from clsc_core.plan.measures import measure_label
from clsc_core.plan.money import money_of
from clsc_core.plan.result import Result
from clsc_core.plan.slack import SITES, STEP
from clsc_core.wording import amount, capitalised, count, listing, percent

STATUS_WORDS = {MET: "Has room", BINDS: "Binds", MISSED: "Missed"}
_NOT_WORKED_OUT = "It was not worked out what slack would save."


@dataclass(frozen=True)
class RuleOutcome:
    name: str
    sentence: str
    limit: str
    reached: str
    status: str  # the worst of any period and site
    verdict: str  # the status in words, with where it applies
    slack: str  # empty for a rule with room


def rule_outcomes(result: Result) -> list[RuleOutcome]:
    """For each rule of a result that has a plan."""
    network, outcomes = result.network, []
    for rule, name in enumerate(rule_labels(arrays_of(network).limits.rules)):
        rows, sentence = result.limits[result.limits["number"] == rule + 1], rule_sentence(network, rule)
        if rows.empty:
            outcomes.append(RuleOutcome(name, sentence, "", "", MET, "Applies to no site", ""))
            continue
        unit = measure_label(rows["measure"].iloc[0], network) or "units"
        status = next(each for each in (MISSED, BINDS, MET) if (rows["status"] == each).any())
        slack = "" if status == MET else _slack(result, rule, _step(rows, unit))
        words = _limit(rows, unit), _reached(rows, unit), status, _verdict(rows, status, unit), slack
        outcomes.append(RuleOutcome(name, sentence, *words))
    return outcomes


def rules_sentence(outcomes: list[RuleOutcome]) -> str:
    names = {status: [f'"{each.name}"' for each in outcomes if each.status == status] for status in STATUS_WORDS}
    sentences = ["The plan keeps every rule."]
    if names[MISSED]:
        sentences = [f"The plan keeps {len(outcomes) - len(names[MISSED]):,} of {count(len(outcomes), 'rule')}."]
        sentences.append(f"Missed, at a penalty: {listing(names[MISSED], 8)}.")
    if names[BINDS]:
        sentences.append(f"Binding, with no room left: {listing(names[BINDS], 8)}.")
    elif not names[MISSED]:
        sentences.append("None binds.")
    return " ".join(sentences)


def rule_sentence(network: Network, rule: int) -> str:
    """With the figures that are in force, which a scenario may have changed."""
    net = arrays_of(network)
    cells, varies = dict(net.limits.rules.cells[rule]), False
    for name in (*BOUNDS, "penalty"):
        values = np.unique(getattr(net.limits, name)[net.limits.rule == rule])
        varies |= len(values) > 1
        if len(values) == 1:
            cells.pop(name, None)
            if np.isfinite(values[0]) and (values[0] or not name.startswith("min")):
                cells[name] = float(values[0])
    sentence = rule_in_words(cells, net, network.currency, network.unit)
    return f"{sentence} The scenario changes this in some periods." if varies else sentence


def _span(values: pd.Series, number: Callable[[float], str]) -> str:
    least, most = number(values.min()), number(values.max())
    return least if least == most else f"{least} to {most}"


def _limit(rows: pd.DataFrame, unit: str) -> str:
    """A limit is never rounded."""
    parts = []
    for bound in BOUNDS:
        if rows[bound].notna().any():
            if bound.endswith("share"):
                figure = _span(rows[bound], lambda share: f"{100 * share:,.12g}%")
            else:
                figure = f"{_span(rows[bound], '{:,.12g}'.format)} {unit}"
            parts.append(f"at {'least' if bound.startswith('min') else 'most'} {figure}")
    return ", ".join(parts) or "none"


def _reached(rows: pd.DataFrame, unit: str) -> str:
    parts = [_span(rows["share"], percent)] if rows["share"].notna().any() else []
    if not parts or rows[["min", "max"]].notna().any(axis=None):
        parts.insert(0, f"{_span(rows['amount'], amount)} {unit}")
    return ", ".join(parts)


def _verdict(rows: pd.DataFrame, status: str, unit: str) -> str:
    own, words = rows[rows["status"] == status], [STATUS_WORDS[status]]
    if status == MISSED:
        words.append(f"by {amount(own['missed'].sum(), unit)}{' in all' if len(own) > 1 else ''}")
    if len(own) < len(rows):
        periods, sites = list(own["period"].unique()), list(own["site"].unique())
        if len(sites) < rows["site"].nunique():
            words.append(f"at {listing(sites, 3)}")
        if len(periods) < rows["period"].nunique():
            words.append(f"in period{'s' * (len(periods) > 1)} {listing(periods, 4)}")
        elif len(own) < len(periods) * len(sites):
            words.append("in some periods")
    return " ".join(words)


def _step(rows: pd.DataFrame, unit: str) -> str:
    """What `slack.eased` does to this rule."""
    steps = []
    if rows[["min_share", "max_share"]].notna().any(axis=None):
        steps.append("one percentage point")
    if (rows[["min", "max"]] > 0).any(axis=None):
        steps.append(f"{percent(STEP)} of the amount")
    if (rows["max"] == 0).any():
        steps.append(f"1 {'unit' if unit == 'units' else unit} in place of 0")
    return f"easing it by {listing(steps)}"


def _slack(result: Result, rule: int, step: str) -> str:
    known = result.slack[(result.slack["number"] == rule + 1) & (result.slack["held"] != "")]
    if known.empty:
        return _NOT_WORKED_OUT
    saving, held = known[["saving", "held"]].iloc[0]
    money = money_of(result.network)
    same = "with the same sites" if held == SITES else "with the same sites and other yes-or-no choices"
    if saving:
        return f"{capitalised(step)} saves {amount(saving, money.currency)}{money.basis}, {same}."
    return f"{capitalised(step)} saves nothing {same}." if held == SITES else f"No saving was found in {step}, {same}."
