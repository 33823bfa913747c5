"""Two matrices of costs for the same lanes: making and freight add up, and of others the planner is asked."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import pandas as pd

from clsc_core.reading.files.choices import IGNORE
from clsc_core.reading.inference.directions import legs_of
from clsc_core.reading.inference.site_roles import SiteRoles, lanes_among
from clsc_core.reading.recognition.matrices import captions_of
from clsc_core.reading.recognition.meaning import ACROSS, ADDED, OWN_MODE, Meaning, meaning_with
from clsc_core.reading.recognition.questions import Answer, MappingChange, Question, holding
from clsc_core.reading.rows.parts import Part
from clsc_core.reading.vocabulary.cost_kinds import FREIGHT_KIND, WHOLE_COST, comes_on_top, cost_kind
from clsc_core.tables.cells import clean_text, name_key
from clsc_core.tables.format import ENDS, LANES
from clsc_core.wording import count


def settle_overlaps(parts: Sequence[Part], meanings: Sequence[Meaning], roles: SiteRoles) -> list[Question]:
    lanes = [(part, meaning_with(part.grid, meanings)) for part in lanes_among(parts)]
    priced = [(part, meaning) for part, meaning in lanes if "unit_cost" in part.frame]
    for part, meaning in priced:
        if _beside_others(meaning) == OWN_MODE and "mode" not in part.frame:
            part.frame = part.frame.assign(mode=meaning.sheet.grid.names[0])
    # Freight comes first, since a blank there means that there is no lane.
    priced.sort(key=lambda each: (comes_on_top(_kind(each[1])), bool(each[0].spread), _kind(each[1]) != FREIGHT_KIND))
    for (base, first), (other, second) in combinations(priced, 2):
        is_extra = comes_on_top(_kind(second)) and set(other.frame) & set(LANES.by_name) <= {*LANES.keys, "unit_cost"}
        if not (other.spread or is_extra) or _beside_others(first) or _beside_others(second) or second.shape is None:
            continue
        both = _costs(base, other).dropna().reset_index().merge(_costs(other, other).dropna().reset_index(), on="lane")
        if both.empty:
            continue
        are_parts = is_extra and _kind(first) not in (None, WHOLE_COST, _kind(second))
        if are_parts and _goods(base) == _goods(other):
            second.shape = replace(second.shape, beside_others=ADDED)
        elif is_extra or (base.spread and not _are_alike(both) and "mode" not in base.frame):
            return [_ask(base, first, other, second)]
    for part, meaning in priced:
        if comes_on_top(_kind(meaning)) and not _beside_others(meaning) and not meaning.choice:
            _refuse_beside_rules(part, meaning, [each for each in lanes if not comes_on_top(_kind(each[1]))], roles)
    return []


def _refuse_beside_rules(part: Part, meaning: Meaning, others: list[tuple[Part, Meaning]], roles: SiteRoles) -> None:
    """It would take the place of the freight, or be a cheap mode of its own."""
    for other, its in others:
        if {"unit_cost", "mode"} & set(other.frame) and legs_of(other, its, roles) & legs_of(part, meaning, roles):
            message = (
                f'Its costs seem to come on top of those in "{its.label}", but that does not price the same lanes one '
                "by one. List them there, or give these costs as the unit_cost of the sites. If they are the lanes' "
                "whole cost, say in the mapping what this file holds."
            )
            part.grid.findings.errors.append(part.grid.problem(message))


def _kind(meaning: Meaning) -> str | None:
    return cost_kind(captions_of(meaning.sheet))


def _are_alike(both: pd.DataFrame) -> bool:
    return bool((clean_text(both["unit_cost_x"]) == clean_text(both["unit_cost_y"])).all())


def _beside_others(meaning: Meaning) -> str | None:
    return meaning.shape.beside_others if meaning.shape else None


def _goods(part: Part) -> str:
    return part.units["unit_cost"].labels.get("goods", "units")


def _costs(part: Part, added: Part) -> pd.Series:
    """By the keys that `added` has, as one text."""
    keys = [key for key in LANES.keys if key in added.frame]
    cells = part.frame.reindex(columns=keys).astype("str").fillna("")
    columns = [cells[key].map({name: name_key(name) for name in cells[key].unique()}).astype("str") for key in keys]
    lanes = columns[0].str.cat(columns[1:], sep="\n")
    is_lane = (columns[0] != columns[1]).to_numpy()
    return part.frame["unit_cost"].set_axis(pd.Index(lanes, name="lane")).where(is_lane)


def _ask(base: Part, first: Meaning, other: Part, second: Meaning) -> Question:
    assert first.shape is not None
    assert second.shape is not None
    adding = holding(second, replace(second.shape, beside_others=ADDED))
    answers = [Answer("They add up", [adding])]
    if _goods(base) != _goods(other):
        # One is per container, say, and the other per unit.
        part, meaning = (base, first) if _goods(base) != "units" else (other, second)
        header, use = next(
            each
            for each in zip(meaning.sheet.headers, meaning.uses, strict=True)
            if each[1].means in (*ACROSS, "unit_cost")
        )
        blank = f"the number of {_goods(part)} in one unit of demand"
        blank += f", times {use.unit.factor:.7g}" if use.unit.factor != 1 else ""
        change = MappingChange(meaning, header, use.means, blank=blank)
        answers.insert(0, Answer(f'They add up, once "{meaning.label}" is multiplied by a number', [adding, change]))
        answers[1] = Answer("They add up as they stand", [adding])
    if base.spread:
        modes = [
            holding(each, replace(shape, beside_others=OWN_MODE))
            for each, shape in ((first, first.shape), (second, second.shape))
        ]
        answers.append(Answer("Each is a mode of transport, and the plan chooses between them", modes))
    answers += [
        Answer(f'Only "{kept.label}" counts', [holding(left, IGNORE)])
        for kept, left in ((first, second), (second, first))
    ]
    return Question(
        second, None, f'It gives costs for the same lanes as "{first.label}". How do they go together?', answers
    )


def add_up_costs(parts: Sequence[Part], meanings: Sequence[Meaning]) -> list[Part]:
    """Returns the parts that are left. Their numbers must have been read."""
    priced = [part for part in lanes_among(parts) if "unit_cost" in part.frame]
    added = [part for part in priced if _beside_others(meaning_with(part.grid, meanings)) == ADDED]
    bases = [part for part in priced if not any(part is each for each in added)]
    # A cell that is no number gets its error from the table.
    if not bases or any(part.frame["unit_cost"].dtype != float for part in priced):
        return list(parts)
    for part in added:
        _add(part, bases)
    return [part for part in parts if not any(part is each for each in added)]


def _add(part: Part, bases: Sequence[Part]) -> None:
    costs, grid = _costs(part, part), part.grid
    used: set[str] = set()
    for position in (costs.index.duplicated().nonzero()[0])[:1]:
        grid.findings.errors.append(
            grid.problem("An earlier cell is for the same lane. Keep one.", int(part.rows[position]))
        )
    by_lane = costs[~costs.index.duplicated()]
    for base in bases:
        own = _costs(base, part)
        shared = own.dropna().index.intersection(costs.index)
        if shared.empty:
            continue
        used.update(shared)
        base.frame["unit_cost"] += by_lane.reindex(own.index).fillna(0).to_numpy()
        label = base.grid.label or base.grid.names[0]
        text = f'Its costs are added to those of "{label}", on {count(len(shared), "lane")}.'
        grid.findings.notices.append(grid.problem(text))
    ids = part.frame.index.to_numpy() - part.first_id
    is_used = costs.index.isin(used)
    for position in ids[is_used & costs.isna().to_numpy()][:1]:
        text = "The lane has another cost, but not this one. Write 0, or empty the other cell too if there is no lane."
        grid.findings.errors.append(grid.problem(text, int(part.rows[position]), part.header_at(position, "unit_cost")))
    if idle := int((~is_used & costs.notna().to_numpy()).sum()):
        origin, destination = part.frame[list(ENDS)][~is_used & costs.notna().to_numpy()].iloc[0]
        text = (
            f"Left out, since no other file prices the lane: {count(idle, 'cost')}, such as {origin} to {destination}."
        )
        grid.findings.notices.append(grid.problem(text))
