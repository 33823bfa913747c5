"""What a sheet holds, and what each of its columns means."""

import re
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache

from clsc_core.reading.files.choices import IGNORE, ColumnChoice, FileChoice
from clsc_core.reading.recognition.layout import Sheet
from clsc_core.reading.vocabulary.aliases import BESIDE_CUSTOMERS, COLUMN_ALIASES
from clsc_core.reading.vocabulary.headers import Match, match_header, match_new_header
from clsc_core.reading.vocabulary.units import Unit
from clsc_core.tables.format import CUSTOMER, DEMAND, TABLES, UNUSED_PREFIX
from clsc_core.tables.schema import Column

MATRIX_MEASURES = ("unit_cost", "distance", "cost_per_km", "fixed_cost", "capacity", "co2", "co2_per_km")
# The header of such a column is itself a name, and its cells are the quantities or the matrix's values.
ACROSS = {f"{key} across": key for key in ("period", "product", "customer", "destination")}
# So many of a column's different labels are enough to tell what it holds.
LABELS_SAMPLED = 2000
# A column of dates, each of which stands for the calendar span that holds it.
PERIOD_BY = {f"period by {span}": span for span in ("year", "quarter", "month", "week")}
# The year, beside a column period that has the month or the week alone.
YEAR_OF_PERIOD = "year of period"
# A column of marks, and the status that each mark gives.
STATUS_BY: dict[str, dict[str, str | None]] = {
    "must be open": {"yes": "open", "no": None},
    "must be closed": {"yes": "closed", "no": None},
    "may be open": {"yes": None, "no": "closed"},
    "is open today": {"yes": "existing", "no": None},
    "inclusion": {"include": "open", "exclude": "closed", "consider": None},
}
# Its cells name the unit or the currency of the numbers beside it.
UNIT_COLUMN = "unit of measure"
# The column of the format that each of these gives.
DERIVED = dict.fromkeys([*PERIOD_BY, YEAR_OF_PERIOD], "period") | dict.fromkeys(STATUS_BY, "status")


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
        if self.role:
            return f"{self.table}: {self.role}"
        if self.measure:
            return f"{self.table}: {self.measure} matrix"
        return self.table

    @classmethod
    def named(cls, text: str) -> "Shape | None":
        table, _, detail = (part.strip() for part in text.partition(":"))
        if table == "lanes" and detail:
            measure = detail.removesuffix(" matrix")
            return cls(table, measure=measure) if measure in MATRIX_MEASURES else None
        if table == "sites":
            return cls(table, detail or None)
        return cls(table) if table in TABLES and not detail else None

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
        if self.table == "demand":
            return ["period across", "product across", "customer across"]
        return ["period across", "product across"] if "price" in self.columns else []

    @property
    def meanings(self) -> list[str]:
        """All that a mapping may say of a column."""
        columns = self.columns
        return [
            *columns,
            *self.across,
            *(means for means, name in DERIVED.items() if name in columns),
            UNIT_COLUMN,
            IGNORE,
        ]

    @property
    def value_column(self) -> Column:
        """What the cells under a name across hold."""
        return TABLES["lanes"].by_name[self.measure] if self.measure else TABLES["demand"].by_name["quantity"]

    def column_for(self, means: str) -> Column | None:
        """What the cells of a column with that meaning hold."""
        return self.value_column if means in ACROSS else self.columns.get(means)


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
    matches = [match_header(header, _aliases(shape)) for header in sheet.headers]
    for place, header in enumerate(sheet.headers):
        if matches[place] is None and not shape.measure and sheet.may_be_new(header):
            matches[place] = match_new_header(header, shape.table)
    return matches


@dataclass
class Use:
    means: str = IGNORE
    unit: Unit = field(default_factory=Unit)
    label: str = ""  # the name that stands across
    is_set_aside: bool = False  # ignored, though its header is known
    reason: str = ""  # why, where that gets a notice
    is_chosen: bool = False  # by the mapping
    is_by_cells: bool = False  # known by its cells, not by its header
    is_asked: bool = False  # an open question is about it

    @property
    def column(self) -> str:
        return DERIVED.get(self.means, self.means)


@dataclass
class Meaning:
    sheet: Sheet
    shape: Shape | None = None
    rank: Rank = Rank.BY_COLUMNS
    choice: FileChoice | None = None
    uses: list[Use] = field(default_factory=list)
    is_new: bool = False  # only version 2 of the format takes it for this table

    @property
    def label(self) -> str:
        return self.sheet.grid.label or self.sheet.grid.names[0]

    def position_of(self, name: str) -> int | None:
        return next((position for position, use in enumerate(self.uses) if use.means == name), None)

    def labels_in(self, place: int) -> list[str]:
        return self.sheet.text(place).dropna().unique().tolist()

    def has(self, name: str) -> bool:
        """Whether some column gives that column of the format."""
        return any(name in (use.column, ACROSS.get(use.means)) for use in self.uses)

    @property
    def holds_demand(self) -> bool:
        table = self.shape and self.shape.table
        return table == "demand" or (table == "sites" and self.has_quantities)

    @property
    def has_quantities(self) -> bool:
        return any(use.means in ("quantity", *DEMAND.corners, *ACROSS) for use in self.uses)

    def unknown_places(self, with_set_aside: bool = False) -> list[int]:
        """The filled columns that are left out, though neither the planner nor an export has said so."""
        places = []
        for place, (header, use) in enumerate(zip(self.sheet.headers, self.uses, strict=False)):
            if use.means != IGNORE or use.is_chosen or header.startswith(UNUSED_PREFIX):
                continue
            if (with_set_aside or not use.is_set_aside) and self.sheet.body[place].notna().any():
                places.append(place)
        return places

    def as_choice(self) -> FileChoice:
        """The mapping that would give the same reading. It leaves open questions open."""
        given = self.choice.columns if self.choice else {}
        uses = self.uses or [Use() for _ in self.sheet.headers]
        columns = {
            header: given.get(header, ColumnChoice(use.means))
            for header, use in zip(self.sheet.headers, uses, strict=True)
            if not use.is_asked or header in given
        }
        return FileChoice(self.label, str(self.shape or IGNORE), columns)
