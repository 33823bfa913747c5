"""The columns that version 2 added to the tables of version 1. Older files mean other things by such headers."""

from collections.abc import Mapping, Sequence

import pandas as pd

from clsc_core.reading.files.choices import IGNORE
from clsc_core.reading.recognition.layout import Sheet
from clsc_core.reading.recognition.meaning import Meaning, Shape, Use
from clsc_core.reading.recognition.questions import Answer, Question, change_at
from clsc_core.reading.vocabulary.headers import Match, match_header
from clsc_core.reading.vocabulary.units import WrongUnit, names_days, unit_of
from clsc_core.tables.cells import clean_text, header_key, placeholders
from clsc_core.tables.format import ADDRESS_COLUMNS, TABLES
from clsc_core.tables.schema import Column
from clsc_core.tables.words import keyed, words_in

_LEAD_TIME = keyed({"lead_time": "lead time, transport lead time, delivery lead time, lieferzeit"})
_ROWS_SAMPLED = 200


def added_column(shape: Shape, name: str) -> Column | None:
    column = TABLES[shape.table].by_name.get(name)
    return column if column and column.since > TABLES[shape.table].since else None


def fitted(sheet: Sheet, shape: Shape, place: int, match: Match | None) -> Match | None:
    """A header that only resembles a new column is not one if its unit or its cells speak against that."""
    column = match and added_column(shape, match.column)
    if match is None or column is None or not column.is_numeric:
        return match
    cells = clean_text(sheet.body[place].dropna().head(_ROWS_SAMPLED))
    cells = cells[~placeholders(cells, among_numbers=True)]
    if column.name == "lead_time" and names_days(words_in(" ".join(cells))):
        match, column = Match("transit_days", match.unit_words), shape.columns["transit_days"]
    if sheet.headers[place] == column.name:
        return match
    try:
        unit_of(match.unit_words, column)
    except WrongUnit:
        return None
    is_figure = cells.str.fullmatch(r"[^\w]*([A-Z]{3} )?[0-9][0-9.,'’eE+\s\xa0\u202f]*\D*")
    return match if 2 * is_figure.sum() >= len(cells) else None


def notice_new_columns(meaning: Meaning, shape: Shape) -> None:
    """Under another name than its own, a column that can change the cost is pointed out."""
    grid = meaning.sheet.grid
    for header, use in zip(meaning.sheet.headers, meaning.uses, strict=False):
        column = added_column(shape, use.means)
        if column is None or use.is_chosen or use.is_asked or use.means in ADDRESS_COLUMNS:
            continue
        if use.means == "transit_days" and match_header(header, _LEAD_TIME):
            text = (
                "It is read as transit_days, since it does not count periods. Those cost money and count for limits, "
                "but delay nothing. For a delay, give lead_time in whole periods."
            )
        elif header_key(header) != use.means:
            text = f"It is read as {use.means}. {column.meaning}"
        else:
            continue
        grid.findings.notices.append(grid.problem(text, column=header))


def ask_about_lead_times(
    meanings: Sequence[Meaning], kept: Mapping[str, pd.DataFrame], is_stated: bool
) -> list[Question]:
    """Most files give one in days. `is_stated` says that these are known to follow version 2."""
    questions = []
    for meaning in meanings:
        place = meaning.position_of("lead_time")
        if place is None or is_stated or not _has_periods(meanings, kept):
            continue
        sheet, use = meaning.sheet, meaning.uses[place]
        header = sheet.headers[place]
        if use.is_chosen or use.unit.labels or "period" in header.casefold() or sheet.body[place].isna().all():
            continue
        if header.casefold() == "lead_time":
            text = 'It is read as whole periods from leaving to arriving. If it counts days, call it "transit_days".'
            sheet.grid.findings.notices.append(sheet.grid.problem(text, column=header))
            continue
        answers = [
            Answer("Days, which delay nothing", [change_at(meaning, place, "transit_days")]),
            Answer("Weeks, which delay nothing", [change_at(meaning, place, "transit_days", 7)]),
            Answer("Whole periods, by which goods arrive later", [change_at(meaning, place, "lead_time")]),
            Answer("Leave it out", [change_at(meaning, place, IGNORE)]),
        ]
        questions.append(Question(meaning, header, "It names no unit of time. What does it count?", answers))
    return questions


def _has_periods(meanings: Sequence[Meaning], kept: Mapping[str, pd.DataFrame]) -> bool:
    if any(each.has("period") for each in meanings) or any("period" in frame for frame in kept.values()):
        return True
    settings = [
        name for each in meanings if (at := each.position_of("setting")) is not None for name in each.labels_in(at)
    ]
    settings += kept["settings"].get("setting", pd.Series()).dropna().tolist() if "settings" in kept else []
    return "periods" in map(header_key, settings)


def use_of_spare_name(sheet: Sheet, place: int) -> Use | None:
    """A City names the sites if nothing else does. Otherwise it says where they are."""
    header = sheet.headers[place]
    return Use("city") if header_key(header) == "city" and sheet.may_be_new(header) else None
