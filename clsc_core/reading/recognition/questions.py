"""A guess that could change the cost is put to the planner, with the mapping that gives each answer."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from clsc_core.reading.files.choices import IGNORE, ColumnChoice, FileChoice, file_key, mapping_json
from clsc_core.reading.recognition.meaning import Meaning, Shape
from clsc_core.tables.cells import name_key
from clsc_core.tables.problems import Doubt

_HOW_TO_ANSWER = "To answer, save one of these lines as a file, and give it with --mapping FILE."
_WITHOUT_FILES = "Rename, convert or drop the columns, so that no doubt is left."


@dataclass(frozen=True)
class MappingChange:
    """One column's entry in the mapping."""

    meaning: Meaning
    header: str
    means: str
    factor: float | None = None
    # What the factor is, where only the planner knows it.
    blank: str = ""
    measure: str | None = None
    holds: str = ""  # what the file holds. With no `means`, that is all the change.


@dataclass(frozen=True)
class Answer:
    text: str
    changes: Sequence[MappingChange]

    @property
    def blanks(self) -> list[str]:
        return list(dict.fromkeys(each.blank for each in self.changes if each.blank))

    def file_choices(self, filled: Mapping[str, float]) -> list[FileChoice]:
        """What the mapping says of each file once this answer is given. `filled` has a number for each blank."""
        files: dict[str, FileChoice] = {}
        for change in self.changes:
            meaning = change.meaning
            before = files.get(meaning.label) or meaning.choice or FileChoice(meaning.label, str(meaning.shape))
            before = files[meaning.label] = replace(before, file=meaning.label, holds=change.holds or before.holds)
            if not change.means:
                continue
            factor = filled[change.blank] if change.blank else change.factor
            others = {name: each for name, each in before.columns.items() if name_key(name) != name_key(change.header)}
            columns = others | {change.header: ColumnChoice(change.means, factor, change.measure)}
            files[meaning.label] = replace(before, columns=columns)
        return list(files.values())


@dataclass(frozen=True)
class Question:
    meaning: Meaning
    header: str | None
    text: str
    answers: Sequence[Answer]

    @property
    def place(self) -> str:
        return f"{self.meaning.label}, column {self.header}" if self.header else self.meaning.label

    def mark_columns(self) -> None:
        """So that no guess about them is reported, or saved as if it were the answer."""
        for change in (change for answer in self.answers for change in answer.changes if change.means):
            for header, use in zip(change.meaning.sheet.headers, change.meaning.uses, strict=False):
                use.is_asked |= header == change.header

    def as_problem(self, mapping: Sequence[FileChoice]) -> Doubt:
        """For those who have no buttons. Each line holds `mapping` too, so that earlier answers are not lost."""
        file = self.meaning.sheet.grid.label
        table = self.meaning.shape.table if self.meaning.shape else None
        if file:
            lines = [f"{self.text} {_HOW_TO_ANSWER}"]
            for answer in self.answers:
                lines += _lines(answer, mapping)
        else:
            lines = [f"{self.text} {_WITHOUT_FILES}"]
        return Doubt("\n".join(lines), table, column=self.header, file=file or None)


def _lines(answer: Answer, mapping: Sequence[FileChoice]) -> list[str]:
    # No true factor is below 0, so such a one marks the place of a blank.
    numbers = {blank: place for place, blank in enumerate(answer.blanks, 1)}
    new = answer.file_choices({blank: -place for blank, place in numbers.items()})
    replaced = {file_key(each.file) for each in new}
    whole = [*new, *(each for each in mapping if file_key(each.file) not in replaced)]
    line = re.sub(r'"factor": -(\d+)', r'"factor": N\1', json.dumps(mapping_json(whole), ensure_ascii=False))
    hints = "".join(f" For N{place}, write {blank}." for blank, place in numbers.items())
    return [f"  {answer.text}.{hints}", f"    {line}"]


def change_at(meaning: Meaning, place: int, means: str, factor: float | None = None) -> MappingChange:
    return MappingChange(meaning, meaning.sheet.headers[place], means, factor)


def holding(meaning: Meaning, holds: Shape | str) -> MappingChange:
    return MappingChange(meaning, "", "", holds=str(holds))


def choosing(meaning: Meaning, places: Sequence[int], taken: Collection[int], means: str) -> list[MappingChange]:
    """Of the columns at `places`, those `taken` get this meaning, and the others are left out."""
    return [change_at(meaning, place, means if place in taken else IGNORE) for place in places]
