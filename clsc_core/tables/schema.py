"""The building blocks in which the format is declared."""

import math
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

CORNERS = ("min", "low", "high", "max")
# Solvers lose all precision beyond this. A limit this large is no limit; anything else is refused.
LARGEST_NUMBER = 1e15


class CellKind(Enum):
    """What a cell holds; the value is how the docs and the template say it."""

    SITE = "site, role or group"
    ROLE = "role"
    PRODUCT = "product"
    PERIOD = "period"
    MODE = "mode"
    TEXT = "text"
    CHOICE = "choice"
    NUMBER = "number"
    WHOLE = "whole number"


@dataclass(frozen=True)
class Column:
    name: str
    kind: CellKind
    meaning: str
    unit: str = ""
    default: float | str | None = None
    required: bool = False
    lowest: float = -math.inf
    highest: float = math.inf
    above_lowest: bool = False
    choices: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()  # the columns that must be filled wherever this one is
    since: int = 1  # the version of the format that added it

    @property
    def is_numeric(self) -> bool:
        return self.kind in (CellKind.NUMBER, CellKind.WHOLE)

    @property
    def is_limit(self) -> bool:
        return self.default == math.inf

    @property
    def allowed(self) -> str:
        """The values this column takes, in words."""
        if self.choices:
            return ", ".join(self.choices[:-1]) + " or " + self.choices[-1]
        if self.lowest == -math.inf:
            return self.kind.value
        if self.above_lowest:
            ceiling = "" if self.highest == math.inf else f", up to {self.highest:g}"
            return f"{self.kind.value} above {self.lowest:g}{ceiling}"
        if self.highest == math.inf:
            return f"{self.kind.value}, {self.lowest:g} or more"
        return f"{self.kind.value} from {self.lowest:g} to {self.highest:g}"

    @property
    def when_empty(self) -> str:
        """What an empty cell stands for, in words."""
        if self.required:
            return "required"
        if self.is_limit:
            return "no limit"
        if self.default is None:
            return ""
        return self.default if isinstance(self.default, str) else f"{self.default:g}"


@dataclass(frozen=True)
class Table:
    name: str
    meaning: str
    keys: tuple[str, ...]
    columns: tuple[Column, ...]
    required: bool = False
    # The column that four corner columns may replace with a trapezoid.
    fuzzy: str | None = None
    since: int = 1  # the version of the format that added it

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @property
    def corners(self) -> list[str]:
        return [f"{self.fuzzy}_{corner}" for corner in CORNERS] if self.fuzzy else []
