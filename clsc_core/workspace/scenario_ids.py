"""A scenario's identity, which ties its runs and studies to it whatever it is called."""

import uuid
from collections import Counter
from collections.abc import Mapping

import pandas as pd

from clsc_core.network.scenarios.changes import scenario_names
from clsc_core.tables.cells import name_key

# Each scenario's name, and its id.
ScenarioIds = Mapping[str, str]


def ids_after_edit(ids: ScenarioIds, before: pd.DataFrame, after: pd.DataFrame) -> dict[str, str]:
    """`ids` are those of the table `before`. A scenario is known by its changes if renamed, and else by its name."""
    old, new = _changes_by_name(before), _changes_by_name(after)
    renames = _renames(old, new)
    renamed = {new_name: ids[name] for name, new_name in renames.items() if name in ids}
    by_key = {name_key(name): each for name, each in ids.items() if name not in renames}
    return {name: renamed.get(name) or by_key.get(name_key(name)) or uuid.uuid4().hex for name in new}


def name_today(ids: ScenarioIds, scenario_id: str | None) -> str | None:
    """None if it has been deleted."""
    return next((name for name, each in ids.items() if each == scenario_id), None)


def as_deleted(name: str) -> str:
    """So that it is not taken for a later scenario of that name."""
    return f"{name} (deleted)"


def _changes_by_name(table: pd.DataFrame) -> dict[str, tuple]:
    if "scenario" not in table:
        return {}
    changes: dict[str, list[frozenset]] = {name_key(name): [] for name in scenario_names(table)}
    for row in table.dropna(subset="scenario").to_dict("records"):
        name = row.pop("scenario")
        if cells := frozenset((column, cell) for column, cell in row.items() if pd.notna(cell)):
            changes[name_key(name)].append(cells)
    return {name: tuple(changes[name_key(name)]) for name in scenario_names(table)}


def _renames(old: Mapping[str, tuple], new: Mapping[str, tuple]) -> dict[str, str]:
    left = {name: changes for name, changes in old.items() if new.get(name) != changes}
    came = {name: changes for name, changes in new.items() if old.get(name) != changes}
    times_left, times_came = Counter(left.values()), Counter(came.values())
    name_for = {changes: name for name, changes in came.items()}
    moves = {name: name_for[each] for name, each in left.items() if times_left[each] == times_came[each] == 1}
    # Where both names stay and are not swapped, one scenario was only edited to be as the other had been.
    return {name: to for name, to in moves.items() if name not in new or to not in old or to in moves}
