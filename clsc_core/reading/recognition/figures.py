"""Recognise a file that gives one or two figures for each site, such as capacity.csv."""

import re
from collections.abc import Sequence

from clsc_core.reading.files.choices import IGNORE
from clsc_core.reading.recognition.layout import Sheet
from clsc_core.reading.recognition.meaning import OPTION_FIGURES, Meaning, Rank, Shape, figure_named, matches_of
from clsc_core.reading.recognition.names import Names, are_mostly_in, keys_in
from clsc_core.reading.recognition.questions import Answer, MappingChange, Question, holding
from clsc_core.reading.recognition.role_words import role_heading
from clsc_core.reading.recognition.tables import is_marked_unused
from clsc_core.reading.vocabulary.aliases import COLUMN_ALIASES
from clsc_core.reading.vocabulary.headers import match_header
from clsc_core.tables.cells import NUMBER_PATTERN, name_key
from clsc_core.tables.format import CUSTOMER, SITES
from clsc_core.tables.schema import CellKind
from clsc_core.tables.words import words_in

FIGURES = Shape("sites", only_figures=True)
_MOST_HEADERS = 30
SIZE_WORDS = {"low", "high", "small", "medium", "mid", "large", "big", "s", "m", "l", "xl", "size", "level", "option"}
_COORDINATES = {"latitude", "x"}
# In a file's name, they show that its capacities and costs are not those of the sites' throughput.
_OTHER_MATTERS = (
    "stock",
    "storage",
    "inventor",
    "holding",
    "scenario",
    "result",
    "solution",
    "lane",
    "truck",
    "vehicle",
)
_COSTS = {
    "fixed_cost": "It is paid for each period in which the site is open",
    "unit_cost": "It is paid for each unit that goes through the site",
    "opening_cost": "It is paid once, for opening the site",
}


def find_figures(meanings: Sequence[Meaning], names: Names) -> list[Question]:
    unknown = [each for each in meanings if each.shape is None and each.rank is Rank.BY_COLUMNS]
    about_sites = [each for each in unknown if _is_about_sites(each, names)]
    _find_options(about_sites, meanings, names)
    questions = []
    for meaning in (each for each in about_sites if each.shape is None):
        sheet = meaning.sheet
        found = [match.column for match in matches_of(sheet, FIGURES) if match]
        costs = [header for header in sheet.headers if match_header(header, {"cost": "cost"})]
        figures = {name for name in found if SITES.by_name[name].is_numeric}
        # A customer has no capacity and no costs of its own.
        is_of_customers = role_heading(sheet.headers[0]) == CUSTOMER
        if figures & _COORDINATES if is_of_customers else figures:
            meaning.shape, meaning.is_new = FIGURES, True
        elif len(costs) == 1 and len(sheet.headers) == 2 and not is_of_customers:
            meaning.shape = FIGURES
            questions.append(_ask_which_cost(meaning, costs[0]))
    return questions


def _is_about_sites(meaning: Meaning, names: Names) -> bool:
    sheet = meaning.sheet
    if not sheet.is_inferred_from or sheet.body.empty or not 1 < len(sheet.headers) <= _MOST_HEADERS:
        return False
    if is_marked_unused(sheet) or _is_by_more_than_site(sheet):
        return False
    if any(word.startswith(_OTHER_MATTERS) for word in words_in(sheet.grid.names[0])):
        return False
    sites = names.known(meaning, CellKind.SITE)
    # With no header, the first site's row has been taken for one.
    if name_key(sheet.headers[0]) in sites and re.fullmatch(NUMBER_PATTERN, sheet.headers[1]):
        return False
    columns = [match and match.column for match in matches_of(sheet, FIGURES)]
    places = [place for place, name in enumerate(columns) if name == "site"] or [0]
    places = [place for place in places if "period" in columns or sheet.body[place].dropna().is_unique]
    return any(are_mostly_in(keys_in(sheet.body[place]), sites) for place in places)


def _is_by_more_than_site(sheet: Sheet) -> bool:
    """A figure for each product, lane or option is not the site's own."""
    others = [Shape("lanes"), Shape("options")]
    found = {match.column for shape in others for match in matches_of(sheet, shape)[1:] if match}
    first = match_header(sheet.headers[0], COLUMN_ALIASES["lanes"])
    return bool(found & {"product", "destination", "mode", "option"}) or bool(first and first.column == "product")


def _find_options(about_sites: Sequence[Meaning], meanings: Sequence[Meaning], names: Names) -> None:
    """Capacities and costs under the same headers, such as Low and High, are the sizes in which sites can be had."""
    if any(each.shape == Shape("options") for each in meanings):
        return
    alike: dict[frozenset[str], dict[str, Meaning]] = {}
    for meaning in about_sites:
        sheet, named = meaning.sheet, figure_named(meaning.sheet)
        headers, keys = sheet.headers[1:], frozenset(map(name_key, sheet.headers[1:]))
        if not named or named.column not in OPTION_FIGURES or len(keys) < 2 or any(matches_of(sheet, FIGURES)[1:]):
            continue
        are_sizes = all(SIZE_WORDS.intersection(words_in(header)) for header in headers)
        if are_sizes and not keys & names.known(meaning, CellKind.PRODUCT):
            alike.setdefault(keys, {})[named.column] = meaning
    for by_figure in alike.values():
        if {"capacity", "fixed_cost"} <= set(by_figure):
            for figure, meaning in by_figure.items():
                meaning.shape, meaning.is_new = Shape("options", figure=figure), True


def _ask_which_cost(meaning: Meaning, header: str) -> Question:
    answers = [Answer(text, [MappingChange(meaning, header, name)]) for name, text in _COSTS.items()]
    answers.append(Answer("Leave the file out", [holding(meaning, IGNORE)]))
    return Question(meaning, header, "It gives a cost for each site, but does not say which. What is it?", answers)
