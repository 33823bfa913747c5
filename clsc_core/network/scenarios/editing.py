"""Edits to the table `scenarios`. Each returns a new table."""

from collections.abc import Mapping, Sequence

import pandas as pd

from clsc_core.network.scenarios.changes import BASELINE, BASELINE_IN_FILES, rows_of, scenario_names
from clsc_core.tables.cells import name_key
from clsc_core.tables.editing import in_full, with_cells
from clsc_core.tables.problems import InputError


def _free_name(scenarios: pd.DataFrame, name: str) -> str:
    if not (name := name.strip()):
        raise InputError("Give the scenario a name.")
    if name_key(name) in map(name_key, (BASELINE, BASELINE_IN_FILES, *scenario_names(scenarios))):
        raise InputError(f'The name "{name}" is taken. Choose another.')
    return name


def with_scenario_added(table: pd.DataFrame, name: str, copy_of: str | None = None) -> pd.DataFrame:
    scenarios = in_full("scenarios", table)
    rows = pd.DataFrame(index=[0]) if copy_of is None else rows_of(scenarios, copy_of)
    added = in_full("scenarios", rows.assign(scenario=_free_name(scenarios, name)))
    return pd.concat([scenarios, added], ignore_index=True)


def with_scenario_renamed(table: pd.DataFrame, old: str, new: str) -> pd.DataFrame:
    rows = rows_of(table, old).index
    name = _free_name(table.drop(index=rows), new)
    return with_cells("scenarios", table, {row: {"scenario": name} for row in rows})


def with_names_swapped(table: pd.DataFrame, one: str, other: str) -> pd.DataFrame:
    """If no scenario is called `other`, it is a rename."""
    names = table["scenario"].copy()
    names[rows_of(table, other).index] = one
    names[rows_of(table, one).index] = other
    return table.assign(scenario=names)


def without_scenario(table: pd.DataFrame, name: str) -> pd.DataFrame:
    return with_cells("scenarios", table, {}, deleted=list(rows_of(table, name).index))


def with_changes(table: pd.DataFrame, name: str, changes: Sequence[Mapping[str, str]]) -> pd.DataFrame:
    """The changes go after the scenario's last one, in place of its row with only a name."""
    rows = rows_of(table, name)
    result = with_cells("scenarios", table, {}, [{"scenario": name, **change} for change in changes])
    end = rows.index.max() + 1 if len(rows) else len(table)
    order = [*range(end), *range(len(table), len(result)), *range(end, len(table))]
    return result.loc[order].drop(index=rows.index[rows.count(axis=1) == 1]).reset_index(drop=True)


def without_changes(table: pd.DataFrame, name: str, rows: Sequence[int]) -> pd.DataFrame:
    """A scenario that loses its last change keeps a row with its name."""
    if len(rows_of(table, name)) > len(rows):
        return with_cells("scenarios", table, {}, deleted=rows)
    return with_cells("scenarios", table, {rows[0]: dict.fromkeys(table) | {"scenario": name}}, deleted=rows[1:])
