"""An input that a sweep varies."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from clsc_core.network.data.resolved import Resolved
from clsc_core.network.network import Network, arrays_of, effects_of, with_changes_in_force
from clsc_core.network.scenarios.changes import (
    change_sentence,
    change_subject,
    changeable_columns,
    filter_keys,
    is_in_percent,
)
from clsc_core.network.scenarios.levers import LEVERS, RULE_LEVERS, Lever, Row, lever_rows, stated_limits
from clsc_core.network.scenarios.places import find_place, groups_among
from clsc_core.studies.framework.points import change
from clsc_core.tables.cells import header_key, name_key
from clsc_core.tables.format import BASE_TABLES, CUSTOMER
from clsc_core.tables.problems import InputError, suggestion
from clsc_core.wording import count, listing, signed_percent

# How the steps are given: the action, and the column in the results.
STEPS = {"factors": ("scale", "factor"), "values": ("set", "value"), "amounts": ("add", "amount")}
NUMERIC_LEVERS = {
    name: each
    for name, each in LEVERS.items()
    if each.table != "roles" and changeable_columns(each.table)[each.column].is_numeric
}
COUNT = "count"
_MOST_COUNTS = 20
_EVERY_TENTH = [tenths / 10 for tenths in range(11)]


def _evenly_spaced(text: str) -> list[str | float]:
    """The steps of FROM:TO:STEPS, with the ends as they were typed."""
    first, last, steps = text.split(":")
    if not 2 <= int(steps) <= 10_000:
        raise ValueError
    step = (float(last) - float(first)) / (int(steps) - 1)
    # Rounded to three digits of a step, so that they can be read.
    digits = 2 - math.floor(math.log10(abs(step) or 1))
    between = [round(float(first) + n * step, digits) for n in range(1, int(steps) - 1)]
    return [first, *between, last]


def numbers(name: str, given: Any) -> list[float]:
    """From numbers, or from text such as "0.8,1,1.2" or "0.8:1.2:5", which is five steps from 0.8 to 1.2."""
    try:
        if isinstance(given, str) and given.count(":") == 2:
            given = _evenly_spaced(given)
        if isinstance(given, str):
            parts: Iterable[Any] = given.split(",")
        else:
            parts = given if isinstance(given, Iterable) else [given]
        values = [float(f"{float(part):.12g}") for part in parts]
        if values and all(map(math.isfinite, values)):
            return list(dict.fromkeys(values))
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(
        f'The {name} must be numbers with commas between them, such as 0.8,1,1.2, or FROM:TO:STEPS, not "{given}".'
    )


@dataclass(frozen=True)
class Axis:
    name: str  # a lever's, COUNT, or table.column
    steps_are: str
    steps: Sequence[float]
    where: Mapping[str, str] = field(default_factory=dict)
    counted: tuple[str, str] = ("site", "")  # for COUNT: the noun, and the words after it

    @property
    def column(self) -> str:
        return COUNT if self.name == COUNT else STEPS[self.steps_are][1]

    @property
    def subject(self) -> str:
        if self.name == COUNT:
            return f"Open {self.counted[0]}s{self.counted[1]}"
        return change_subject(self._row(0.0), self.name if self.name in LEVERS else None)

    @property
    def is_in_percent(self) -> bool:
        """Whether its values or amounts are fractions that are shown as percentages."""
        lever = self._lever()
        return self.steps_are != "factors" and is_in_percent(lever.table, lever.column)

    def label(self, step: float) -> str:
        if self.name == COUNT:
            return f"{self.subject}: {step:g}"
        return change_sentence(self._row(step), self.name if self.name in LEVERS else None)

    def _row(self, step: float) -> Row:
        lever = self._lever()
        return change(lever.table, lever.column, STEPS[self.steps_are][0], step, **self.where)

    def sites_counted(self, number: int) -> str:
        return count(number, self.counted[0]) + self.counted[1]

    def step_text(self, step: float) -> str:
        if self.is_in_percent:
            return f"{100 * step:,.10g}%"
        return signed_percent(step - 1) if self.steps_are == "factors" else f"{step:,.12g}"

    def changes(self, step: float, net: Resolved) -> list[Row]:
        if self.name == COUNT:
            return [change("roles", column, "set", step, **self.where) for column in ("min_open", "max_open")]
        return lever_rows(self._lever(), net, STEPS[self.steps_are][0], step, self.where)

    def _lever(self) -> Lever:
        table, _, column = self.name.partition(".")
        return LEVERS.get(self.name) or Lever(table, column, (), "")

    def check(self, network: Network) -> None:
        """A step that is out of range is a point with no plan. All steps being wrong or idle is an error."""
        errors = []
        middle = self.steps[len(self.steps) // 2]
        tried = dict.fromkeys((min(self.steps), max(self.steps), middle))
        for step in tried:
            rows = self.changes(step, arrays_of(network))
            try:
                effects = effects_of(with_changes_in_force(network, self.label(step), rows))
            except InputError as error:
                errors.append(f"{self.label(step)}: {reason(error)}")
            else:
                # The step's own changes come after those of the scenario in force.
                own_effects = list(effects.values())[-len(rows) :]
                if any(own_effects):
                    return
        if len(errors) == len(tried):
            raise InputError(errors[0])
        should_alter = len(self.steps) > 1 or (self.steps_are == "factors" and self.steps[0] != 1)
        if should_alter and not errors:
            raise InputError(f"{self.subject}: these {self.steps_are} alter nothing, as the network has no such value.")

    def arguments(self) -> list[str]:
        where = dict(self.where)
        words = ["--count", where.pop("site")] if self.name == COUNT else ["--vary", self.name]
        for name, value in where.items():
            words += ["--where", f"{name}={value}"]
        return [*words, f"--{self.steps_are}", ",".join(f"{step:.12g}" for step in self.steps)]


def reason(error: InputError) -> str:
    """Without the place in the table `scenarios`, which the planner never wrote."""
    return " ".join(each.message if each.table == "scenarios" else str(each) for each in error.problems[:2])


def axis_from(given: Mapping[str, Any], net: Resolved) -> Axis:
    """`given` has `vary`, `rule` or `count`, one of STEPS, and perhaps `where`."""
    inputs = ("vary", "rule", COUNT)
    if unknown := [name for name in given if name not in (*inputs, "where", *STEPS)]:
        raise InputError(f'A sweep has no option "{unknown[0]}". {suggestion(unknown[0], [*inputs, *STEPS])}')
    if given.get("rule") is not None and (given.get("vary") or given.get(COUNT)):
        raise InputError("Give a rule in place of vary or count. To vary a column of one rule, name it under where.")
    steps = {name: numbers(name, given[name]) for name in STEPS if given.get(name) is not None}
    where = {header_key(name): str(value) for name, value in (given.get("where") or {}).items()}
    if given.get(COUNT) is not None:
        return _count_axis(str(given[COUNT]), steps, where, net)
    if given.get("rule") is not None:
        where["rule"] = str(given["rule"])
    if "rule" in where:
        where["rule"] = _rule(where["rule"], net)
    if given.get("rule") is None:
        name, table = _input(str(given.get("vary") or ""))
    else:
        column = _limit_of(where["rule"], net)
        name, table = f"limits.{column}", "limits"
        if not steps and is_in_percent(table, column):
            stated = getattr(net.limits, column)[
                [net.limits.rules.name[each] == where["rule"] for each in net.limits.rule]
            ]
            steps = {"values": sorted({*_EVERY_TENTH, *stated[stated <= 1].round(12).tolist()})}
    if len(steps) != 1:
        raise InputError(f"Give {name} one list of steps: factors to scale it by, values to set, or amounts to add.")
    keys = {key: each for each, key in filter_keys(table).items()} | {each: each for each in filter_keys(table)}
    if unknown := [each for each in where if each not in keys]:
        raise InputError(f'The rows of {table} have no "{unknown[0]}". {suggestion(unknown[0], keys)}')
    ((steps_are, values),) = steps.items()
    return Axis(name, steps_are, values, {keys[each]: value for each, value in where.items()})


def _rule(typed: str, net: Resolved) -> str:
    names = net.limits.rules.name
    if name := next((each for each in (typed, *names) if each in names and name_key(each) == name_key(typed)), None):
        return name
    raise InputError(f'The network has no rule "{typed}" in its table limits. {suggestion(typed, names)}'.strip())


def _limit_of(rule: str, net: Resolved) -> str:
    """The one column that limits the rule."""
    every = [column for columns in RULE_LEVERS.values() for column in columns]
    stated = [column for name, column in stated_limits(net, every) if name == rule]
    if len(stated) != 1:
        choices = listing([f"limits.{column}" for column in stated or every])
        lack = "several limits" if stated else "no limit yet"
        raise InputError(f'The rule "{rule}" has {lack}. Vary one of {choices}, and name the rule under where.')
    return stated[0]


def _input(text: str) -> tuple[str, str]:
    """Its name as we spell it, and its table."""
    known = {name: lever.table for name, lever in NUMERIC_LEVERS.items()}
    for table in BASE_TABLES:
        known |= {f"{table}.{name}": table for name, each in changeable_columns(table).items() if each.is_numeric}
    if name := next((each for each in known if header_key(each) == header_key(text)), None):
        return name, known[name]
    advice = suggestion(text, known) if text else ""
    raise InputError(f'Name a number to vary as table.column, such as demand.quantity, not "{text}". {advice}'.strip())


def _count_axis(typed: str, steps: Mapping[str, list[float]], where: Mapping[str, str], net: Resolved) -> Axis:
    roles = [role for role in net.role_names if role != CUSTOMER]
    groups = groups_among(net, ~net.sites.is_customer)
    place, members = find_place(net, typed) or ("", None)
    place = next((each for each in roles if name_key(each) == name_key(typed)), place)
    if place in roles:
        members = net.sites.role == net.role_names.index(place)
    elif members is None or place in net.site_names or not (members & ~net.sites.is_customer).any():
        kind = "role or group" if groups else "role"
        raise InputError(f'The network has no {kind} "{typed}". {suggestion(typed, [*roles, *groups])}')
    if set(steps) - {"values"} or any(step % 1 or step < 0 for step in steps.get("values", ())):
        raise InputError("A number of sites takes whole values, such as 1,2,3.")
    most = min(int((members & ~net.sites.is_customer).sum()), _MOST_COUNTS)
    counts = steps.get("values") or [float(number) for number in range(1, most + 1)]
    role = next((each for each in roles if place == each or place.startswith(f"{each} in ")), "")
    counted = (f"{role} site", place.removeprefix(role)) if role else ("site", f" in {place}")
    return Axis(COUNT, "values", counts, {**where, "site": place}, counted)
