"""Which version of the format each sheet is read in."""

from collections.abc import Mapping, Sequence

import pandas as pd

from clsc_core.reading.files.choices import Choices
from clsc_core.reading.recognition.meaning import Meaning, Rank, Shape, matches_of
from clsc_core.reading.recognition.new_tables import new_tables_in
from clsc_core.reading.recognition.tables import set_aside
from clsc_core.reading.vocabulary.versions import HOW_TO_USE, VERSION_SETTING, held_in, version_in
from clsc_core.tables.cells import header_key
from clsc_core.tables.format import FORMAT_VERSION, TABLES, UNUSED_PREFIX
from clsc_core.tables.problems import Findings

_COSTLESS = {"products", "history"}  # by themselves they change no optimised plan


def version_stated_in(meanings: Sequence[Meaning]) -> int | None:
    for meaning in (each for each in meanings if each.shape == Shape("settings")):
        sheet, chosen = meaning.sheet, meaning.choice.columns if meaning.choice else {}
        matches = zip(sheet.headers, matches_of(sheet, Shape("settings")), strict=True)
        means = [chosen[header].means if header in chosen else match and match.column for header, match in matches]
        if "setting" in means and "value" in means:
            names = sheet.text(means.index("setting")).map(header_key, na_action="ignore")
            for value in sheet.text(means.index("value"))[names == VERSION_SETTING].dropna():
                return version_in(value)
    return None


def follows_version_1(stated: int | None, choices: Choices) -> bool:
    return not choices.wakes_ignored and (stated == 1 or (stated is None and choices.joins_version_1))


def take_new_tables(
    meanings: Sequence[Meaning],
    stated: int | None,
    choices: Choices,
    kept: Mapping[str, pd.DataFrame],
    findings: Findings,
) -> list[str]:
    """`meanings` are those of version 1. Returns the labels of the sheets that are held back."""
    is_asked = choices.wakes_ignored or (stated or 0) > 1
    is_old = follows_version_1(stated, choices)
    for meaning in meanings:
        meaning.sheet.version = FORMAT_VERSION
    found = new_tables_in(meanings, kept)
    # A table that is uploaded into an old network by itself is meant to count.
    is_alone = all(any(each is new for new, _, _ in found) for each in meanings if each.shape)
    held = []
    for meaning, shape, rank in found:
        if not is_old or (stated is None and (is_alone or shape.table in kept)):
            meaning.shape, meaning.rank, meaning.is_new = shape, rank, True
        elif meaning.shape is None:
            how = HOW_TO_USE if stated else "To use it, upload it by itself."
            set_aside(
                meaning, f"version 1 of the format, which the network follows, has no such table. {how}", findings
            )
            held.append(meaning.label)
    for meaning in meanings:
        table = meaning.shape.table if meaning.shape else ""
        if table and TABLES[table].since > 1:
            continue
        if stated == 1 and is_old:
            meaning.sheet.version = 1
        elif table in kept and not is_asked:
            meaning.sheet.held = _ignored_in(table, kept[table], is_old)
    return held


def _ignored_in(table: str, frame: pd.DataFrame, is_old: bool) -> frozenset[str]:
    """What the table that is being replaced held back. In an old network, also what its upload had left out."""
    names = [each.name for each in held_in({table: frame})]
    names += [name.removeprefix(UNUSED_PREFIX) for name in frame if is_old and name.startswith(UNUSED_PREFIX)]
    return frozenset(map(header_key, names))


def follows_version_2(meanings: Sequence[Meaning], stated: int | None, kept: Mapping[str, pd.DataFrame]) -> bool:
    """Whether the files show that they were written for it."""
    tables = [each.shape.table for each in meanings if each.shape and each.rank is Rank.BY_OWN_NAME]
    has_own = "lead_time" in kept.get("lanes", ())
    return (stated or 0) > 1 or has_own or any(TABLES[table].since > 1 for table in set(tables) - _COSTLESS)
