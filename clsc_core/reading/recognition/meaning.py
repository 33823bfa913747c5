"""What a sheet holds, and what each of its columns means."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cache

from clsc_core.reading.files.choices import IGNORE, ColumnChoice, FileChoice
from clsc_core.reading.files.grid import Grid
from clsc_core.reading.recognition.layout import Sheet
from clsc_core.reading.vocabulary.aliases import BESIDE_CUSTOMERS, COLUMN_ALIASES, FIGURE_ALIASES
from clsc_core.reading.vocabulary.headers import (
    Match,
    is_plain_figure,
    match_figure,
    match_header,
    match_new_header,
    unit_words_of,
)
from clsc_core.reading.vocabulary.units import Unit
from clsc_core.tables.format import CUSTOMER, DEMAND, ENDS, TABLES, UNUSED_PREFIX
from clsc_core.tables.schema import CellKind, Column

MATRIX_MEASURES = ("unit_cost", "distance", "cost_per_km", "fixed_cost", "capacity", "co2", "co2_per_km")
# The columns of sites that may each come in a file of their own, with the options across.
OPTION_FIGURES = ("capacity", "fixed_cost", "unit_cost", "opening_cost")
# How a matrix of costs goes with another one for the same lanes.
ADDED, OWN_MODE = "added", "own mode"
# The header of such a column is itself a name, and its cells are the quantities or the matrix's values.
ACROSS = {f"{key} across": key for key in ("period", "product", "customer", "destination", "origin", "option")}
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
    "is open today": {"yes": "existing", "no": None, "potential": None},
    "inclusion": {"include": "open", "exclude": "closed", "consider": None},
    "exclusion": {"include": None, "exclude": "closed", "consider": None},
}
# In any other table than sites, a row that says Exclude there is left out.
EXCLUSION = "exclusion"
# Each name in such a column is a group, of the sites or the products on its rows.
GROUP_OF = {"group of sites": CellKind.SITE, "group of products": CellKind.PRODUCT}
GROUPED_TABLES = ("sites", "demand", "products")
# Its cells say which site of that name is meant at that end of a lane.
ROLE_AT = {end: f"role of {end}" for end in ENDS}
_CUBIC_METRES = r"(?<![^\W_])[mM][3³]\b"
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
    only_figures: bool = False  # of sites that it does not declare
    only_groups: bool = False  # of sites or products, and so gives no rows to its own table
    figure: str | None = None  # the column of options that it holds, with the options across
    # Of lanes: the roles at their ends, where a name has several, and ADDED or OWN_MODE.
    ends: tuple[str, str] | None = field(default=None, compare=False)
    beside_others: str | None = field(default=None, compare=False)

    def __str__(self) -> str:
        details = [
            self.role,
            self.cells and f"{self.cells} matrix",
            "figures" if self.only_figures else None,
            "groups" if self.only_groups else None,
            self.beside_others,
            self.ends and " to ".join(self.ends),
        ]
        return f"{self.table}: {', '.join(filter(None, details))}".removesuffix(": ")

    @classmethod
    def named(cls, text: str) -> "Shape | None":
        table, _, detail = (part.strip() for part in text.partition(":"))
        if table == "lanes" and detail:
            return cls._of_lanes([each.strip() for each in detail.split(",")])
        if table in ("sites", "products") and detail == "groups":
            return cls(table, only_groups=True)
        if table == "sites":
            return cls(table, only_figures=True) if detail == "figures" else cls(table, detail or None)
        if table == "options" and (figure := detail.removesuffix(" matrix")) in OPTION_FIGURES:
            return cls(table, figure=figure)
        return cls(table) if table in TABLES and not detail else None

    @classmethod
    def _of_lanes(cls, details: list[str]) -> "Shape | None":
        shape = cls("lanes")
        for detail in details:
            origin, _, destination = detail.partition(" to ")
            if detail.removesuffix(" matrix") in MATRIX_MEASURES:
                shape = replace(shape, measure=detail.removesuffix(" matrix"))
            elif detail in (ADDED, OWN_MODE):
                shape = replace(shape, beside_others=detail)
            elif destination:
                shape = replace(shape, ends=(origin, destination))
            else:
                return None
        return shape

    @property
    def is_addition(self) -> bool:
        """Whether it only says more of what other sheets list."""
        return self.only_figures or self.only_groups

    @property
    def cells(self) -> str | None:
        """The column of the format that its cells hold, if it is a matrix."""
        return self.measure or self.figure

    @property
    def columns(self) -> dict[str, Column]:
        own = TABLES[self.table].by_name
        if self.measure:
            return {name: own[name] for name in ("origin", "destination", "mode", "product", "period")}
        if self.figure or self.only_groups:
            key = TABLES[self.table].keys[0]
            return {key: own[key]}
        if self.table != "sites" or self.only_figures or self.role not in (None, CUSTOMER):
            return own
        return {name: TABLES[table].by_name[name] for table, names in BESIDE_CUSTOMERS.items() for name in names} | own

    @property
    def across(self) -> list[str]:
        if self.measure:
            return ["destination across", "origin across"]
        if self.figure:
            return ["option across"]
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
            *([] if "status" in columns or self.cells else [EXCLUSION]),
            *(GROUP_OF if self.table in GROUPED_TABLES else ()),
            *(ROLE_AT.values() if self.table == "lanes" and not self.measure else ()),
            UNIT_COLUMN,
            IGNORE,
        ]

    @property
    def value_column(self) -> Column:
        """What the cells under a name across hold."""
        return TABLES[self.table].by_name[self.cells] if self.cells else TABLES["demand"].by_name["quantity"]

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
    if shape.only_figures:
        aliases = FIGURE_ALIASES | aliases
    # In a list of warehouses, a Type is not the role.
    return {
        key: name
        for key, name in aliases.items()
        if name in shape.columns and not ((shape.role or shape.only_figures) and name == "role" and key != "role")
    }


def matches_of(sheet: Sheet, shape: Shape) -> list[Match | None]:
    matches = [match_header(header, _aliases(shape)) for header in sheet.headers]
    if shape.table == "demand" and sheet.is_inferred_from and _has_unit_in_corner(sheet, matches):
        matches[0] = None
    for place, header in enumerate(sheet.headers):
        if matches[place] is None and not shape.measure and sheet.may_be_new(header):
            matches[place] = match_new_header(header, shape.table)
        if matches[place] is None and sheet.is_inferred_from and re.search(_CUBIC_METRES, header):
            matches[place] = match_header(re.sub(_CUBIC_METRES, "cbm", header), _aliases(shape))
    if shape.only_groups:
        return [match if match and match.column in shape.columns else None for match in matches]
    if shape.only_figures and (named := figure_named(sheet)):
        # In fixed_costs.csv, a lone Cost is the fixed cost.
        plain = [place for place in range(1, len(matches)) if is_plain_figure(sheet.headers[place])]
        if len(plain) == 1 and not any(match and match.column == named.column for match in matches):
            matches[plain[0]] = Match(named.column, [*named.unit_words, *unit_words_of(sheet.headers[plain[0]])])
    return matches


def _has_unit_in_corner(sheet: Sheet, matches: list[Match | None]) -> bool:
    """`(Units/month)` over the customers' names is not a second column of quantities."""
    return [match and match.column for match in matches] == ["quantity"] * 2 and not sheet.holds_numbers(0)


def figure_named(sheet: Sheet) -> Match | None:
    """The column of sites that its name or its title names, as `Plant capacities` does."""
    for caption in (*sheet.grid.names, sheet.title, sheet.headers[0]):
        match = match_figure(caption, FIGURE_ALIASES | COLUMN_ALIASES["sites"])
        if match and TABLES["sites"].by_name[match.column].is_numeric:
            return match
    return None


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
    is_split: bool = False  # it is the inside or a margin of a tableau
    role_down: str | None = None  # of the names down a matrix, where its margins tell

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


def meaning_with(grid: Grid, meanings: Sequence[Meaning]) -> Meaning:
    return next(meaning for meaning in meanings if meaning.sheet.grid is grid)
