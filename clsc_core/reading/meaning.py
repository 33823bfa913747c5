"""What a sheet holds, and what each of its columns means."""

import re
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache

from clsc_core.reading.aliases import BESIDE_CUSTOMERS, COLUMN_ALIASES
from clsc_core.reading.choices import IGNORE, ColumnChoice, FileChoice
from clsc_core.reading.headers import Match, match_header
from clsc_core.reading.layout import Sheet
from clsc_core.reading.units import Unit
from clsc_core.tables.format import CUSTOMER, TABLES
from clsc_core.tables.schema import Column

MATRIX_MEASURES = ("unit_cost", "distance", "cost_per_km", "fixed_cost", "capacity", "co2", "co2_per_km")
# The header of such a column is itself a name, and its cells are the quantities or the matrix's values.
ACROSS = {f"{key} across": key for key in ("period", "product", "customer", "destination")}


class Rank(IntEnum):
    """How a sheet was recognised. Of two sheets for one table, the surer is read."""

    BY_COLUMNS = 0
    BY_PART_OF_NAME = 1
    BY_ALIAS = 2
    BY_OWN_NAME = 3
    BY_MAPPING = 4


@dataclass(frozen=True)
class Shape:
    table: str
    role: str | None = None  # of all the sites in it
    measure: str | None = None  # the column of lanes that a matrix holds

    def __str__(self) -> str:
        detail = self.role or (self.measure and f"{self.measure} matrix")
        return f"{self.table}: {detail}" if detail else self.table

    @classmethod
    def named(cls, text: str) -> "Shape | None":
        table, _, detail = (part.strip() for part in text.partition(":"))
        if table == "lanes" and detail:
            measure = detail.removesuffix(" matrix")
            return cls(table, measure=measure) if measure in MATRIX_MEASURES else None
        return cls(table, detail or None) if table == "sites" or (table in TABLES and not detail) else None

    @property
    def columns(self) -> dict[str, Column]:
        own = TABLES[self.table].by_name
        if self.measure:
            return {name: own[name] for name in ("origin", "mode", "product", "period")}
        if self.table != "sites" or self.role not in (None, CUSTOMER):
            return own
        return {name: TABLES[table].by_name[name] for table, names in BESIDE_CUSTOMERS.items() for name in names} | own

    @property
    def across(self) -> list[str]:
        if self.measure:
            return ["destination across"]
        keys = ["period", "product", *["customer"] * (self.table == "demand")]
        return [f"{key} across" for key in keys] if self.table == "demand" or "price" in self.columns else []

    @property
    def value_column(self) -> Column:
        """What the cells under a name across hold."""
        return TABLES["lanes"].by_name[self.measure] if self.measure else TABLES["demand"].by_name["quantity"]


@cache
def _aliases(shape: Shape) -> dict[str, str]:
    beside = {key: name for table in BESIDE_CUSTOMERS for key, name in COLUMN_ALIASES[table].items()}
    if shape.role is None:
        # Among all sites, a Volume or a Rate could be anything.
        beside = {key: name for key, name in beside.items() if re.search("dema|quantity|qty|return|bedarf|price", key)}
    aliases = (beside if shape.table == "sites" else {}) | COLUMN_ALIASES[shape.table]
    # In a list of warehouses, a Type is not the role.
    return {
        key: name
        for key, name in aliases.items()
        if name in shape.columns and not (shape.role and name == "role" and key != "role")
    }


def matches_of(sheet: Sheet, shape: Shape) -> list[Match | None]:
    return [match_header(header, _aliases(shape)) for header in sheet.headers]


@dataclass
class Use:
    means: str = IGNORE
    unit: Unit = field(default_factory=Unit)
    label: str = ""  # the name that stands across
    is_set_aside: bool = False  # ignored, though its header is known


@dataclass
class Meaning:
    sheet: Sheet
    shape: Shape | None = None
    rank: Rank = Rank.BY_COLUMNS
    choice: FileChoice | None = None
    uses: list[Use] = field(default_factory=list)

    @property
    def label(self) -> str:
        return self.sheet.grid.label or self.sheet.grid.names[0]

    def position_of(self, name: str) -> int | None:
        return next((position for position, use in enumerate(self.uses) if use.means == name), None)

    def as_choice(self) -> FileChoice:
        """The mapping that would give the same reading."""
        given = self.choice.columns if self.choice else {}
        uses = self.uses or [Use() for _ in self.sheet.headers]
        columns = {
            header: given.get(header, ColumnChoice(use.means))
            for header, use in zip(self.sheet.headers, uses, strict=True)
        }
        return FileChoice(self.label, str(self.shape or IGNORE), columns)
