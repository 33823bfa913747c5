"""Errors and notices about the input, collected so that they can be shown together."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from difflib import SequenceMatcher, get_close_matches
from typing import TYPE_CHECKING

from clsc_core.wording import listing

if TYPE_CHECKING:
    import pandas as pd

MOST_LINES_A_CHECK = 25
# The number of a row that stands in no file: a default, or one that a scenario adds.
NO_ROW = -1


@dataclass(frozen=True)
class Problem:
    """One thing to mend or to know. Rows are numbered as a spreadsheet does, from 1."""

    message: str
    table: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None
    more_rows: int = 0
    file: str | None = None

    def __str__(self) -> str:
        place = []
        if where := self.file or self.table:
            place.append(where)
        if self.row is not None:
            more = f" (and {self.more_rows:,} more)" if self.more_rows else ""
            place.append(f"row {self.row}{more}")
        if self.column:
            place.append(f"column {self.column}")
        if self.value is not None:
            place.append(f'value "{self.value}"')
        return f"{', '.join(place)}: {self.message}" if place else self.message


class Doubt(Problem):
    """A question that the planner has to answer before the files can be read."""


class InputError(ValueError):
    """The network or an option cannot be used. `problems` lists all that was found."""

    def __init__(
        self, problems: Iterable[Problem] | str, notices: Iterable[Problem] = (), guesses: Iterable[Problem] = ()
    ) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        self.notices, self.guesses = tuple(notices), tuple(guesses)
        super().__init__(self.problems, self.notices, self.guesses)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class ProblemList(list[Problem]):
    def add(self, message: str, table: str | None = None, column: str | None = None) -> None:
        self.append(Problem(message, table, column=column))

    def add_cells(self, table: str, cells: "pd.Series", message: str | Callable[[str], str]) -> None:
        """Report cells of one column (indexed by row), a line for each distinct value."""
        if cells.empty:
            return
        codes, values = cells.factorize(use_na_sentinel=False)
        for code in range(min(len(values), MOST_LINES_A_CHECK)):
            rows = cells.index[codes == code]
            text = cell_text(values[code])
            words = message if isinstance(message, str) else message(text or "")
            row = None if rows[0] == NO_ROW else int(rows[0])
            self.append(Problem(words, table, row, str(cells.name), text, len(rows) - 1))
        if rest := int((codes >= MOST_LINES_A_CHECK).sum()):
            self.add(f"{rest:,} more rows are like those above.", table, str(cells.name))


class NoticeList(ProblemList):
    def add_cells(self, table: str, cells: "pd.Series", message: str | Callable[[str], str]) -> None:
        """One cause is one notice, so values of which the same is said share a line."""
        if cells.empty:
            return
        codes, values = cells.factorize(use_na_sentinel=False)
        texts = [cell_text(value) for value in values[:MOST_LINES_A_CHECK]]
        causes: dict[str, list[int]] = {}
        for code, text in enumerate(texts):
            words = message if isinstance(message, str) else message(text or "")
            causes.setdefault(words, []).append(code)
        if len(causes) > 1:
            shown = codes < MOST_LINES_A_CHECK
            for own in causes.values():
                self._add_cause(table, cells[cells.isin(values[own])], message)
            if not shown.all():
                self.add(f"{(~shown).sum():,} more rows are like those above.", table, str(cells.name))
        else:
            self._add_cause(table, cells, message)

    def _add_cause(self, table: str, cells: "pd.Series", message: str | Callable[[str], str]) -> None:
        first, *others = map(cell_text, cells.unique())
        words = message if isinstance(message, str) else message(first or "")
        if others:
            names = [f'"{text}"' if text else "an empty cell" for text in others]
            words += f" The same goes for {listing(names, 3)}."
        row = None if cells.index[0] == NO_ROW else int(cells.index[0])
        self.append(Problem(words, table, row, str(cells.name), first, len(cells) - 1))


@dataclass
class Findings:
    errors: ProblemList = field(default_factory=ProblemList)
    notices: ProblemList = field(default_factory=NoticeList)
    guesses: ProblemList = field(default_factory=ProblemList)  # how the files were taken, where that is not plain
    unused: list[str] = field(default_factory=list)  # files and columns of numbers, as phrases of a sentence
    lacking_distances: set[str] = field(default_factory=set)  # the ends of the lanes that need one and have none

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self.errors, self.notices)


def cell_text(value: object) -> str | None:
    """A cell as it would be typed, or None if it is empty."""
    if value is None or value != value:
        return None
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return str(value)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that names a known name that is near, or else the first few."""
    names = list({candidate.casefold(): candidate for candidate in known if candidate}.values())
    if near := nearest(name, names):
        return f'Did you mean "{near}"?'
    if not names:
        return "None is known."
    more = " and more" if len(names) > 8 else ""
    return f"Known: {', '.join(names[:8])}{more}."


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name of which `name` could be a misspelling, or the first words."""
    typed = name.casefold()
    by_folded = {candidate.casefold(): candidate for candidate in known}
    misspelt = [each for each in get_close_matches(typed, by_folded, n=5, cutoff=0.5) if _is_misspelling(typed, each)]
    longer = [each for each in by_folded if each.startswith(f"{typed} ")]
    if misspelt or len(longer) == 1:
        return by_folded[(misspelt or longer)[0]]
    return None


def _is_misspelling(typed: str, known: str) -> bool:
    """One letter is wrong or two are swapped; in a long name, two are wrong."""
    length = max(len(typed), len(known))
    if length <= 4 and typed[:1] != known[:1]:
        return False  # A date is no rate.
    steps = SequenceMatcher(None, typed, known).get_opcodes()
    wrong = sum(max(end - start, stop - begin) for step, start, end, begin, stop in steps if step != "equal")
    return wrong <= (2 if length >= 8 or sorted(typed) == sorted(known) else 1)
