"""A scenario's changes: read from the table `scenarios`, and checked against the base network's names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import pandas as pd

from clsc_core.network.data.flow_limits import NO_LIMIT
from clsc_core.network.names.periods import period_key
from clsc_core.network.names.vocabulary import Vocabulary
from clsc_core.tables.cells import header_key, name_key, parse_column
from clsc_core.tables.format import ADDRESS_COLUMNS, CUSTOMER, FREIGHT, SCENARIOS, SETTING_VALUES, TABLES
from clsc_core.tables.problems import Findings, Problem, suggestion
from clsc_core.tables.row_checks import SIZE_COLUMNS
from clsc_core.tables.schema import CellKind, Column
from clsc_core.wording import amount, capitalised, percent

# What the network with no scenario in force is called.
# Planners take "baseline" for today's network, so that word is left only where programs read it.
BASELINE, BASELINE_IN_FILES = "Base network", "Baseline"
FILTERS = ("site", "destination", "mode", "operation", "product", "component", "period", "stream", "option", "rule")
_SITE_KEYS = ("site", "customer", "origin", "role")
# The columns of limits that can differ from period to period.
LIMIT_VALUES = (*NO_LIMIT, "penalty")
_SUBJECTS = {
    ("demand", "quantity"): "demand",
    ("returns", "rate"): "return rate",
    ("returns", "collection_cost"): "collection cost",
    ("lanes", FREIGHT.name): "freight",
    ("lanes", "duty"): "duty",
    ("lanes", "lead_time"): "lead time in periods",
    ("lanes", "min_flow"): "minimum flow on lanes",
    ("lanes", "shipment_size"): "shipment size",
    ("lanes", "transit_days"): "transit days",
    ("sites", "status"): "status",
    ("sites", "option"): "option to run",
    ("sites", "needs"): "site needed",
    ("sites", "measure"): "measure of throughput",
    ("stock", "minimum"): "minimum stock",
    ("roles", "max_open"): "most sites open",
    ("options", "current"): "today's option",
    ("rates", "from_distance"): "start of the rates' distance bands",
    ("rates", "from_size"): "start of the rates' size bands",
    ("limits", "min"): "minimum amount",
    ("limits", "max"): "maximum amount",
    ("limits", "min_share"): "minimum share",
    ("limits", "max_share"): "maximum share",
    ("limits", "penalty"): "penalty for a miss",
    ("limits", "within_km"): "greatest distance that counts",
    ("limits", "within_days"): "most transit days that count",
    ("limits", "share_of"): "base of the share",
    ("limits", "each"): "end whose sites count one by one",
    **{("sites", name): name.replace("_", " ") for name in (*ADDRESS_COLUMNS, "single_outlet", "inventory_cost")},
    **{("products", name): name.replace("_", " ") for name in TABLES["products"].by_name},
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
    columns.pop("scaled_by", None)  # a record, which sets nothing
    return {FREIGHT.name: FREIGHT, **columns} if table == "lanes" else columns


def filter_keys(table: str, column: str | None = None) -> dict[str, str]:
    """The filters that a change of this table, or of this column of it, may use, each with the key that it narrows."""
    keys = ("rule", "period") if table == "limits" else TABLES[table].keys
    filters = {"site" if key in _SITE_KEYS else key: key for key in keys}
    barred = _barred_filters(table, column) if column else {}
    return {name: key for name, key in filters.items() if name in FILTERS and name not in barred}


def _barred_filters(table: str, column: str) -> dict[str, str]:
    """Those of the table's filters that this column cannot take, each with the reason."""
    if table == "sites" and column in (*SIZE_COLUMNS, *ADDRESS_COLUMNS, "role", "measure"):
        return {"period": f"A site has one {column} for all periods."}
    if table == "limits" and column not in LIMIT_VALUES:
        return {"period": f"A rule has one {column} for all its periods."}
    if table == "rates" and column in TABLES[table].keys:
        return dict.fromkeys(("site", "destination"), f"A rate's {column} can be changed only for a whole mode.")
    return {}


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
    # A rule is found by its name in the baseline, or by one that an earlier change gave it.
    rules = {rule: rule for rule in words.rules}
    for row, cells in rows.iterrows():
        # A row with only a name declares a scenario that has no changes yet.
        if cells[list(SCENARIOS.by_name)].count() == 1:
            continue
        if (change := _read_change(row, cells, replace(words, rules=tuple(rules)), findings)) is None:
            continue
        if "rule" in change.where:
            change = replace(change, where={**change.where, "rule": rules[change.where["rule"]]})
        if (change.table, change.column.name) == ("limits", "name"):
            _rename_rule(change, rules, findings)
        changes.append(change)
    return changes


