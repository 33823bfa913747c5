"""Which way the lanes of a matrix lead, and those of a list that is headed by roles."""

from collections.abc import Sequence

import pandas as pd

from clsc_core.reading.inference.site_roles import (
    OTHER_END,
    REVERSE_ROLES,
    SiteRoles,
    is_forward,
    lanes_among,
    speaks_of_returns,
    step_of,
)
from clsc_core.reading.recognition.matrices import captions_of
from clsc_core.reading.recognition.meaning import Meaning, meaning_with
from clsc_core.reading.recognition.questions import Answer, Question, change_at
from clsc_core.reading.recognition.role_words import ends_by_role
from clsc_core.reading.rows.parts import Part
from clsc_core.tables.format import CUSTOMER, ENDS
from clsc_core.tables.words import words_in

_TURNED = OTHER_END | {f"{end} across": f"{other} across" for end, other in OTHER_END.items()}
_DELIVERY_WORDS = ("deliver", "outbound", "forward", "production", "manufactur")
Legs = set[tuple[str, str]]


def settle_directions(parts: Sequence[Part], meanings: Sequence[Meaning], roles: SiteRoles) -> list[Question]:
    lanes = [(part, meaning_with(part.grid, meanings)) for part in lanes_among(parts)]
    # Distances follow the lanes that they serve.
    undecided = sorted((each for each in lanes if _may_turn(*each)), key=lambda each: each[0].only_annotates)
    if not undecided:
        return []
    legs = {id(part): legs_of(part, meaning, roles) for part, meaning in lanes}
    typed, questions = dict(legs), []
    for part, meaning in undecided:
        own = legs[id(part)]
        makers = [each for each, _ in lanes if each is not part and not each.only_annotates]
        others = {leg for each in makers for leg in (legs if part.only_annotates else typed)[id(each)]}
        verdict = _is_turned(part, meaning, own, others, roles)
        if verdict is None:
            questions.append(_ask(meaning))
        elif verdict:
            _turn(part, meaning)
            legs[id(part)] = {(end, start) for start, end in own}
    return questions


def _may_turn(part: Part, meaning: Meaning) -> bool:
    is_said = any(use.is_chosen and (use.means in ENDS or use.means == "origin across") for use in meaning.uses)
    if is_said or part.spread:
        return not is_said
    words = {word for end in ENDS for word in words_in(part.headers.get(end, ""))}
    return bool(ends_by_role(meaning.sheet)) and not words & {"from", "to"}


def legs_of(part: Part, meaning: Meaning, roles: SiteRoles) -> Legs:
    """The pairs of roles that its rows may join."""
    origins, destinations = roles.at_ends(part, meaning)
    if not part.spread and not (origins and destinations):
        kinds = pd.DataFrame({end: roles.kinds_in(part.frame[end]) for end in ENDS}).drop_duplicates()
        pairs = [(starts, stops) for starts, stops in kinds.to_numpy() if starts and stops]
        return {(start, stop) for starts, stops in pairs for start in starts.split("\n") for stop in stops.split("\n")}
    origins, destinations = (
        common or [role for name in part.frame[end].dropna().unique() for role in roles.roles_of(name)]
        for end, common in zip(ENDS, (origins, destinations), strict=True)
    )
    return {(start, end) for start in set(origins) for end in set(destinations) if start != end}


def _is_turned(part: Part, meaning: Meaning, own: Legs, others: Legs, roles: SiteRoles) -> bool | None:
    """None if both ways make sense."""
    has_returns = "returns" in roles.tables
    starts = {start for start, _ in own}
    if not own or (part.only_annotates and own & others):
        return False
    if has_returns and speaks_of_returns(meaning) and {end for _, end in own} == {CUSTOMER} and "repair" not in starts:
        return True
    is_fed = any(end in starts and is_forward(start, end) for start, end in others)
    if all(start in REVERSE_ROLES and start != "repair" and end == CUSTOMER for start, end in own):
        return has_returns and not is_fed
    if not all(is_forward(end, start) and step_of(end) < step_of(start) for start, end in own):
        return False
    if part.only_annotates and others:
        return any((end, start) in others for start, end in own)
    if has_returns and (speaks_of_returns(meaning) or "demand" not in roles.tables):
        return False
    if CUSTOMER not in starts:
        return not is_fed and "operations" not in roles.tables
    if not has_returns or not is_fed or _speaks_of_deliveries(meaning):
        return True
    # Goods reach these customers already. If their returns have a way too, the matrix may be either.
    is_from = "from" in words_in(meaning.sheet.headers[0])[:1]
    return None if not is_from and any(start == CUSTOMER for start, _ in others) else False


def _speaks_of_deliveries(meaning: Meaning) -> bool:
    return any(word.startswith(_DELIVERY_WORDS) for caption in captions_of(meaning.sheet) for word in words_in(caption))


def _turn(part: Part, meaning: Meaning) -> None:
    part.frame = part.frame.rename(columns=OTHER_END)
    part.frame = part.frame[[*ENDS, *(name for name in part.frame if name not in ENDS)]]
    part.headers = {OTHER_END.get(name, name): header for name, header in part.headers.items()}
    part.spread = tuple(OTHER_END.get(name, name) for name in part.spread)
    for use in meaning.uses:
        use.means = _TURNED.get(use.means, use.means)


def _ask(meaning: Meaning) -> Question:
    ends = {place: use.means for place, use in enumerate(meaning.uses) if use.means in ENDS}
    answers = [
        Answer("Deliveries to the customers", [change_at(meaning, at, OTHER_END[end]) for at, end in ends.items()]),
        Answer("Returns from the customers", [change_at(meaning, at, end) for at, end in ends.items()]),
    ]
    return Question(meaning, None, "It names the customers first, and goods go both ways. What does it price?", answers)
