"""Resolve the table `limits`."""

from collections.abc import Callable, Container, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.flow_limits import NO_LIMIT, arcs_between_ends, has_share, sites_at, within_reach
from clsc_core.network.data.resolved import Arcs, End, FlowLimits, FlowRules, Products, Returns, ShareBase
from clsc_core.network.names.products import used
from clsc_core.network.names.vocabulary import Vocabulary, rule_names
from clsc_core.network.resolve.cover import positions
from clsc_core.network.resolve.distances import NO_DISTANCE, note_ends
from clsc_core.network.resolve.size_checks import check_spread
from clsc_core.network.scenarios.application import Scenario
from clsc_core.tables.format import CUSTOMER, ENDS, LIMITS, MEASURES, SHARE_BASES
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import NO_ROW, Findings, Problem, cell_text
from clsc_core.tables.schema import LARGEST_NUMBER
from clsc_core.wording import listing

# The columns that a scenario may change for one period, with what an empty cell comes to.
BY_PERIOD = NO_LIMIT | {"penalty": np.nan}


def resolve_limits(
    frames: Frames, scenario: Scenario, products: Products, returns: Returns, arcs: Arcs, findings: Findings
) -> FlowLimits:
    frame, words = frames["limits"], scenario.words
    rule_keys = np.array([words.rules.index(name) for name in rule_names(frame)], np.int64)
    rules = _rules(frame, rule_keys, scenario, products, returns)
    named_period = positions(pd.Series([cells.get("period") for cells in rules.cells], dtype="str"), words.periods)
    holds = (named_period[:, None] < 0) | (named_period[:, None] == np.arange(len(words.periods)))
    parts = [np.zeros((3, 0), np.int64)]
    for rule in range(len(rules)):
        report = _Reporter(frame, rule, findings)
        _check_sales(rules, rule, returns, words, report)
        between = arcs_between_ends(arcs, rules, rule)
        _check_distances(arcs, between, rules.cells[rule], words, report)
        matched = within_reach(arcs, between, rules, rule)
        matched = matched[holds[rule, arcs.period[matched]]]
        if not len(matched):
            report.notice("name", _NO_LANE)
        period, site = _periods_and_sites(arcs, matched, rules, rule, holds[rule])
        parts.append(np.stack([np.full(len(site), rule), period, site]))
    of_rule, period, site = np.concatenate(parts, axis=1)
    check_spread("limits", len(of_rule))
    keys = {"rule": rule_keys[of_rule], "period": period}
    values = {}
    for name, when_empty in BY_PERIOD.items():
        changed = scenario.numbers("limits", name, keys, _numbers(frame, name)[of_rule])
        values[name] = np.where(np.isnan(changed), when_empty, changed)
        if scenario.of("limits", name):
            rules = _with_changed_cells(rules, name, of_rule, changed)
    limits = FlowLimits(rules=rules, rule=of_rule, period=period, site=site, **values)
    _notice_values(frame, limits, findings)
    return limits


def _with_changed_cells(rules: FlowRules, name: str, of_rule: Ints, values: Floats) -> FlowRules:
    """So that a rule is put into words as the scenario leaves it. A value that differs by period stays as typed."""
    cells = [dict(each) for each in rules.cells]
    for rule in np.unique(of_rule):
        value, *others = np.unique(values[of_rule == rule])
        if others:
            continue
        cells[rule][name] = float(value)
        if np.isnan(value) or value == LIMITS.by_name[name].default:
            del cells[rule][name]
    return replace(rules, cells=tuple(cells))


_NO_LANE = "The rule matches no lane, so its amount is always 0. Check its ends, mode, product, distance and days."


class _Reporter:
    def __init__(self, frame: pd.DataFrame, rule: int, findings: Findings) -> None:
        self._frame, self._rule, self.findings = frame, rule, findings

    def _problem(self, column: str, message: str) -> Problem:
        row, value = int(self._frame.index[self._rule]), cell_text(self._frame[column].iloc[self._rule])
        return Problem(message, "limits", None if row == NO_ROW else row, column, value)

    def error(self, column: str, message: str) -> None:
        self.findings.errors.append(self._problem(column, message))

    def notice(self, column: str, message: str) -> None:
        self.findings.notices.append(self._problem(column, message))


def _numbers(frame: pd.DataFrame, name: str) -> Floats:
    """With the column's default, or nan, where a cell is empty."""
    column, values = LIMITS.by_name[name], frame[name].to_numpy(float)
    if column.is_limit:
        values = np.where(values >= LARGEST_NUMBER, np.inf, values)
    return values if column.default is None else np.where(np.isnan(values), float(column.default), values)


