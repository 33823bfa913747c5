"""The view of a plan's rules."""

import pandas as pd

from clsc_core.plan.limit_table import MET
from clsc_core.plan.result import Result
from clsc_core.plan.rule_outcomes import STATUS_WORDS, rule_outcomes, rules_sentence
from clsc_core.reports.section import Section, Shown, Style, sentence_table, shown

_SHARES = {"share": "Share", "min_share": "Least share", "max_share": "Most share"}
_HEADERS = _SHARES | {"amount": "Reached", "min": "Least", "max": "Most", "missed": "Missed by", "status": "Outcome"}


def rules_section(result: Result) -> Section:
    outcomes = rule_outcomes(result)
    columns = {
        "Rule": [each.name for each in outcomes],
        "What it asks": [each.sentence for each in outcomes],
        "Limit": [each.limit for each in outcomes],
        "The plan reaches": [each.reached for each in outcomes],
        "Outcome": [each.verdict for each in outcomes],
    }
    remarks = ["A rule with room may still have decided which sites are open."]
    if any(each.status != MET for each in outcomes):
        columns["A little slack"] = [each.slack for each in outcomes]
        remarks.append(
            "A saving is for that rule alone, eased wherever it holds, with the sites and their options as they are. "
            "Other sites may save more: to find out, sweep the rule's limit in a study."
        )
    if result.slack["saving"].isna().any():
        remarks.append("Savings get a few seconds of a solve's time limit, and none in a study or after Stop.")
    tables = {"Rules": sentence_table(pd.DataFrame(columns))}
    if len(result.limits):
        tables["Rules in detail"] = _in_detail(result)
    return Section("Rules", rules_sentence(outcomes), tables=tables, remark=" ".join(remarks))


def _in_detail(result: Result) -> Shown:
    limits = result.limits
    limits = limits.assign(
        status=limits["status"].map(STATUS_WORDS), missed=limits["missed"].where(limits["missed"] > 0)
    )
    table = shown(limits.drop(columns="number").rename(columns=_HEADERS), result.network)
    shares = {name: Style.PERCENT for name in _SHARES.values() if name in table.styles}
    return Shown(table.frame, table.styles | shares)
