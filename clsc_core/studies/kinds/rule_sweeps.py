"""What a sweep of one rule's limit says: the cost of service, or of a stricter law."""

from collections.abc import Sequence
from itertools import takewhile

from clsc_core.plan.money import Money
from clsc_core.studies.framework.axes import Axis
from clsc_core.studies.framework.kind import joined, same
from clsc_core.studies.framework.points import Record
from clsc_core.wording import listing

_NOUNS = {"min": "minimum", "max": "maximum", "min_share": "minimum share", "max_share": "maximum share"}


def is_of_a_rule(axes: Sequence[Axis]) -> bool:
    axis = axes[0]
    table, _, column = axis.name.partition(".")
    is_limit = table == "limits" and column in _NOUNS and "rule" in axis.where
    return len(axes) == 1 and is_limit and axis.steps_are == "values"


def rule_sentence(money: Money, axis: Axis, records: Sequence[Record]) -> str:
    """`records` are in the order of their steps, and one at least has a plan."""
    column, rule = axis.name.partition(".")[2], axis.where["rule"]
    is_floor = column.startswith("min")
    lenient_first = list(records if is_floor else reversed(records))
    planned = [each for each in lenient_first if each.has_plan]
    first, last = planned[0], planned[-1]

    def step(record: Record) -> str:
        return axis.step_text(record.point.facts[axis.column])

    when = f" in period {axis.where['period']}" if "period" in axis.where else ""
    sentence = f'With a {_NOUNS[column]} of {step(first)} for "{rule}"{when}, the {money.noun} is '
    parts = [f"{sentence}{money.of(first.objective)}."]
    free = list(takewhile(lambda each: same(each.objective, first.objective), planned))
    if len(free) > 1:
        parts.append(f"It stays the same {'up' if is_floor else 'down'} to {step(free[-1])}.")
    if free[-1] is not last:
        is_same = same(last.objective, first.objective)
        verdict = "comes to the same" if is_same else money.against(last.objective, first.objective)
        parts.append(f"At {step(last)} the plan {verdict}.")
    if missing := [step(each) for each in planned if rule in each.figures.get("rules_missed", ())]:
        parts.append(f"At {listing(missing)} the plan misses the rule, and pays its penalty.")
    # What no plan can keep, none can keep if it is stricter still.
    stricter = lenient_first[lenient_first.index(last) + 1 :]
    if impossible := next((each for each in stricter if each.status == "infeasible"), None):
        onward = "" if impossible is stricter[-1] else " or more" if is_floor else " or less"
        parts.append(f"No plan is possible at {step(impossible)}{onward}.")
    return joined(*parts)
