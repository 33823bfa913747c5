"""A header such as Cost per kg sets the measure of its lanes or sites, where the products have that figure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import pandas as pd

from clsc_core.reading.ambiguities.measures import LABELS, figure_for
from clsc_core.reading.ambiguities.rescaling import changes_for, meaning_of, where
from clsc_core.reading.ambiguities.standards import setting
from clsc_core.reading.inference.capacity_rules import can_be_rules
from clsc_core.reading.inference.directions import legs_of
from clsc_core.reading.inference.site_roles import SiteRoles, lanes_among
from clsc_core.reading.numbers.conventions import NumberColumn
from clsc_core.reading.recognition.meaning import Meaning, meaning_with
from clsc_core.reading.recognition.questions import Answer, Question
from clsc_core.reading.rows.parts import Part, with_rows
from clsc_core.reading.vocabulary.dimensions import dimension_named, size_in
from clsc_core.reading.vocabulary.units import goods_named
from clsc_core.tables.cells import name_key
from clsc_core.tables.format import CUSTOMER, DEMAND
from clsc_core.tables.measures import FIGURES, MEASURED, ONE_OF
from clsc_core.tables.words import words_in
from clsc_core.wording import listing

_MEASURE_OF = {label: measure for measure, label in LABELS.items() if measure in FIGURES}
_MEASURE_OF |= {"g": "kg", "lb": "kg", "cwt": "kg", "kt": "t", "litres": "m3", "gallons": "m3"}
Tables = Mapping[str, pd.DataFrame | None]


@dataclass
class SharedMeasure:
    """Columns that count in one measure, since they are about the same sites, modes or rules."""

    source: str  # the table that has the column measure
    owners: set[str]  # the keys of those sites and modes, or the ids of the rules
    columns: list[NumberColumn]
    measure: str = ""
    as_rules: bool = False  # the columns are capacities that become rows of limits, and the measure stays units


def plan_measures(
    columns: Sequence[NumberColumn],
    parts: Sequence[Part],
    meanings: Sequence[Meaning],
    roles: SiteRoles,
    kept: Mapping[str, pd.DataFrame],
) -> tuple[list[SharedMeasure], list[Question]]:
    """It converts units such as pounds, so it comes before the numbers are written."""
    counted = list(filter(_follows_a_measure, columns))
    if not any(each.unit.measure or _label(each) in _MEASURE_OF for each in counted):
        return [], []
    counted = [each for each in counted if (each.cells.notna() & ~each.cells.isin([0, "0"])).any()]
    tables = {**kept, **{part.table: part.frame for part in parts}}
    figures = {id(each): figure_for(_label(each) or "", tables) for each in counted}
    measures = {id(each): _MEASURE_OF.get(_label(each) or "") for each in counted if figures[id(each)]}
    if not _counts_pieces(columns, tables):
        measures = {}
    said: dict[int, str | None] = {id(each): each.unit.measure for each in counted if each.unit.measure in FIGURES}
    if not {"modes", "rates"} & roles.tables:
        by_part = {id(each.part): (measures | said).get(id(each)) for each in counted}
        _give_legs_their_modes(parts, by_part, counted, meanings, roles)
    sharing = [shared for shared in _sharing(counted, roles) if not _is_settled(shared.source, parts, kept)]
    # All or none: where a unit is left to ask about, the answer may be that the demand is in that unit.
    loose = [each for each in columns if not _follows_a_measure(each) and each.part.table != "recipes"]
    loose += [each for shared in sharing for each in shared.columns if not figures[id(each)]]
    is_mixed = any(len({figures[id(each)] for each in shared.columns} - {None}) > 1 for shared in sharing)
    measures = said if is_mixed or any(_label(each) not in (None, "units") for each in loose) else measures | said
    planned, questions = [], []
    for shared in sharing:
        if named := [each for each in shared.columns if measures.get(id(each))]:
            first = next((each for each in named if id(each) in said), named[0])
            shared.measure = str(measures[id(first)])
            for each in named:
                _convert(each, shared.measure)
            others = [each for each in shared.columns if not measures.get(id(each))]
            may_be_rules = can_be_rules(named, roles)
            shared.as_rules = bool(others) and may_be_rules and all(map(_counts_units, others))
            if shared.as_rules:
                shared.columns = named
                for each in named:
                    each.unit.labels.pop("goods", None)
            else:
                unsure = [each for each in others if not may_be_rules or not _counts_units(each)]
                questions += [_ask(each, first, shared.measure, may_be_rules, meanings) for each in unsure]
            planned.append(shared)
    return planned, questions[:1]


def keeping_measures(question: Question, planned: Sequence[SharedMeasure], meanings: Sequence[Meaning]) -> Question:
    """A factor on the demand may turn it into kilograms, so an answer that gives one has to state the measures."""
    columns = [each for shared in planned for each in shared.columns if each.unit.measure]
    stating = [change for each in columns for change in changes_for(each, meanings, each.unit.factor)]
    answers = [
        replace(answer, changes=[*stating, *answer.changes])
        if any(change.meaning.holds_demand and change.factor is not None for change in answer.changes)
        else answer
        for answer in question.answers
    ]
    return replace(question, answers=answers)


def _counts_units(each: NumberColumn) -> bool:
    """By the planner's word, or by a header such as Cost per unit. The format's unit_cost is per any measure."""
    words = words_in(each.part.headers.get(each.name, ""))
    return each.unit.measure == "units" or ("per" in words and goods_named(words) == "units")


def _follows_a_measure(each: NumberColumn) -> bool:
    return each.name in MEASURED.get(each.part.table, ("", ()))[1]


def _label(each: NumberColumn) -> str | None:
    labels = [labels["goods"] for labels in (each.unit.labels, *each.readings.labels) if "goods" in labels]
    return labels[0] if labels and not each.unit.is_given else None


def _counts_pieces(columns: Sequence[NumberColumn], tables: Tables) -> bool:
    """Whether the demand is in the units that products describes, as against tonnes or pallets."""
    if goods_named(words_in(setting(tables, "unit"))) not in (None, "units"):
        return False
    table = "demand" if "demand" in tables else "returns"
    for each in (each for each in columns if each.part.table == table and each.name in ("quantity", *DEMAND.corners)):
        words = words_in(each.part.headers.get(each.name, ""))
        labels = {goods_named(words), each.unit.labels.get("goods"), _label(each)}
        if each.unit.is_given or not labels <= {None, "units"} or dimension_named(words) not in (None, "count"):
            return False
    return True


def _give_legs_their_modes(
    parts: Sequence[Part],
    measures: Mapping[int, str | None],
    counted: Sequence[NumberColumn],
    meanings: Sequence[Meaning],
    roles: SiteRoles,
) -> None:
    """Inbound freight by the pallet and outbound by weight cannot share a mode, and need not."""
    lanes = [part for part in lanes_among(parts) if not part.only_annotates]
    if len({measures.get(id(part)) for part in lanes}) < 2 or any("mode" in part.frame for part in lanes):
        return
    if any(each.part.table == "lanes" and each.name not in ("unit_cost", "cost_per_km") for each in counted):
        return
    legs = [legs_of(part, meaning_with(part.grid, meanings), roles) for part in lanes]
    if all(legs) and not any(one & other for one, other in combinations(legs, 2)):
        for part in lanes:
            if measure := measures.get(id(part)):
                part.frame = part.frame.assign(mode=f"per {ONE_OF[measure]}")


def _source(each: NumberColumn) -> str:
    return MEASURED[each.part.table][0]


def _owners(each: NumberColumn, roles: SiteRoles) -> set[str]:
    rows = each.part.frame.reindex(each.cells.dropna().index)
    if _source(each) == "limits":
        return set(map(str, rows.index))
    names = rows.get("site" if _source(each) == "sites" else "mode", pd.Series("", rows.index)).fillna("").unique()
    if _source(each) == "modes":
        return set(names)
    facilities = {
        name_key(roles.final_name(name, role)): role
        for own in roles.names.values()
        for role, name in own.items()
        if role != CUSTOMER
    }
    owners = {key for key in map(name_key, names) if key in facilities}
    for name in (name for name in names if name_key(name) not in facilities and name_key(name) not in roles.names):
        meant = roles.roles_of(name)
        owners |= {key for key, role in facilities.items() if role in meant or not meant}
    return owners


def _sharing(counted: Sequence[NumberColumn], roles: SiteRoles) -> list[SharedMeasure]:
    found: list[SharedMeasure] = []
    for each in counted:
        new = SharedMeasure(_source(each), _owners(each, roles), [each])
        for other in [other for other in found if other.source == new.source and other.owners & new.owners]:
            found = [one for one in found if one is not other]
            new.owners |= other.owners
            new.columns = [*other.columns, *new.columns]
        found.append(new)
    return found


def _is_settled(source: str, parts: Sequence[Part], kept: Mapping[str, pd.DataFrame]) -> bool:
    """By a column measure, or by figures that the network has already and whose meaning must not change."""
    given = {part.table for part in parts if not part.only_figures and not part.role}
    staying = {name: frame for name, frame in kept.items() if name not in given}
    frames = [part.frame for part in parts if part.table == source] + [staying.get(source, pd.DataFrame())]
    filled = [frame.filter(["measure"]) for frame in frames]
    filled += [
        staying[table].filter(names) for table, (own, names) in MEASURED.items() if own == source and table in staying
    ]
    return any(frame.notna().any(axis=None) for frame in filled)


def _convert(each: NumberColumn, measure: str) -> None:
    """What cannot be converted keeps its unit, and is asked about later."""
    unit, label = each.unit, LABELS[measure]
    if unit.measure not in (None, measure):
        message = (
            f"The mapping gives it the measure {unit.measure}, but other columns about the same rows have {measure}."
        )
        each.part.grid.findings.errors.append(each.part.grid.problem(message, column=each.part.headers.get(each.name)))
    unit.measure = measure
    size = None if unit.is_given or each.readings.labels else size_in(unit.labels["goods"], label)
    if size and size != 1:
        unit.scale(1 / size if _is_per(each) else size)
        unit.labels["goods"] = label


def _is_per(each: NumberColumn) -> bool:
    return each.column.unit.startswith(("money", "CO2"))


def _ask(
    other: NumberColumn, named: NumberColumn, measure: str, may_be_rules: bool, meanings: Sequence[Meaning]
) -> Question:
    def answer(text: str, factor: float, blank: str = "") -> Answer:
        changes = changes_for(other, meanings, other.unit.factor * factor, blank)
        return Answer(text, [replace(change, measure=measure) for change in changes])

    label, figure = LABELS[measure], FIGURES[measure]
    ratio = f"units in one {ONE_OF[measure]}" if _is_per(other) else f"{label} in one unit"
    blank = f"the number of {ratio}" + (f", times {other.unit.factor:.7g}" if other.unit.factor != 1 else "")
    answers = [answer(f"It counts {label} too", 1), answer("It counts units, so multiply it by a number", 1, blank)]
    if may_be_rules:
        changes = changes_for(other, meanings, other.unit.factor)
        answers[1] = Answer("It counts units", [replace(change, measure="units") for change in changes])
    text = (
        f"{where(named)} counts {label}, with each product's {figure}. {where(other)} is about the same "
        f"{other.part.table}, and does not name that unit. What does it count?"
    )
    if other.part.table == "sites" and other.name == "unit_cost" and not may_be_rules:
        text += " A cost for each unit, whatever its size, belongs in the table operations."
    return Question(meaning_of(other, meanings), None, text, answers)


def set_measures(planned: Sequence[SharedMeasure], tables: dict[str, pd.DataFrame | None]) -> list[str]:
    """Returns the tables that it has changed."""
    planned = [shared for shared in planned if not shared.as_rules]
    for shared in planned:
        frame = pd.DataFrame(tables.get(shared.source))
        if shared.source == "limits":
            is_own = frame.index.astype("str").isin(shared.owners)
        elif shared.source == "sites":
            rows = frame.reindex(columns=["site", "role", "period"]).astype("str")
            is_own = (
                rows["site"].map(name_key, na_action="ignore").isin(shared.owners)
                & rows["role"].notna()
                & rows["period"].isna()
            )
        else:
            listed = frame.reindex(columns=["mode"])["mode"].astype("str").fillna("").map(name_key)
            lacking = {
                name_key(name): name or None for name in sorted(shared.owners) if name_key(name) not in set(listed)
            }
            frame = with_rows(
                frame if len(frame) else None, pd.DataFrame({"mode": list(lacking.values())}, dtype="str")
            )
            is_own = frame["mode"].fillna("").map(name_key).isin(list(map(name_key, shared.owners)))
        before = frame.reindex(columns=["measure"])["measure"].astype("str")
        tables[shared.source] = frame.assign(measure=before.mask(is_own, shared.measure))
        names = listing([where(each) for each in shared.columns])
        text = (
            f"The measure in {shared.source} is set to {shared.measure}, going by {names}. The demand counts units, "
            f"and each product's {FIGURES[shared.measure]} converts them."
        )
        shared.columns[0].part.grid.guess(text)
    return [shared.source for shared in planned]
