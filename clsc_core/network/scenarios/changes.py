"""A scenario's changes: read from the table `scenarios`, and checked against the base network's names."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from clsc_core.network.names.periods import period_key
from clsc_core.network.names.vocabulary import Vocabulary
from clsc_core.tables.cells import header_key, name_key, parse_column
from clsc_core.tables.format import FREIGHT, SCENARIOS, SETTING_VALUES, TABLES
from clsc_core.tables.problems import Findings, Problem, suggestion
from clsc_core.tables.row_checks import SIZE_COLUMNS
from clsc_core.tables.schema import CellKind, Column
from clsc_core.wording import amount, capitalised, percent

# What the network with no scenario in force is called.
BASELINE = "Baseline"
FILTERS = ("site", "destination", "mode", "operation", "product", "component", "period", "stream", "option", "rule")
_SITE_KEYS = ("site", "customer", "origin", "role")
_SUBJECTS = {
    ("demand", "quantity"): "demand",
    ("returns", "rate"): "return rate",
    ("lanes", FREIGHT.name): "freight",
    ("sites", "status"): "status",
    ("roles", "max_open"): "most sites open",
}
_FIXED_SETTINGS = ("format_version", "scenario")


@dataclass(frozen=True, eq=False)
class Change:
    row: int
    table: str
    column: Column
    action: str
    value: float | str | None  # None sets what an empty cell means
    where: Mapping[str, str]  # a name for some of the table's keys

    def problem(self, message: str, column: str | None = None, value: str | None = None) -> Problem:
        return Problem(message, "scenarios", self.row, column, value)


def changeable_columns(table: str) -> dict[str, Column]:
    """All but the names that say what a row is about."""
    if table == "settings":
        return {name: column for name, column in SETTING_VALUES.items() if name not in _FIXED_SETTINGS}
    keys = TABLES[table].keys
    columns = {each.name: each for each in TABLES[table].columns if each.is_numeric or each.name not in keys}
    return {FREIGHT.name: FREIGHT, **columns} if table == "lanes" else columns


def filter_keys(table: str) -> dict[str, str]:
    """The filters that a change of this table may use, each with the key that it narrows."""
    keys = ("rule", "period") if table == "limits" else TABLES[table].keys
    filters = {"site" if key in _SITE_KEYS else key: key for key in keys}
    return {name: key for name, key in filters.items() if name in FILTERS}


def scenario_names(scenarios: pd.DataFrame) -> tuple[str, ...]:
    names = scenarios["scenario"].dropna()
    return tuple(names[~names.map(name_key).duplicated()])


def rows_of(scenarios: pd.DataFrame, name: str) -> pd.DataFrame:
    return scenarios[scenarios["scenario"].map(name_key, na_action="ignore") == name_key(name)]


def read_changes(scenarios: pd.DataFrame, name: str, words: Vocabulary, findings: Findings) -> list[Change]:
    rows = rows_of(scenarios, name)
    if rows.empty:
        findings.errors.add(f'There is no scenario "{name}". {suggestion(name, scenario_names(scenarios))}')
    changes = []
    for row, cells in rows.iterrows():
        # A row with only a name declares a scenario that has no changes yet.
        if cells[list(SCENARIOS.by_name)].count() > 1 and (change := _read_change(row, cells, words, findings)):
            changes.append(change)
    return changes


def _read_change(row: int, cells: pd.Series, words: Vocabulary, findings: Findings) -> Change | None:
    def refuse(column: str, message: str) -> None:
        value = None if pd.isna(cells[column]) else cells[column]
        findings.errors.append(Problem(message, "scenarios", row, column, value))

    errors_before = len(findings.errors)
    for needed in ("table", "column", "action"):
        if pd.isna(cells[needed]):
            refuse(needed, f"Fill this cell. {SCENARIOS.by_name[needed].meaning}")
    if len(findings.errors) > errors_before:
        return None
    table, action = cells["table"], cells["action"]
    columns = changeable_columns(table)
    column = columns.get(header_key(cells["column"]))
    if column is None:
        refuse("column", f"A scenario can change no such column of {table}. {suggestion(cells['column'], columns)}")
        return None
    if column is FREIGHT and action != "scale":
        refuse("action", "Freight can only be scaled. To set a rate or add to it, change unit_cost or cost_per_km.")
    elif action != "set" and not column.is_numeric:
        refuse("action", f"{column.name} is not a number, so it can only be set.")
    elif pd.isna(cells["value"]) and (action != "set" or column.required or column.kind is CellKind.ROLE):
        refuse("value", f"Fill this cell. {SCENARIOS.by_name['value'].meaning}")
    if column.name in (*SIZE_COLUMNS, "role") and pd.notna(cells["period"]):
        refuse("period", f"A site has one {column.name} for all periods. Empty this cell.")

    takes = column if action == "set" else Column("value", CellKind.NUMBER, "")
    value = parse_column("scenarios", takes, pd.Series([cells["value"]], [row], "str", "value"), findings).iloc[0]
    where, keys = {}, filter_keys(table)
    for name, typed in cells[list(FILTERS)].dropna().items():
        if name not in keys:
            refuse(name, f"The rows of {table} have no {name}. Empty this cell.")
        elif known := _known(typed, names_for(keys[name], words), name == "period"):
            where[keys[name]] = known
        else:
            refuse(name, f"The network has no such {name}. {suggestion(typed, names_for(keys[name], words))}")
    if column.kind is CellKind.PRODUCT and pd.notna(value) and not (value := _known(value, words.products)):
        refuse("value", f"The network has no such product. {suggestion(cells['value'], words.products)}")
    if len(findings.errors) > errors_before:
        return None
    return Change(row, table, column, action, None if pd.isna(value) else value, where)


def names_for(key: str, words: Vocabulary) -> tuple[str, ...]:
    """The names that a key of a table takes, in the order of their positions."""
    return {
        "role": words.roles + words.site_groups,
        "mode": words.modes,
        "operation": SCENARIOS.by_name["operation"].choices,
        "product": words.goods,
        "component": words.goods,
        "period": words.periods,
        "stream": words.streams,
        "option": words.options,
        "rule": words.rules,
    }.get(key, words.places)


def _known(typed: str, names: Sequence[str], is_period: bool = False) -> str | None:
    if typed in names:
        return typed
    key = period_key if is_period else name_key
    return next((name for name in names if key(name) == key(typed)), None)


def change_sentence(cells: Mapping[str, str]) -> str:
    """A row of `scenarios` in words. `cells` holds those that are filled."""
    table, column = cells.get("table", "?"), cells.get("column", "?").replace("_", " ").replace("co2", "CO2")
    subject = _SUBJECTS.get((table, column), column if table == "settings" else f"{column} in {table}")
    places = ", ".join(_places(cells))
    return f"{capitalised(subject)} {_deed(cells)}" + (f" ({places})" if places else "")


def _deed(cells: Mapping[str, str]) -> str:
    action, value = cells.get("action"), cells.get("value", "empty")
    try:
        number = float(value)
    except ValueError:
        return f"set to {value}" if action == "set" else f"{action or '?'} {value}"
    if action == "scale":
        return f"{'+' if number >= 1 else '−'}{percent(abs(round(number - 1, 12)))}"
    is_short = round(number, 2) == number and abs(number) < 1000
    size = amount(abs(number)) if is_short else f"{abs(number):,.12g}"
    if action == "add":
        return f"+{size}" if number >= 0 else f"−{size}"
    return f"set to −{size}" if number < 0 else f"set to {size}"


def _places(cells: Mapping[str, str]) -> Iterator[str]:
    at = "from " if cells.get("table") == "lanes" else ""
    leads = {"site": at, "destination": "to ", "mode": "by ", "component": "component ", "period": "period "}
    return (leads.get(name, "") + cells[name] for name in FILTERS if name in cells)


def filled_cells(rows: pd.DataFrame) -> dict[int, dict[str, str]]:
    """For each row of `scenarios` that holds a change, its filled cells."""
    known = rows[[name for name in SCENARIOS.by_name if name in rows]]
    cells = {row: {name: cell for name, cell in each.items() if pd.notna(cell)} for row, each in known.iterrows()}
    return {row: each for row, each in cells.items() if len(each) > 1}
