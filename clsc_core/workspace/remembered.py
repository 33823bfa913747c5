"""Which remembered mappings to offer for a file. None is ever applied unasked: a factor may not hold for this file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from clsc_core.reading.files.choices import IGNORE, ColumnChoice, FileChoice
from clsc_core.reading.recognition.meaning import Meaning, Rank
from clsc_core.reading.vocabulary.versions import is_new_column
from clsc_core.tables.cells import name_key
from clsc_core.wording import listing


@dataclass(frozen=True)
class Offer:
    file: str
    choice: FileChoice  # as it is remembered
    fitted: FileChoice  # as it would be applied to this file
    # The file has the format's own name and headers, as an export has, so it needs no mapping to be read.
    file_is_plain: bool


def offers_for(meanings: Sequence[Meaning], remembered: Sequence[FileChoice]) -> list[Offer]:
    """Those that fit a file with no mapping, and would change how it is read."""
    offers = []
    for meaning in meanings:
        if meaning.choice is not None:
            continue
        for choice in remembered:
            fitted = _fitted(choice, meaning)
            if fitted and _changes(fitted, meaning):
                offers.append(Offer(meaning.label, choice, fitted, _is_plain(meaning, fitted)))
    return offers


def is_alike(one: FileChoice, other: FileChoice) -> bool:
    """Next month's export has another name, and the same mapping."""
    if one.holds == IGNORE and not one.has_name(other.file):
        return False
    return (one.holds, _by_key(one)) == (other.holds, _by_key(other))


def mapping_in_words(choice: FileChoice) -> str:
    if choice.holds == IGNORE:
        return "The file is left out."
    said = []
    for header, use in choice.columns.items():
        if use.means == IGNORE:
            continue
        if use.factor:
            said.append(f'"{header}" is {use.means}, multiplied by {use.factor:.12g}')
        elif use.means != header:
            said.append(f'"{header}" is {use.means}')
    if left_out := [f'"{header}"' for header, use in choice.columns.items() if use.means == IGNORE]:
        said.append(f"it leaves out {listing(left_out)}")
    return "; ".join([f"It holds {choice.holds}", *said]) + "."


def _by_key(choice: FileChoice) -> dict[str, ColumnChoice]:
    return {name_key(header): use for header, use in choice.columns.items()}


def _fitted(choice: FileChoice, meaning: Meaning) -> FileChoice | None:
    """None if it does not fit. The file need not have the columns that the mapping leaves out."""
    headers = set(map(name_key, meaning.sheet.headers))
    columns = {header: use for header, use in choice.columns.items() if name_key(header) in headers}
    if any(use.means != IGNORE for header, use in choice.columns.items() if header not in columns):
        return None
    if choice.has_name(meaning.label) or (choice.holds != IGNORE and len(columns) > 1):
        return replace(choice, file=meaning.label, columns=columns)
    return None


def _changes(choice: FileChoice, meaning: Meaning) -> bool:
    unaided = meaning.as_choice()
    if choice.holds != unaided.holds:
        return True
    return choice.holds != IGNORE and not _by_key(choice).items() <= _by_key(unaided).items()


def _is_plain(meaning: Meaning, choice: FileChoice) -> bool:
    if meaning.shape is None or meaning.rank is not Rank.BY_OWN_NAME:
        return False
    # A mapping may be older than a table or a column, and then says what the planner meant by it.
    if meaning.is_new or any(is_new_column(meaning.shape.table, header) for header in choice.columns):
        return False
    return set(meaning.sheet.headers) <= set(meaning.shape.columns)
