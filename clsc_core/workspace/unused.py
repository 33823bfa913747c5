"""What uploads did not use. The saved tables cannot tell it, so each revision keeps it beside them."""

from collections.abc import Sequence
from dataclasses import dataclass

from clsc_core.reading.files.choices import file_key
from clsc_core.reading.reader import Reading
from clsc_core.reading.recognition.meaning import Meaning


@dataclass(frozen=True)
class Unused:
    phrase: str
    file: str | None = None
    holds: str | None = None  # what that file was read as; None if it was not read


def unused_after(reading: Reading, earlier: Sequence[Unused] = ()) -> tuple[Unused, ...]:
    """What this reading left out, and what is still so of the `earlier` uploads whose tables it joins."""
    kept = [each for each in earlier if not any(_replaces(meaning, each) for meaning in reading.meanings)]
    found = [_traced(phrase, reading.meanings) for phrase in reading.findings.unused]
    return tuple({each.phrase: each for each in (*kept, *found)}.values())


def _traced(phrase: str, meanings: Sequence[Meaning]) -> Unused:
    sources = [each for each in meanings if phrase in each.sheet.grid.findings.unused]
    sources = sources or [each for each in meanings if each.label in phrase]
    if not sources:
        return Unused(phrase)
    # "old demand.csv" also holds the name "demand.csv".
    source = max(sources, key=lambda each: len(each.label))
    return Unused(phrase, source.label, str(source.shape) if source.shape else None)


def _replaces(meaning: Meaning, unused: Unused) -> bool:
    if unused.holds is None:
        return unused.file is not None and file_key(unused.file) == file_key(meaning.label)
    if meaning.shape is None:
        return False
    # A list of one role's sites replaces just that role.
    if meaning.shape.role or meaning.shape.is_addition:
        return unused.holds == str(meaning.shape)
    return unused.holds.partition(":")[0] == meaning.shape.table
