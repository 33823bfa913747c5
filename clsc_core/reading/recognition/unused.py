"""The files and the columns of numbers that count in no cost, to be named beside it."""

import re
from collections.abc import Sequence

from clsc_core.reading.files.choices import IGNORE
from clsc_core.reading.files.sources import file_phrase
from clsc_core.reading.recognition.layout import Sheet
from clsc_core.reading.recognition.meaning import Meaning, Shape
from clsc_core.reading.recognition.tables import is_passed_over
from clsc_core.reading.rows.totals import is_total
from clsc_core.reading.vocabulary.units import is_unit_word
from clsc_core.reading.vocabulary.versions import is_new_setting, unmarked
from clsc_core.tables.cells import clean_text, header_key, placeholders
from clsc_core.tables.dates import readings_as_dates
from clsc_core.tables.format import SETTING_VALUES, UNUSED_PREFIX
from clsc_core.tables.words import words_in

_ROWS_SAMPLED = 200
# Digits that name something, and measure nothing.
_NAMING = r"(.* )?(id|no|nr|code|zip|postcode|plz|phone|tel|telephone|fax|\w*nummer)|(order|invoice|line)( number)?"


def list_unused(meanings: Sequence[Meaning]) -> list[str]:
    """Also what a mapping leaves out: a saved one lists every column, whether the planner has looked at it or not."""
    files = [each for each in meanings if not (each.shape or is_passed_over(each.sheet))]
    found = [(each, _file_phrase(each)) for each in files if _has_content(each.sheet)]
    for meaning in meanings:
        found += [(meaning, phrase) for phrase in _column_phrases(meaning) + _setting_phrases(meaning)]
    for meaning, phrase in found:
        meaning.sheet.grid.findings.unused.append(phrase)
    return [phrase for _, phrase in found]


def _has_content(sheet: Sheet) -> bool:
    """Its only row of figures may have been taken for the header."""
    is_header_filled = sheet.is_inferred_from and any(map(_is_figure, sheet.headers))
    return bool(len(sheet.body) or sheet.grid.findings.errors or is_header_filled)


def _file_phrase(meaning: Meaning) -> str:
    grid = meaning.sheet.grid
    book = grid.label.removesuffix(f", sheet {grid.names[0]}")
    if not grid.label:
        return f'the table "{meaning.label}"'
    return file_phrase(book) if book == grid.label else f'the sheet "{grid.names[0]}" of {book}'


def _place(meaning: Meaning) -> str:
    is_sheet = meaning.label.endswith(f", sheet {meaning.sheet.grid.names[0]}")
    return f"the sheet {meaning.sheet.grid.names[0]}" if is_sheet else meaning.label


def _column_phrases(meaning: Meaning) -> list[str]:
    phrases = []
    for place, use in enumerate(meaning.uses):
        header = unmarked(meaning.sheet.headers[place]).removeprefix(UNUSED_PREFIX)
        if use.means == IGNORE and holds_figures(meaning, place) and not is_total(header):
            name = f'the column "{header}"' if header else f"column {place + 1}"
            phrases.append(f"{name} of {_place(meaning)}")
    return phrases


def holds_figures(meaning: Meaning, place: int) -> bool:
    """Amounts, with or without their units, as against dates and the numbers of orders."""
    cells = clean_text(meaning.sheet.body[place].dropna().head(_ROWS_SAMPLED))
    labels = cells[~placeholders(cells, among_numbers=True)].tolist()
    if not labels or re.fullmatch(_NAMING, " ".join(words_in(meaning.sheet.headers[place]))):
        return False
    return 2 * sum(map(_is_figure, labels)) >= len(labels) and not readings_as_dates(labels)


def _is_figure(text: str) -> bool:
    found = re.fullmatch(r"(\W*|[A-Z]{3} )[0-9][0-9.,'’\s]*(?:[eE][+-]?[0-9]+)?(\D*)", text)
    return found is not None and all(map(is_unit_word, words_in(found[2])))


def _setting_phrases(meaning: Meaning) -> list[str]:
    name, value = meaning.position_of("setting"), meaning.position_of("value")
    if meaning.shape != Shape("settings") or name is None or value is None:
        return []
    rows = zip(meaning.sheet.text(name).fillna(""), meaning.sheet.text(value).fillna(""), strict=True)
    unknown = [each for each, text in rows if each and not _is_read(meaning, each) and _is_figure(text)]
    return [f'the setting "{unmarked(each)}" of {_place(meaning)}' for each in unknown]


def _is_read(meaning: Meaning, setting: str) -> bool:
    return header_key(setting) in SETTING_VALUES and (meaning.sheet.may_be_new(setting) or not is_new_setting(setting))
