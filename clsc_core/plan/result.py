"""What a solve gives back."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from clsc_core.network.network import Network
from clsc_core.plan.books import books_figures, books_of
from clsc_core.plan.cause import Cause, cause_from_json
from clsc_core.plan.progress import Iteration
from clsc_core.plan.tables import COLUMNS, TODAY_TABLES, completed, empty_table
from clsc_core.plan.today import Today, today_from_json
from clsc_core.tables.problems import InputError
from clsc_core.tables.write import csv_files, write_files

RESULT_FORMAT_VERSION = 1
LONGEST_RECOMMENDATION = 600
Status = Literal["optimal", "feasible", "infeasible", "no_plan"]
TABLE_NAMES = (*COLUMNS, "progress", "iterations", *TODAY_TABLES)
RESULT_FILES = ("summary.json", "books.csv", *(f"{name}.csv" for name in TABLE_NAMES))
_SUMMARY = ("status", "objective", "total_cost", "revenue", "co2", "bound", "gap", "seconds", "solver", "seed")


def iteration_table(iterations: Sequence[Iteration] = ()) -> pd.DataFrame:
    table = pd.DataFrame(map(astuple, iterations), columns=[each.name for each in fields(Iteration)], dtype=float)
    table = table.drop_duplicates("iteration", keep="last", ignore_index=True)
    return table.astype({"iteration": int, "evaluations": int})


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """An audited plan with its figures. With no plan, the figures are None and the tables are empty."""

    status: Status
    objective: float | None
    total_cost: float | None
    revenue: float | None
    co2: float | None
    bound: float | None
    gap: float | None
    seconds: float
    solver: str
    seed: int
    message: str
    notes: tuple[str, ...]
    causes: tuple[Cause, ...] = ()
    as_run: bool = False  # it is Today itself, and no plan for the future
    today: Today | None = None  # None if the network has no history, and no site that is there today
    recommendation: str = ""  # in the planner's own words
    network: Network
    flows: pd.DataFrame = field(repr=False)
    sites: pd.DataFrame = field(repr=False)
    operations: pd.DataFrame = field(repr=False)
    stock: pd.DataFrame = field(repr=False)
    deliveries: pd.DataFrame = field(repr=False)
    collections: pd.DataFrame = field(repr=False)
    costs: pd.DataFrame = field(repr=False)
    emissions: pd.DataFrame = field(repr=False)
    site_costs: pd.DataFrame = field(repr=False)
    cost_to_serve: pd.DataFrame = field(repr=False)
    capacities: pd.DataFrame = field(repr=False)
    progress: pd.DataFrame = field(repr=False)
    iterations: pd.DataFrame = field(repr=False, default_factory=iteration_table)
    limits: pd.DataFrame = field(repr=False, default_factory=lambda: empty_table("limits"))
    cash_flow: pd.DataFrame = field(repr=False, default_factory=lambda: empty_table("cash_flow"))
    slack: pd.DataFrame = field(repr=False, default_factory=lambda: empty_table("slack"))
    # Today's own, where the plan is set against it.
    today_flows: pd.DataFrame = field(repr=False, default_factory=lambda: empty_table("flows"))
    today_sites: pd.DataFrame = field(repr=False, default_factory=lambda: empty_table("sites"))
    today_cash_flow: pd.DataFrame = field(repr=False, default_factory=lambda: empty_table("cash_flow"))

    @property
    def has_plan(self) -> bool:
        return self.objective is not None

    @property
    def books(self) -> pd.DataFrame | None:
        """Modelled against paid freight, in total and by origin, mode and distance band. None if none was paid."""
        books = books_of(self.network)
        return None if books is None else books.table.copy()

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write summary.json and a CSV file for each table, into a folder or a `.zip`."""
        check_destination(Path(path))
        write_files(result_files(self), Path(path))


def check_destination(path: Path) -> None:
    if (path / "lanes.csv").exists():
        raise InputError(f'"{path}" holds a network, and the result would overwrite its tables. Choose another folder.')
    if path.is_file() and path.suffix.lower() != ".zip":
        raise InputError(f'"{path}" is a file. Give a folder, or a name that ends in .zip.')


def checked_recommendation(text: str) -> str:
    if len(text := text.strip()) > LONGEST_RECOMMENDATION:
        raise InputError(
            f"The recommendation has {len(text):,} characters, and the first slide holds {LONGEST_RECOMMENDATION}. "
            "Shorten it."
        )
    return text


def with_open_in_words(sites: pd.DataFrame) -> pd.DataFrame:
    return sites.assign(open=sites["open"].map({True: "yes", False: "no"}))


def figures_of(result: Result) -> dict[str, Any]:
    """All but the network and the tables."""
    figures = {name: getattr(result, name) for name in (*_SUMMARY, "message", "notes", "as_run", "recommendation")}
    figures["today"] = result.today and asdict(result.today)
    return figures | {"causes": [asdict(cause) for cause in result.causes]}


def result_from(figures: dict[str, Any], network: Network, tables: dict[str, pd.DataFrame]) -> Result:
    """`figures` are those of `figures_of`, as JSON gives them back."""
    lists: dict[str, Any] = {
        "notes": tuple(figures["notes"]),
        "causes": tuple(map(cause_from_json, figures.get("causes", ()))),
        "today": today_from_json(figures.get("today")),
    }
    return Result(network=network, **(figures | lists), **completed(tables))


def result_files(result: Result) -> dict[str, bytes]:
    summary, network = figures_of(result), result.network
    summary |= {
        "network": network.name,
        "scenario": network.scenario,
        "currency": network.currency,
        "unit": network.unit,
        "co2_unit": network.co2_unit,
        "discount_rate": network.discount_rate,
        "unused": list(network.unused),
        "notices": [str(notice) for notice in network.notices],
        "format_version": RESULT_FORMAT_VERSION,
    }
    has_today = len(result.today_sites) > 0
    tables = {name: getattr(result, name) for name in TABLE_NAMES if has_today or name not in TODAY_TABLES}
    books = books_of(network) if result.today else None  # A study's points have none, and are many.
    summary["books"] = books and books_figures(books)
    if books:
        tables["books"] = books.table
    tables |= {name: with_open_in_words(tables[name]) for name in ("sites", "today_sites") if name in tables}
    return {"summary.json": (json.dumps(summary, indent=2) + "\n").encode(), **csv_files(tables)}
