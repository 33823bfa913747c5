"""Short ways to declare the usual kinds of column."""

import math
from dataclasses import replace
from typing import Any

from clsc_core.tables.schema import CORNERS, CellKind, Column

MEASURES = ("units", "kg", "t", "m3", "pallets")


def number(name: str, meaning: str, unit: str = "", default: float | None = 0, **more: Any) -> Column:
    return Column(name, CellKind.NUMBER, meaning, unit, default, **more)


def amount(name: str, meaning: str, unit: str = "", default: float | None = 0, **more: Any) -> Column:
    return number(name, meaning, unit, default, lowest=0, **more)


def positive(name: str, meaning: str, unit: str = "", default: float | None = None, **more: Any) -> Column:
    return amount(name, meaning, unit, default, above_lowest=True, **more)


def limit(name: str, meaning: str, unit: str = "units a period") -> Column:
    return amount(name, meaning, unit, math.inf)


def fraction(name: str, meaning: str, default: float | None = None) -> Column:
    return amount(name, meaning, "fraction", default, highest=1)


def trapezoid(plain: str, unit: str, lowest: float) -> tuple[Column, ...]:
    meanings = (
        "the lowest possible value",
        "the low end of the likely range",
        "the high end of the likely range",
        "the highest possible value",
    )
    return tuple(
        number(f"{plain}_{corner}", f"If {plain} is uncertain, fill this in its place with {meaning}.", unit, None,
                lowest=lowest)
        for corner, meaning in zip(CORNERS, meanings, strict=True)
    )  # fmt: skip


def yes_or_no(name: str, meaning: str) -> Column:
    return Column(name, CellKind.CHOICE, meaning, default="no", choices=("yes", "no"))


def measure(meaning: str) -> Column:
    return Column("measure", CellKind.CHOICE, meaning, default="units", choices=MEASURES)


def since(version: int, *columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, since=version) for column in columns)
