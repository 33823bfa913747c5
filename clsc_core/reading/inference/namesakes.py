"""Tell apart sites that have one name in several roles, such as a plant and a customer in Turin, or ids from 1."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from clsc_core.reading.inference.directions import legs_of
from clsc_core.reading.inference.site_roles import (
    REVERSE_ROLES,
    SiteRoles,
    is_forward,
    lanes_among,
    speaks_of_returns,
)
from clsc_core.reading.recognition.meaning import ROLE_AT, Meaning, Shape, Use, meaning_with
from clsc_core.reading.recognition.questions import Answer, Question, holding
from clsc_core.reading.recognition.role_words import role_heading, roles_in
from clsc_core.reading.rows.parts import Part
from clsc_core.reading.vocabulary.aliases import COLUMN_ALIASES
from clsc_core.reading.vocabulary.aliases_2 import NEW_COLUMN_ALIASES
from clsc_core.tables.cells import name_key
from clsc_core.tables.format import ADDRESS_COLUMNS, CUSTOMER, ENDS, SITES, TABLES
from clsc_core.tables.problems import MOST_LINES_A_CHECK, Problem
from clsc_core.tables.schema import CellKind
from clsc_core.tables.words import phrase_key, words_in
from clsc_core.wording import count, listing

_WHERE = {"site", "latitude", "longitude", "x", "y", *ADDRESS_COLUMNS}
_ROLE_WORDS = ("type", "role", "kind", "echelon")
Leg = tuple[str, str]


def find_role_columns(meaning: Meaning, shape: Shape) -> None:
    """Such as Origin type and Destination type, where the cells are roles."""
    if not meaning.sheet.is_inferred_from or shape.table != "lanes" or shape.cells:
        return
    for place in meaning.unknown_places():
        *words, last = words_in(meaning.sheet.headers[place]) or [""]
        end = COLUMN_ALIASES["lanes"].get(phrase_key(words)) if last in _ROLE_WORDS else None
        if end in ROLE_AT and any(map(role_heading, meaning.labels_in(place)[:20])):
            meaning.uses[place] = Use(ROLE_AT[end])


def tell_namesakes_apart(parts: Sequence[Part], meanings: Sequence[Meaning], roles: SiteRoles) -> list[Question]:
    shared = [key for key, own in roles.names.items() if len(own) > 1]
    if not shared or not parts:
        return []
    _rename(shared, roles)
    lanes = lanes_among(parts)
    # Decided on the names as they were typed.
    legs = {id(part): legs_of(part, meaning_with(part.grid, meanings), roles) for part in lanes}
    for part in lanes:
        if "returns" in roles.tables and speaks_of_returns(meaning_with(part.grid, meanings)):
            legs[id(part)] = {leg for leg in legs[id(part)] if not is_forward(*leg)}
    is_collected = any(start == CUSTOMER and end in REVERSE_ROLES for each in legs.values() for start, end in each)
    questions = []
    for part in parts:
        meaning = meaning_with(part.grid, meanings)
        if id(part) in legs:
            others = [legs[id(each)] for each in lanes if each is not part and not each.only_annotates]
            is_back = is_collected or any({start for start, _ in each} == {CUSTOMER} for each in others)
            questions += _rename_ends(part, meaning, roles, bool(others), is_back)
            continue
        for column in TABLES[part.table].columns:
            if (column.kind is CellKind.SITE or column.name == "member") and column.name in part.frame:
                _rename_column(part, column.name, meaning, roles)
    first = roles.names[shared[0]]
    examples = listing([f'"{roles.final_name(name, role)}"' for role, name in first.items()])
    message = (
        f"Sites of different roles share {count(len(shared), 'name')}, and are told apart by their roles: "
        f'"{next(iter(first.values()))}" is read as {examples}.'
    )
    grid = next((part for part in parts if part.table == "sites"), parts[0]).grid
    grid.findings.notices.append(Problem(message))
    return questions


def _rename(shared: list[str], roles: SiteRoles) -> None:
    """Where ids restart, all of them get their role, so that they look alike."""
    ids = [key for key in roles.names if key.isdecimal()] if any(map(str.isdecimal, shared)) else []
    for key in (*shared, *ids):
        roles.rename(key)


def _rename_column(part: Part, column: str, meaning: Meaning, roles: SiteRoles) -> None:
    cells = part.frame[column]
    if part.table == "sites" and column == "site" and "role" in part.frame:
        stated = part.frame["role"].map(roles.role_of_word)
    else:
        stated = pd.Series(None, cells.index, object)
    hint = role_heading(part.headers.get(column, ""))
    if hint is None and part.table in ("sites", "options"):
        hint = next((role for name in meaning.sheet.grid.names for role in roles_in(name) if role in roles.words), None)
    # A town's coordinates and groups are those of each site in it.
    is_about_places = column == "member" or (part.only_figures and set(part.frame) & set(SITES.by_name) <= _WHERE)
    possible = [role for role in roles.words if is_about_places or _may_stand(role, part.table, column, roles)]
    common = [role for role in roles.common_roles(cells, hint) if role in possible]
    if is_about_places and hint not in common:
        common = []
    common = [role for role in common if roles.has_all(cells, role)] or common
    positions, names = [], []
    unsure: dict[str, tuple[int, list[str]]] = {}
    for position, (name, role) in enumerate(zip(cells.tolist(), stated.tolist(), strict=True)):
        own = (
            [role]
            if isinstance(role, str)
            else list(roles.names.get(name_key(name), ()))
            if isinstance(name, str)
            else []
        )
        if len(own) > 1:
            own = [each for each in own if each in common] or [each for each in own if each in possible] or own
        if len(own) > 1 and not (is_about_places and not name.isdecimal()):
            unsure.setdefault(name, (position, own))
            own = own[:1]
        finals = [roles.final_name(name, each) for each in own] if isinstance(name, str) else []
        names += finals or [name]
        positions += [position] * max(len(finals), 1)
    for name, (position, own) in list(unsure.items())[:MOST_LINES_A_CHECK]:
        _refuse(part, position, column, name, own, roles)
    if (
        part.table == "sites"
        and column == "site"
        and "city" not in part.frame
        and _is_city(part.headers.get(column, ""))
    ):
        part.frame = part.frame.assign(city=cells)  # The new name is no longer the town's.
    part.take(np.array(positions, np.int64))
    part.frame = part.frame.assign(**{column: pd.array(names, "str")})


def _is_city(header: str) -> bool:
    return NEW_COLUMN_ALIASES["sites"].get(phrase_key(words_in(header))) == "city"


def _may_stand(role: str, table: str, column: str, roles: SiteRoles) -> bool:
    has_returns = "returns" in roles.tables
    if column == "customer":
        return role == CUSTOMER
    if column == "destination":
        return has_returns or any(is_forward(other, role) for other in roles.words)
    if column == "origin" or table in ("splits", "scenarios"):
        return role != CUSTOMER or has_returns or table == "scenarios"
    return role != CUSTOMER


def _refuse(part: Part, position: int, column: str, name: str, own: list[str], roles: SiteRoles) -> None:
    choices = " or ".join(f'"{roles.final_name(name, role)}"' for role in own)
    message = f"Several sites have this name, and nothing shows which is meant. Write {choices}."
    problem = part.grid.problem(message, int(part.rows[position]), part.header_at(position, column), name)
    part.grid.findings.errors.append(problem)


def _rename_ends(
    part: Part, meaning: Meaning, roles: SiteRoles, has_others: bool, has_way_back: bool
) -> list[Question]:
    """`has_others` says that other files give lanes too, and `has_way_back` that returns need none of these."""
    kinds = pd.DataFrame({end: _kinds(part, meaning, end, roles).to_numpy() for end in ENDS})
    common = roles.at_ends(part, meaning)
    is_headed = all(role_heading(part.headers.get(end, "")) for end in ENDS)
    is_one_leg = part.spread or has_others or is_headed or len(roles.words) == 2
    are_ids = any(map(str.isdecimal, part.frame["origin"].dropna().unique()))
    is_between_places = part.only_annotates and has_others and not are_ids
    pieces, unsure = [], []
    for (starts, stops), positions in kinds.groupby(list(ENDS)).indices.items():
        legs = [(start, stop) for start in starts.split("\n") for stop in stops.split("\n")]
        if len(legs) > 1 and not is_between_places:
            fitting = [leg for leg in legs if is_one_leg and leg[0] in common[0] and leg[1] in common[1]]
            said = [leg for leg in legs if meaning.shape and leg == meaning.shape.ends]
            likely = _likely(fitting, meaning, roles, has_way_back) or _likely(legs, meaning, roles, has_way_back)
            # Nothing goes from one customer to another, whichever is meant.
            legs = said or likely or (legs[:1] if starts == CUSTOMER else legs)
            if len(legs) > 1:
                unsure.append((positions[0], legs))
                legs = legs[:1]
        pieces += [(positions, leg) for leg in legs]
    if unsure and (question := _ask(part, meaning, roles, unsure)):
        return [question]
    if pieces:
        positions = np.concatenate([each for each, _ in pieces])
        order = np.argsort(positions, kind="stable")
        names = {
            end: pd.concat([_final_names(part.frame[end].iloc[each], leg[side], roles) for each, leg in pieces])
            for side, end in enumerate(ENDS)
        }
        part.take(positions[order])
        part.frame = part.frame.assign(**{end: names[end].iloc[order].array for end in ENDS})
    return []


def _final_names(cells: pd.Series, role: str, roles: SiteRoles) -> pd.Series:
    return cells.map({name: roles.final_name(name, role) for name in cells.dropna().unique()}).astype("str")


def _kinds(part: Part, meaning: Meaning, end: str, roles: SiteRoles) -> pd.Series:
    kinds, place = roles.kinds_in(part.frame[end]), meaning.position_of(ROLE_AT[end])
    if place is None:
        return kinds
    words = meaning.sheet.text(place).reindex(part.rows).fillna("")
    stated = words.map({word: role_heading(word) or name_key(word) for word in words.unique()}).to_numpy()
    return kinds.mask([role in own.split("\n") for role, own in zip(stated, kinds, strict=True)], stated)


def _likely(legs: list[Leg], meaning: Meaning, roles: SiteRoles, has_way_back: bool) -> list[Leg]:
    """Those along which anything can go. An end with no role is a group, which may hold any."""

    def fitting(test: Callable[[str, str], bool]) -> list[Leg]:
        sides = {leg: product(*([role] if role else roles.words for role in leg)) for leg in legs}
        return [leg for leg, pairs in sides.items() if any(test(*pair) for pair in pairs)]

    forward = fitting(is_forward)
    if "returns" not in roles.tables:
        return forward
    if speaks_of_returns(meaning) or "demand" not in roles.tables:
        return fitting(_is_reverse)
    direct = fitting(lambda start, end: start == CUSTOMER and is_forward(end, start))
    return [
        leg for leg in dict.fromkeys(forward + fitting(_is_reverse)) if not has_way_back or leg not in direct
    ] or direct


def _is_reverse(start: str, end: str) -> bool:
    if start == end or start == "disposal":
        return False
    return start == "repair" if end == CUSTOMER else start in (CUSTOMER, *REVERSE_ROLES) or end == "disposal"


def _ask(part: Part, meaning: Meaning, roles: SiteRoles, unsure: list[tuple[int, list[Leg]]]) -> Question | None:
    """With no pair of roles that fits all such rows, each gets an error instead."""
    assert meaning.shape is not None
    fitting = [leg for leg in unsure[0][1] if all(leg) and all(leg in legs for _, legs in unsure)]
    position, legs = unsure[0]
    side = 0 if len({start for start, _ in legs}) > 1 else 1
    name, own = part.frame[ENDS[side]].iloc[position], list(dict.fromkeys(leg[side] for leg in legs))
    if len(fitting) < 2:
        _refuse(part, position, ENDS[side], name, own, roles)
        return None
    answers = [
        Answer(
            f"From {roles.words[start]} to {roles.words[end]}",
            [holding(meaning, replace(meaning.shape, ends=(start, end)))],
        )
        for start, end in fitting
    ]
    text = (
        f'Several sites have the name "{name}". Between which roles do the lanes with such names run? If that differs '
        f'from row to row, write "{roles.final_name(name, own[0])}" and the like in the file.'
    )
    return Question(meaning, None, text, answers)
