"""Versions of the format: what an export states, and how what version 1 ignored is held back.

A held column or setting is marked in its name, so it can stand beside a live one, and needs no version to stay ignored.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from clsc_core.reading.vocabulary.headers import match_new_header
from clsc_core.tables.cells import clean_text, header_key, name_key
from clsc_core.tables.distinct import distinct
from clsc_core.tables.format import ADDRESS_COLUMNS, FORMAT_VERSION, SETTING_VALUES, TABLES, UNUSED_PREFIX
from clsc_core.tables.parse import with_setting
from clsc_core.tables.problems import Problem
from clsc_core.tables.schema import CellKind

Tables = Mapping[str, pd.DataFrame]

VERSION_SETTING = "format_version"
HOW_TO_USE = "To use it, set format_version to 2 in settings."
_SUFFIX = " (version 1)"
_NEW_SETTINGS = {name for name, each in SETTING_VALUES.items() if each.since > 1}


@dataclass(frozen=True)
class Held:
    """A column or a setting that version 1 ignored, and that version 2 would read."""

    table: str
    name: str  # as it was typed
    is_setting: bool = False

    @property
    def phrase(self) -> str:
        return f'the setting "{self.name}"' if self.is_setting else f'the column "{self.name}" of {self.table}'


def marked(name: str) -> str:
    return f"{UNUSED_PREFIX}{name}{_SUFFIX}"


def is_marked(name: str) -> bool:
    return name.startswith(UNUSED_PREFIX) and name.endswith(_SUFFIX)


def unmarked(name: str) -> str:
    return name.removeprefix(UNUSED_PREFIX).removesuffix(_SUFFIX) if is_marked(name) else name


def is_new_column(table: str, header: str) -> bool:
    """Whether version 2 gives a meaning to a header that version 1 does not know."""
    column = TABLES[table].by_name.get(header)
    if TABLES[table].since > 1 or (column and column.since == 1):
        return False
    return match_new_header(header, table) is not None


def is_new_setting(name: str) -> bool:
    return header_key(name) in _NEW_SETTINGS


def version_in(text: object) -> int | None:
    found = re.fullmatch(r"\s*(\d{1,9})([.,]0*)?\s*", str(text))
    return int(found[1]) if found else None


def stated_version(tables: Mapping[str, pd.DataFrame | None]) -> int | None:
    return version_in(_settings(tables.get("settings")).get(VERSION_SETTING))


def _settings(frame: pd.DataFrame | None) -> dict[str, str]:
    """Those that have a value."""
    if frame is None or not {"setting", "value"} <= set(frame):
        return {}
    rows = frame[["setting", "value"]].dropna()
    return {header_key(str(name)): str(value) for name, value in rows.to_numpy()}


def with_settings_renamed(frame: pd.DataFrame, rename: Callable[[str], str]) -> pd.DataFrame:
    """An empty setting says nothing under any name, so it keeps its own."""
    if not {"setting", "value"} <= set(frame):
        return frame
    names = clean_text(frame["setting"])
    renamed = names.map(rename, na_action="ignore").astype("str")
    return frame.assign(setting=renamed.where(frame["value"].notna(), names))


def held_back(tables: Tables) -> dict[str, pd.DataFrame]:
    """If they state version 1, with a mark on each column and setting that only version 2 would read."""
    if stated_version(tables) != 1:
        return dict(tables)
    result = {}
    for table, frame in tables.items():
        result[table] = frame.rename(columns={name: marked(name) for name in frame if is_new_column(table, name)})
    if "settings" in result:
        result["settings"] = with_settings_renamed(
            result["settings"], lambda name: marked(name) if is_new_setting(name) else name
        )
    return result


def held_in(tables: Mapping[str, pd.DataFrame | None]) -> list[Held]:
    found = []
    for table, frame in tables.items():
        if frame is not None:
            found += [Held(table, unmarked(name)) for name in frame if is_marked(name)]
            if table == "settings" and "setting" in frame:
                names = clean_text(frame["setting"]).dropna()
                found += [Held(table, unmarked(name), is_setting=True) for name in names if is_marked(name)]
    return sorted(found, key=lambda each: list(TABLES).index(each.table))


def held_notices(tables: Mapping[str, pd.DataFrame | None], version: int | None) -> Iterator[Problem]:
    for held in held_in(tables):
        how = HOW_TO_USE
        if version != 1:
            how = "To use it, press its button on the Networks page, or take the mark off its name in an export."
        kind = "setting" if held.is_setting else "column"
        text = f"This {kind} was ignored in version 1 of the format, and stays ignored. {how}"
        if held.is_setting:
            yield Problem(text, held.table, column="setting", value=held.name)
        else:
            yield Problem(text, held.table, column=held.name)


def without_version(tables: Tables) -> dict[str, pd.DataFrame]:
    """What is held back must be marked. A version that is not known stays, and gets its error."""
    return _stating(tables, None) if stated_version(tables) in (1, FORMAT_VERSION) else dict(tables)


def for_export(tables: Tables) -> dict[str, pd.DataFrame]:
    """With the oldest version that gives them their meaning, if one has to be stated.

    What is held back must be marked. Under version 1 it gets its own name again.
    """
    version = stated_version(tables)
    if version not in (1, FORMAT_VERSION) and VERSION_SETTING in _settings(tables.get("settings")):
        return dict(tables)
    if needs_version_2(tables):
        return _stating(tables, FORMAT_VERSION)
    has_places = "sites" in tables and _has_any(tables["sites"], ADDRESS_COLUMNS)
    if has_places or not (version == 1 or held_in(tables)):
        return dict(tables) if version is None else _stating(tables, None)
    return _stating({table: _with_own_names(table, frame) for table, frame in tables.items()}, 1)


def _with_own_names(table: str, frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.rename(columns={name: unmarked(name) for name in frame if unmarked(name) not in frame})
    return with_settings_renamed(frame, unmarked) if table == "settings" else frame


def _stating(tables: Tables, version: int | None) -> dict[str, pd.DataFrame]:
    value = None if version is None else str(version)
    settings = with_setting(tables.get("settings"), VERSION_SETTING, value).reset_index(drop=True)
    result = {**tables, "settings": settings}
    return {name: result[name] for name in TABLES if name in result and (name != "settings" or len(settings))}


def _has_any(frame: pd.DataFrame, names: tuple[str, ...]) -> bool:
    return any(frame[name].notna().any() for name in names if name in frame)


def needs_version_2(tables: Tables) -> bool:
    """Whether a program that knows only version 1 would give another answer."""
    tables = {name: frame for name, frame in tables.items() if len(frame)}
    for name, frame in tables.items():
        new = tuple(each.name for each in TABLES[name].columns if each.since > 1 and each.name not in ADDRESS_COLUMNS)
        if _has_any(frame, new):
            return True
    return (
        bool(_NEW_SETTINGS & set(_settings(tables.get("settings"))))
        or ("returns" in tables and "demand" not in tables)
        or _changes_something_new(tables.get("scenarios", pd.DataFrame()))
        or _names_a_country(tables)
    )


def _changes_something_new(scenarios: pd.DataFrame) -> bool:
    changes = scenarios.reindex(columns=["table", "column"]).astype("str").fillna("").drop_duplicates()
    for table, name in (map(header_key, row) for row in changes.to_numpy()):
        declared = TABLES.get(table, TABLES["settings"])
        columns = SETTING_VALUES if declared.name == "settings" else declared.by_name
        if declared.since > 1 or (name in columns and columns[name].since > 1):
            return True
    return False


def _names_a_country(tables: Tables) -> bool:
    sites = tables.get("sites", pd.DataFrame())
    if not _has_any(sites, ("country",)):
        return False
    declared = sites.reindex(columns=["site", "role", "country"]).astype("str").dropna(subset="role")
    own = {name_key(name) for column in ("site", "role") for name in declared[column].dropna().unique()}
    countries = set(map(name_key, declared["country"].dropna().unique()))
    for table, frame in tables.items():
        for column in TABLES[table].columns:
            if column.kind in (CellKind.SITE, CellKind.ROLE) and column.name in frame:
                others = (name for name in distinct(clean_text(frame[column.name])) if name_key(name) not in own)
                if any({name_key(name), name_key(name.casefold().partition(" in ")[2])} & countries for name in others):
                    return True
    return False