def _rename_rule(change: Change, rules: dict[str, str], findings: Findings) -> None:
    name = _known(str(change.value), list(rules)) or str(change.value)
    if rules.setdefault(name, change.where["rule"]) != change.where["rule"]:
        findings.errors.append(change.problem("Another rule has this name. Choose a new one.", "value", name))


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
    elif pd.isna(cells["value"]) and (action != "set" or _needs_value(table, column)):
        refuse("value", f"Fill this cell. {SCENARIOS.by_name['value'].meaning}")

    takes = column if action == "set" else Column("value", CellKind.NUMBER, "")
    value = parse_column("scenarios", takes, pd.Series([cells["value"]], [row], "str", "value"), findings).iloc[0]
    where, keys, barred = {}, filter_keys(table), _barred_filters(table, column.name)
    for name, typed in cells[list(FILTERS)].dropna().items():
        if name in barred:
            refuse(name, f"{barred[name]} Empty this cell.")
        elif name not in keys:
            advice = "Empty this cell, and name the rule." if table == "limits" else "Empty this cell."
            lack = "are not found by" if name in TABLES[table].by_name else "have no"
            refuse(name, f"The rows of {table} {lack} {name}. {advice}")
        elif known := _known(typed, names_for(keys[name], words), name == "period"):
            where[keys[name]] = known
        else:
            refuse(name, f"The network has no such {name}. {suggestion(typed, names_for(keys[name], words))}")
    if (key := _needed_filter(table, column, value)) and pd.isna(cells[key]):
        refuse(key, f"Fill this cell. Only one {key} can be meant.")
    if action == "set" and pd.notna(value) and (names := value_names(table, column, words)) is not None:
        value = _known(value, names, column.kind is CellKind.PERIOD)
        if value is None:
            refuse("value", f"{_unknown_value(column)} {suggestion(cells['value'], names)}")
    if len(findings.errors) > errors_before:
        return None
    return Change(row, table, column, action, None if pd.isna(value) else value, where)


def _needs_value(table: str, column: Column) -> bool:
    is_vital = (table, column.name) in (("limits", "name"), ("options", "capacity"))
    return column.required or column.kind is CellKind.ROLE or is_vital


def _needed_filter(table: str, column: Column, value: object) -> str | None:
    if (table, column.name) == ("limits", "name"):
        return "rule"
    return "option" if (table, column.name, value) == ("options", "current", "yes") else None


def value_names(table: str, column: Column, words: Vocabulary) -> Sequence[str] | None:
    """The network's names to which a column can be set. None if its values are not names of the network."""
    if column.name == "needs":
        return list(compress(words.sites, ~words.has_role(CUSTOMER)))
    if column.name == "option":
        return words.options
    return {
        CellKind.SITE: words.places,
        CellKind.MODE: words.modes[1:],
        CellKind.PERIOD: words.periods,
        CellKind.PRODUCT: words.goods if table == "limits" else words.products,
    }.get(column.kind)


def _unknown_value(column: Column) -> str:
    if column.name == "needs":
        return "Name the one site that must be open: not a customer, a role or a group."
    nouns = {"origin": "site, role or group", "destination": "site, role or group", "returned_as": "product"}
    return f"The network has no such {nouns.get(column.name, column.name)}."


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


def change_sentence(cells: Mapping[str, str], subject: str | None = None) -> str:
    """A row of `scenarios` in words. `cells` holds those that are filled."""
    return f"{subject or _subject(cells)} {_deed(cells)}{_places(cells)}"


def change_subject(cells: Mapping[str, str], subject: str | None = None) -> str:
    """What a row of `scenarios` changes, and where."""
    return f"{subject or _subject(cells)}{_places(cells)}"


def is_in_percent(table: str, column: str) -> bool:
    """Whether sentences and charts give this column's values as percentages."""
    declared = _declared(table, column)
    return declared is not None and declared.unit == "fraction" and declared.since > 1


def _declared(table: str, column: str) -> Column | None:
    """None for a change that is wrong, which is put into words too."""
    return changeable_columns(table).get(header_key(column)) if table in TABLES else None


def _subject(cells: Mapping[str, str]) -> str:
    table, column = cells.get("table", "?"), cells.get("column", "?")
    words = column.replace("_", " ").replace("co2", "CO2")
    return capitalised(_SUBJECTS.get((table, column), words if table == "settings" else f"{words} in {table}"))


def _deed(cells: Mapping[str, str]) -> str:
    action, value = cells.get("action"), cells.get("value", "empty")
    table, column = cells.get("table", ""), cells.get("column", "")
    declared = _declared(table, column)
    try:
        number = float(value) if declared is None or declared.is_numeric else None
    except ValueError:
        number = None
    if number is None:
        return f"set to {value}" if action == "set" else f"{action or '?'} {value}"
    if action == "scale":
        return f"{'+' if number >= 1 else '−'}{percent(abs(round(number - 1, 12)))}"
    if is_in_percent(table, column):
        points = f"{100 * abs(number):,.10g}"
        size = f"{points} percentage point{'' if points == '1' else 's'}" if action == "add" else f"{points}%"
    else:
        is_short = round(number, 2) == number and abs(number) < 1000
        size = amount(abs(number)) if is_short else f"{abs(number):,.12g}"
        size += " km" if column in ("within_km", "from_distance") else ""
    if action == "add":
        return f"+{size}" if number >= 0 else f"−{size}"
    return f"set to −{size}" if number < 0 else f"set to {size}"


def _places(cells: Mapping[str, str]) -> str:
    leads = {name: f"{name} " for name in ("component", "period", "stream", "option", "rule")}
    leads |= {"site": "from " if cells.get("table") in ("lanes", "rates") else "", "destination": "to ", "mode": "by "}
    order = sorted(FILTERS, key=lambda name: name == "period")
    places = ", ".join(leads.get(name, "") + cells[name] for name in order if name in cells)
    return f" ({places})" if places else ""


def filled_cells(rows: pd.DataFrame) -> dict[int, dict[str, str]]:
    """For each row of `scenarios` that holds a change, its filled cells."""
    known = rows[[name for name in SCENARIOS.by_name if name in rows]]
    cells = {row: {name: cell for name, cell in each.items() if pd.notna(cell)} for row, each in known.iterrows()}
    return {row: each for row, each in cells.items() if len(each) > 1}
