"""The value of closing the loop: the joint design against two simpler ways to deal with returns."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from clsc_core.charts.bars import ranked_bars
from clsc_core.network.scenarios.levers import Row
from clsc_core.plan.returns import DISPOSED, fate_shares
from clsc_core.studies.framework.kind import (
    Setup,
    StudyFindings,
    StudyKind,
    extra_title,
    joined,
    proof_warnings,
    same,
    table_of,
    unlike_service,
)
from clsc_core.studies.framework.points import INVALID, OpenSites, Point, Record, Records
from clsc_core.studies.framework.rules import the_rules
from clsc_core.studies.kinds import loop_designs
from clsc_core.studies.kinds.loop_rules import lifted_rules
from clsc_core.tables.problems import InputError
from clsc_core.wording import amount

_JOINT, _FORWARD, _FREED, _AFTER, _DISPOSE = "joint", "forward", "forward-freed", "forward-first", "dispose"
_LABELS = {
    _JOINT: "Designed together",
    _FORWARD: "The forward network alone",
    _FREED: "The forward network alone, without minimums that count returns",
    _AFTER: "Forward first, returns after",
    _DISPOSE: "All returns disposed of",
}
_LACKS = {"infeasible": "allows no plan", INVALID: "could not be tried"}
_NO_RECOVERY = "Nothing recovered"
_REMARK = (
    "Forward first: the sites for new goods are chosen as if nothing came back, and are then kept. "
    "Disposed of: nothing is recovered or taken back, and disposal sites have no limit."
)
_NO_WAY_OUT = "With nothing recovered or taken back, not all returns can reach disposal, or not all demand be served."
_UNTRACED = (
    "This study was saved without an account of where its returns end, and some may not be disposed of. "
    "Open that point to see, or run the study again."
)


@dataclass(frozen=True)
class Loop(StudyKind):
    TITLE = "Value of closing the loop"
    QUESTION = "What is gained by designing deliveries and returns together, and by recovering returns at all?"

    def check(self, setup: Setup) -> None:
        if not (setup.net.returns.rate.any() or setup.net.returns.quantity.any()):
            raise InputError("Nothing comes back in this network, so it has no loop to close. Add the table returns.")
        if not setup.net.demand.quantity.any():
            raise InputError(
                "Nothing is delivered in this network, so it has no forward network to set its returns against. "
                "Add the table demand, or ask what recovery is worth with a scenario."
            )

    def size(self, setup: Setup, done: Records) -> int:
        return len(_LABELS) if _FREED in done else len(_LABELS) - 1

    def ready_points(self, setup: Setup, done: Records) -> Iterator[Point]:
        def point(key: str, changes: list[Row], start: OpenSites | None = None) -> Point:
            return Point(key, _LABELS[key], changes, {"design": _LABELS[key]}, start)

        net = setup.net
        yield point(_FORWARD, loop_designs.without_returns(net))
        yield point(_DISPOSE, loop_designs.all_disposed_of(net))
        if _FORWARD not in done:
            return
        falls_short = not done[_FORWARD].has_plan or done[_FORWARD].figures["demand_missed"] > 0
        is_undecided = done.keys().isdisjoint([_FREED, _AFTER, _JOINT])
        if falls_short and is_undecided and (lifted := loop_designs.without_mixed_minimums(net)):
            yield point(_FREED, [*loop_designs.without_returns(net), *lifted])
            return
        forward = _forward(done)
        if forward.has_plan:
            yield point(_AFTER, loop_designs.forward_kept(net, forward.sites))
        # It starts from the design that it must beat.
        if _AFTER in done or not forward.has_plan:
            yield point(_JOINT, [], done.get(_AFTER, forward).sites)

    def findings(self, setup: Setup, done: Records) -> StudyFindings:
        records = [_relabelled(setup, done[key]) for key in (_JOINT, _AFTER, _DISPOSE) if key in done]
        money = setup.money
        joint = done.get(_JOINT)
        table = table_of(records, ["design"])
        warnings = proof_warnings([*records, _forward(done)] if _FORWARD in done else records)
        if joint is None or not joint.has_plan:
            return StudyFindings(f"The joint design {_lack(joint)}.", table, warnings=warnings)
        table.insert(4, "extra_cost", table["objective"] - joint.objective)
        planned = table.dropna(subset="objective")
        extra = pd.Series(planned["extra_cost"].to_numpy(), planned["design"])
        parts = [f"Designed together, the {money.noun} is {money.of(joint.objective)}."]
        if _AFTER in done:
            parts.append(f"Designing the forward network first {_verdict(setup, joint, done[_AFTER])}.")
            parts.append(unlike_service(setup, [joint, done[_AFTER]]))
            if lifted := lifted_rules(_forward(done).point.changes):
                parts.append(f"Only its first step, with no returns, leaves out {the_rules(lifted)}.")
        elif _FORWARD in done:
            parts.append(f"Without returns the forward network {_lack(_forward(done))}, so it is not designed first.")
        if _DISPOSE in done:
            disposal = _relabelled(setup, done[_DISPOSE])
            parts += [_disposal_sentence(setup, joint, disposal), unlike_service(setup, [joint, disposal])]
            if disposal.has_plan and (lifted := lifted_rules(disposal.point.changes)):
                parts.append(f"The design that recovers nothing is not held to {the_rules(lifted)}.")
            if disposal.has_plan and "returns" not in disposal.figures:
                warnings.append(_UNTRACED)
        figures = {"Against the joint design": ranked_bars(extra, extra_title(money), amount)}
        return StudyFindings(joined(*parts), table, figures, {}, _REMARK, warnings)


def _forward(done: Records) -> Record:
    """The forward network keeps the minimums that count returns, unless it serves more without them."""
    strict, freed = done[_FORWARD], done.get(_FREED)
    if freed is None or not freed.has_plan:
        return strict
    if not strict.has_plan:
        return freed
    with_minimums, without = strict.figures["delivered"], freed.figures["delivered"]
    return freed if without > with_minimums and not same(with_minimums, without) else strict


def _keeps_some(record: Record) -> bool:
    """Whether it is the design that should dispose of all returns, and its plan does not."""
    return record.point.key == _DISPOSE and bool(record.figures.get("returns", {}).keys() - {DISPOSED})


def _relabelled(setup: Setup, record: Record) -> Record:
    """The design that disposes of all returns, with a label and a cause that are true of its outcome."""
    if record.point.key == _DISPOSE and record.status == "infeasible":
        # The diagnosis would advise raising capacities that only this study has set to 0.
        return replace(
            record, cause=_NO_WAY_OUT + (" Or the rules in limits forbid it." if len(setup.net.limits) else "")
        )
    if not _keeps_some(record):
        return record
    return replace(record, point=replace(record.point, label=_NO_RECOVERY, facts={"design": _NO_RECOVERY}))


def _disposal_sentence(setup: Setup, joint: Record, disposal: Record) -> str:
    verdict = _verdict(setup, joint, disposal)
    if not disposal.has_plan:
        has_outlet = loop_designs.waste_operations(setup.net).any()
        reason = "" if has_outlet else ", since no site disposes of them as they come back"
        return f"Disposing of all returns {verdict}{reason}."
    if "returns" not in disposal.figures:
        return f"The design that is meant to dispose of all returns {verdict}."
    if not disposal.figures["returns"]:
        sentence = f"Recovering nothing {verdict}; in that plan nothing comes back."
    elif _keeps_some(disposal):
        sentence = f"Recovering nothing {verdict}; of its returns, {fate_shares(disposal.figures['returns'])}."
    else:
        sentence = f"Disposing of all returns {verdict}."
    if disposal.objective < joint.objective - joint.absolute_gap and not same(disposal.objective, joint.objective):
        sentence += " That design need not keep the network's shares, minimums and limits for returns."
    return sentence


def _lack(record: Record | None) -> str:
    return _LACKS.get(record.status if record else "", "gave no plan")


def _verdict(setup: Setup, joint: Record, other: Record) -> str:
    if not other.has_plan:
        return _lack(other)
    if same(other.objective, joint.objective):
        verdict = "comes to the same"
        is_proven = joint.status == other.status == "optimal"
    else:
        verdict = setup.money.against(other.objective, joint.objective)
        is_proven = abs(other.objective - joint.objective) > max(joint.absolute_gap, other.absolute_gap)
    return verdict if is_proven else f"{verdict}, which is not proven"
