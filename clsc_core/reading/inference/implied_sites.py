"""Where no file lists the facilities, a matrix or a file of their figures names them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from clsc_core.reading.inference.site_roles import OTHER_END, lanes_among
from clsc_core.reading.recognition.meaning import ACROSS, Meaning, meaning_with
from clsc_core.reading.recognition.names import are_mostly_in, keys_in
from clsc_core.reading.recognition.questions import Answer, MappingChange, Question, holding
from clsc_core.reading.recognition.role_words import role_heading
from clsc_core.reading.rows.parts import Part
from clsc_core.reading.rows.totals import is_total
from clsc_core.tables.cells import name_key
from clsc_core.tables.format import CUSTOMER, ENDS
from clsc_core.tables.roles import family_of
from clsc_core.wording import listing


def add_implied_sites(parts: list[Part], meanings: Sequence[Meaning], kept: Mapping[str, pd.DataFrame]) -> list[Part]:
    sites, lanes = [part for part in parts if part.table == "sites"], lanes_among(parts)
    if "sites" in kept or any("role" in part.frame and part.role != CUSTOMER for part in sites):
        return parts
    # What takes the returns could be a plant, a repair shop or a landfill.
    if "returns" in kept or any(part.table == "returns" for part in parts):
        return parts
    if not any(part.spread for part in lanes) and not any(part.only_figures for part in sites):
        return parts
    wanting = [part.frame["customer"] for part in parts if part.table == "demand" and "customer" in part.frame]
    wanting += [part.frame["site"] for part in sites if part.role and "site" in part.frame]
    customers = {key for names in wanting for key in keys_in(names, sampled=False)}
    sides = _sending_sides(lanes, customers, meanings)
    senders = {key for part, end in sides for key in _keys(part, end)}
    receivers = {key for part, end in sides for key in _keys(part, OTHER_END[end])} - customers
    headed = {
        key: role_heading(part.headers["site"])
        for part in sites
        if not part.role and "site" in part.frame
        for key in keys_in(part.frame["site"], sampled=False)
    }
    added = []
    for part, end in sides:
        names = part.frame[end]
        keys = names.map(name_key, na_action="ignore")
        is_site = ~names.map(lambda name: is_total(name) or bool(family_of(name)), na_action="ignore").eq(True)
        once = (keys.isin(senders) & ~keys.duplicated() & is_site).to_numpy()
        senders -= set(keys[once])
        meaning = meaning_with(part.grid, meanings)
        hint = None if end in part.spread else meaning.role_down or role_heading(part.headers.get(end, ""))
        roles = [_role(key in receivers, headed.get(key) or hint) for key in keys[once]]
        if roles:
            frame = pd.DataFrame({"site": names[once].array, "role": pd.array(roles, "str")})
            added.append(Part("sites", part.grid, frame, part.rows[once], {"site": part.headers.get(end, "")}))
            for role, own in frame.groupby("role", sort=False)["site"]:
                text = f"No file lists these sites, so they get the role {role}: {listing(own.tolist())}."
                part.grid.findings.notices.append(part.grid.problem(text))
    return [*added, *parts]


def _role(receives: bool, hint: str | None) -> str:
    if hint in (None, CUSTOMER) or (receives and hint == "supplier"):
        return "warehouse" if receives else "plant"
    return str(hint)


def _keys(part: Part, end: str) -> set[str]:
    return keys_in(part.frame[end], sampled=False)


def _sending_sides(lanes: list[Part], customers: set[str], meanings: Sequence[Meaning]) -> list[tuple[Part, str]]:
    """From the customers upstream: of each file, the end that lies opposite the names that are known so far."""
    sides: list[tuple[Part, str]] = []
    known, waiting = customers, lanes
    while True:
        found = [(part, end) for part in waiting if (end := _far_end(part, meaning_with(part.grid, meanings), known))]
        if not found:
            return sides
        sides += found
        known = {key for part, end in found for key in _keys(part, end)}
        waiting = [part for part in waiting if not any(part is done for done, _ in found)]


def _far_end(part: Part, meaning: Meaning, known: set[str]) -> str | None:
    keys = {end: _keys(part, end) for end in ENDS}
    shares = {end: len(own & known) / max(len(own), 1) for end, own in keys.items()}
    far = "destination" if shares["origin"] > shares["destination"] else "origin"
    if part.spread and meaning.role_down == CUSTOMER:
        far = part.spread[0]
    near = OTHER_END[far]
    # Sites that pass goods on stand at both ends.
    return far if shares[near] and are_mostly_in(keys[near], known | keys[far]) else None


def ask_about_unpriced(parts: Sequence[Part], meanings: Sequence[Meaning]) -> list[Question]:
    """A matrix of distances that is all there is, as in a textbook, would give a plan with free transport."""
    lanes = lanes_among(parts)
    is_priced = any(part.table in ("modes", "rates") for part in parts) or any(
        not part.only_annotates for part in lanes
    )
    implying = [
        part
        for part in lanes
        if part.spread and any(each.table == "sites" and each.grid is part.grid for each in parts)
    ]
    if is_priced or not implying:
        return []
    matrices = [meaning_with(part.grid, meanings) for part in lanes if part.spread]
    answers = []
    for text, blank in (
        ("A unit costs as much as the distance", ""),
        ("The distance times a rate", "the cost of carrying one unit over a distance of 1"),
    ):
        changes = []
        for meaning in matrices:
            assert meaning.shape is not None
            header, use = next(
                each for each in zip(meaning.sheet.headers, meaning.uses, strict=True) if each[1].means in ACROSS
            )
            changes += [
                holding(meaning, replace(meaning.shape, measure="unit_cost")),
                MappingChange(meaning, header, use.means, 1.0, blank),
            ]
        answers.append(Answer(text, changes))
    return [
        Question(matrices[0], None, "It gives distances, but no file gives a cost of transport. What is that?", answers)
    ]