def _rules(frame: pd.DataFrame, rule_keys: Ints, scenario: Scenario, products: Products, returns: Returns) -> FlowRules:
    words, keys = scenario.words, {"rule": rule_keys}
    cells: list[dict[str, str | float]] = [{} for _ in rule_keys]

    def keep(name: str, values: Sequence[str | float | None]) -> None:
        for filled, value in zip(cells, values, strict=True):
            if value is not None:
                filled[name] = value

    def chosen(name: str, names: Sequence[str]) -> Ints:
        position = scenario.choices("limits", name, keys, positions(frame[name], names), names)
        keep(name, [names[each] if each >= 0 else None for each in position])
        return position

    def number(name: str) -> Floats:
        values = _numbers(frame, name)
        values = values if name in BY_PERIOD else scenario.numbers("limits", name, keys, values)
        is_empty = np.isnan(values) | (values == LIMITS.by_name[name].default)
        keep(name, [None if empty else float(value) for value, empty in zip(values, is_empty, strict=True)])
        return values

    def members(name: str, names: Sequence[str], members_of: Callable[[str], Flags], count: int) -> Flags:
        flags = np.ones((len(cells), count), bool)
        for rule, position in enumerate(chosen(name, names)):
            if position >= 0:
                flags[rule] = members_of(names[position])
        return flags

    names = scenario.texts("limits", "name", keys, rule_names(frame))
    keep("name", names)
    chosen("period", words.periods)
    for name in BY_PERIOD:
        number(name)
    goods = members("product", words.goods, words.products_of, len(words.products))
    sold = np.ones_like(goods)
    for rule, filled in enumerate(cells):
        if "product" in filled:
            sold[rule] = (
                np.bincount(returns.product[goods[rule, returns.returned_as]], minlength=len(words.products)) > 0
            )
    measure = chosen("measure", MEASURES).clip(0)
    return FlowRules(
        name=tuple(names),
        cells=tuple(cells),
        origins=members("origin", words.places, words.sites_of, len(words.sites)),
        destinations=members("destination", words.places, words.sites_of, len(words.sites)),
        products=goods,
        sold=sold,
        counts=np.nan_to_num(products.counts[measure], nan=1.0),
        measure=measure,
        mode=chosen("mode", words.modes),
        within_km=number("within_km"),
        within_days=number("within_days"),
        each=chosen("each", ENDS),
        share_of=chosen("share_of", SHARE_BASES).clip(0),
        lookback=number("lookback").astype(np.int64),
    )


def _periods_and_sites(arcs: Arcs, matched: Ints, rules: FlowRules, rule: int, holds: Flags) -> tuple[Ints, Ints]:
    end = rules.each[rule]
    if end == End.NEITHER:
        return np.flatnonzero(holds), np.full(holds.sum(), -1)
    applies = np.outer(holds, (rules.origins if end == End.ORIGIN else rules.destinations)[rule])
    if ("origin" if end == End.ORIGIN else "destination") not in rules.cells[rule]:
        applies[:] = False
        applies[arcs.period[matched], sites_at(arcs, matched, end)] = True
    period, site = np.nonzero(applies)
    return period, site


def _check_sales(rules: FlowRules, rule: int, returns: Returns, words: Vocabulary, report: _Reporter) -> None:
    if rules.share_of[rule] != ShareBase.SALES:
        if rules.lookback[rule]:
            report.notice("lookback", "This counts only where share_of is sales, so it is ignored.")
        return
    if not (rules.origins[rule] & words.has_role(CUSTOMER)).any():
        report.notice("origin", "Sales are what is delivered to the origins, and none of them is a customer.")
    product = rules.cells[rule].get("product")
    is_returned = np.bincount(returns.returned_as, minlength=len(words.products)) > 0
    if product is None or not (rules.products[rule] & ~is_returned).any():
        return
    comes_back_as = [
        words.products[each] for each in np.unique(returns.returned_as[rules.products[rule, returns.product]])
    ]
    if comes_back_as and used(str(product)) in words.product_groups:
        comes_back_as = [used(str(product))]
    meant = listing([f'"{name}"' for name in comes_back_as])
    advice = f"Did you mean {meant}?" if meant else "Name a returned product, or choose another share_of."
    report.error(
        "product", f"A share of sales counts goods that come back, and this is not a returned product. {advice}"
    )


def _check_distances(arcs: Arcs, arc: Ints, filled: Container[str], words: Vocabulary, report: _Reporter) -> None:
    for column, values in (("within_km", arcs.distance), ("within_days", arcs.transit_days)):
        if column not in filled:
            continue
        if len(unknown := arc[np.isnan(values[arc])]):
            origin, destination = (words.sites[end[unknown[0]]] for end in (arcs.origin, arcs.destination))
            advice = f"Fill distance in lanes, or give both ends a city, or {NO_DISTANCE}"
            note_ends(words.sites, arcs.origin[unknown], arcs.destination[unknown], report.findings)
            report.error(column, f"The lane from {origin} to {destination} has no distance. {advice}")
        elif column == "within_days" and len(arc) and not values[arc].any():
            advice = "Fill transit_days in lanes, or km_per_day in modes."
            report.notice(column, f"No lane of this rule has transit days, so all of them are in time. {advice}")


def _notice_values(frame: pd.DataFrame, limits: FlowLimits, findings: Findings) -> None:
    if frame.empty:
        return
    is_idle = (limits.min == 0) & np.isinf(limits.max) & ~has_share(limits)
    says_nothing = frame[["min", "max", "min_share", "max_share"]].isna().all(axis=1).to_numpy()[limits.rule]
    for wrong, column, message in (
        (is_idle & says_nothing, "name", "The row has no min, max, min_share or max_share, so it limits nothing."),
        (limits.min > limits.max, "min", "This is more than the row's max, so the rule cannot hold. Lower it."),
        (
            limits.min_share > limits.max_share,
            "min_share",
            "This is more than the row's max_share, so the rule holds only if nothing moves. Lower it.",
        ),
    ):
        findings.notices.add_cells("limits", frame[column].iloc[np.unique(limits.rule[wrong])], message)
