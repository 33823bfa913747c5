"""Tables in the format's own words to typed tables."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from clsc_core.tables.cells import clean_names, clean_text, header_key, parse_column
from clsc_core.tables.format import FORMAT_VERSION, SETTING_VALUES, TABLES, UNUSED_PREFIX
from clsc_core.tables.problems import Findings, Problem, nearest, suggestion
from clsc_core.tables.schema import Table
from clsc_core.wording import listing

# Every declared table with every declared column (floats or text), indexed by spreadsheet row.
Frames = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Settings:
    name: str | None
    currency: str | None
    unit: str | None
    periods: float | None
    circuity: float
    co2_price: float
    co2_cap: float
    confidence: float
    spread_weight: float
    shortfall_penalty: float
    discount_rate: float
    period_days: float | None
    carrying_rate: float
    co2_unit: str | None
    scenario: str | None
    format_version: float


def parse_tables(given: Mapping[str, pd.DataFrame | None], findings: Findings, needs_lanes: bool = True) -> Frames:
    """Type every table. None stands for one that could not be read, which is reported already."""
    frames = {}
    for name, table in TABLES.items():
        frame = given.get(name)
        errors_before = len(findings.errors)
        frames[name] = _no_rows(name).copy(deep=False) if frame is None else _parse_table(table, frame, findings)
        if (name == "demand" and may_lack_demand(given)) or (name == "lanes" and not needs_lanes):
            continue
        if table.required and name not in given:
            exception = " Only a greenfield study can do without it." * (name == "lanes")
            findings.errors.add(f"The table is missing. Add {name}.csv, or a sheet named {name}.{exception}", name)
        elif table.required and frame is not None and frames[name].empty and len(findings.errors) == errors_before:
            findings.errors.add(f"The table has no rows. Fill in {table.meaning[0].lower()}{table.meaning[1:]}", name)
    return frames


def may_lack_demand(tables: Mapping[str, pd.DataFrame | None]) -> bool:
    """A network of returns alone has quantities that come back. A rate of no deliveries is nothing."""
    returns = tables.get("returns")
    return returns is not None and "quantity" in returns and bool(returns["quantity"].notna().any())


@cache
def _no_rows(name: str) -> pd.DataFrame:
    return _parse_table(TABLES[name], pd.DataFrame(), Findings())


def _parse_table(table: Table, frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    known, unknown = _match_columns(table, frame, findings)
    filled = np.zeros(len(frame), bool)
    for cells in known.values():
        filled |= cells.notna().to_numpy()
    if not filled.all():
        known = {name: cells[filled] for name, cells in known.items()}
        unknown = {name: cells[filled] for name, cells in unknown.items()}
    if unknown and not known:
        wanted = ", ".join(column.name for column in table.columns[:6])
        findings.errors.add(f"No column is recognised. The header must name them: {wanted} ...", table.name)
    rows = frame.index if filled.all() else frame.index[filled]
    no_names = pd.Series(pd.array(pa.nulls(len(rows), pa.large_string()), "str"), rows)
    no_numbers = pd.Series(np.broadcast_to(np.nan, len(rows)), rows, copy=False)
    parsed = {}
    for column in table.columns:
        if column.name not in known:
            if column.required and len(rows):
                findings.errors.add(f"The column is missing. {column.meaning}", table.name, column.name)
            parsed[column.name] = no_numbers if column.is_numeric else no_names
            continue
        cells = known[column.name].rename(column.name)
        if column.required and cells.hasnans:
            findings.errors.add_cells(table.name, cells[cells.isna()], f"Fill this cell. {column.meaning}")
        parsed[column.name] = parse_column(table.name, column, cells, findings)
    # Unknown columns mean nothing, but are kept so that writing the network back loses nothing.
    return pd.DataFrame(parsed | unknown, copy=False)


def _match_columns(
    table: Table, frame: pd.DataFrame, findings: Findings
) -> tuple[dict[str, pd.Series], dict[str, pd.Series]]:
    known: dict[str, pd.Series] = {}
    unknown: dict[str, pd.Series] = {}
    for header, raw in frame.items():
        column = table.by_name.get(header)
        if column is not None:
            known[header] = raw if column.is_numeric and raw.dtype.kind in "fiu" else clean_names(raw)
            continue
        unknown[header] = clean_text(raw)
    _notice_unknown(table, [header for header in unknown if not header.startswith(UNUSED_PREFIX)], known, findings)
    return known, unknown


def _notice_unknown(table: Table, headers: list[str], known: Collection[str], findings: Findings) -> None:
    """A notice for each likely typing error, and one for all the other columns."""
    missing = [name for name in table.by_name if name not in known]
    strange = []
    for header in headers:
        if near := nearest(header_key(header), missing):
            message = f'This column is not known, so it is ignored. Did you mean "{near}"?'
            findings.notices.add(message, table.name, header)
        else:
            strange.append(header)
    if len(strange) == 1:
        findings.notices.add("This column is not known, so it is ignored.", table.name, strange[0])
    elif strange:
        names = listing([f'"{header}"' for header in strange], 30)
        findings.notices.add(f"The columns {names} are not known, so they are ignored.", table.name)


def parse_settings(frame: pd.DataFrame, findings: Findings) -> Settings:
    """Every setting's value, or its default."""
    values: dict[str, Any] = {name: column.default for name, column in SETTING_VALUES.items()}
    typed = frame["setting"].dropna()
    names = typed[~typed.str.startswith(UNUSED_PREFIX)].map(header_key)
    findings.notices.add_cells(
        "settings",
        frame["setting"][names.index[~names.isin(SETTING_VALUES)]],
        lambda name: f"This setting is not known, so it is ignored. {suggestion(name, SETTING_VALUES)}",
    )
    first_row: dict[str, int] = {}
    for row, name in names[names.isin(SETTING_VALUES)].items():
        if first_row.setdefault(name, row) != row:
            message = f"Rows {first_row[name]} and {row} give the same setting. Keep one."
            findings.errors.append(Problem(message, "settings", row, "setting", name))
        value = parse_column("settings", SETTING_VALUES[name], frame["value"][[row]], findings).iloc[0]
        if pd.notna(value):
            values[name] = value
    if values["format_version"] > FORMAT_VERSION:
        findings.errors.add_cells(
            "settings",
            frame["value"][[first_row["format_version"]]],
            "This network was saved in a newer format. Upgrade the program to open it.",
        )
    return Settings(**values)


def with_setting(settings: pd.DataFrame | None, name: str, value: str | None) -> pd.DataFrame:
    """The table `settings` with one setting replaced, or removed. The other rows keep their numbers."""
    rows = pd.DataFrame(settings)
    rows = rows.reindex(columns=list(dict.fromkeys(["setting", "value", *rows])))
    rows = rows[rows["setting"].map(header_key, na_action="ignore") != name].astype("str")
    if value is None:
        return rows
    return pd.concat([rows, pd.DataFrame({"setting": name, "value": value}, [max(rows.index, default=1) + 1])])
