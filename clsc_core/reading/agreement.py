"""Units that cannot be converted, such as currencies, must be the same in all columns."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import pandas as pd

from clsc_core.reading.conventions import NumberColumn
from clsc_core.reading.units import currency_of, same_label
from clsc_core.tables.period_labels import moment_of
from clsc_core.tables.problems import Findings, Problem


def check_labels(
    columns: Sequence[NumberColumn], tables: Mapping[str, pd.DataFrame | None], findings: Findings
) -> None:
    first: dict[str, tuple[str, str]] = {}
    if span := _span_of_periods(tables.get("demand")):
        first["time"] = span, "each period"
    for each in columns:
        where = f'"{each.part.headers.get(each.name) or each.name}" in {each.part.grid.label or each.part.table}'
        for kind, label in (pair for labels in (each.unit.labels, *each.readings.labels) for pair in labels.items()):
            # A recipe's components have units of their own.
            if kind == "goods" and each.part.table == "recipes":
                continue
            usual, other = first.setdefault(kind, (label, where))
            if not same_label(label, usual):
                by = "by the" if kind == "time" else "in"
                message = (
                    f"This is {by} {label}, but {other} is {by} {usual}, and no rate between them is known. Convert "
                    "one of them, or give it a factor in the mapping."
                )
                findings.errors.append(_about(each, message))
    if "time" in first and not span:
        findings.guesses.add(f"A period is taken to be one {first['time'][0]}, as in {first['time'][1]}.")
    stated = _setting(tables.get("settings"), "currency")
    if "money" in first and (currency := currency_of(stated)) and not same_label(currency, first["money"][0]):
        message = f"It is {stated}, but {first['money'][1]} is in {first['money'][0]}. No amount is converted."
        findings.notices.add(message, "settings", "currency")


def _about(each: NumberColumn, message: str) -> Problem:
    return each.part.grid.problem(message, column=each.part.headers.get(each.name) or each.name)


def _span_of_periods(demand: pd.DataFrame | None) -> str | None:
    """Month, quarter or week, where the labels are such and follow one another."""
    labels = demand["period"].dropna().unique()[:500] if demand is not None and "period" in demand else ()
    moments = sorted(filter(None, map(moment_of, labels)))
    steps = {later.number - earlier.number for earlier, later in pairwise(moments)}
    return moments[0].span if 1 in steps and all(each.day == 1 for each in moments) else None


def _setting(settings: pd.DataFrame | None, name: str) -> str:
    if settings is None or not {"setting", "value"} <= set(settings):
        return ""
    return "".join(settings["value"][settings["setting"].str.casefold() == name].dropna().head(1))
