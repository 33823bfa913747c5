"""Give each column of a recognised sheet its meaning and its unit."""

from clsc_core.reading.files.choices import IGNORE, ColumnChoice
from clsc_core.reading.recognition.across import label_and_unit, names_across
from clsc_core.reading.recognition.matrices import matrix_unit
from clsc_core.reading.recognition.meaning import (
    ACROSS,
    GROUP_OF,
    PERIOD_BY,
    UNIT_COLUMN,
    Meaning,
    Shape,
    Use,
    matches_of,
)
from clsc_core.reading.recognition.names import Names, keys_in
from clsc_core.reading.recognition.new_columns import added_column, fitted, use_of_spare_name
from clsc_core.reading.recognition.questions import Answer, Question, choosing
from clsc_core.reading.recognition.role_words import ends_by_role
from clsc_core.reading.recognition.unit_columns import unit_places
from clsc_core.reading.rows.totals import is_total
from clsc_core.reading.vocabulary.aliases import REMARKS
from clsc_core.reading.vocabulary.headers import Match, unit_words_of
from clsc_core.reading.vocabulary.units import Unit, WrongUnit, changes_scale, unit_of
from clsc_core.tables.cells import header_key, name_key
from clsc_core.tables.format import ADDRESS_COLUMNS, DEMAND, SITES
from clsc_core.tables.problems import suggestion
from clsc_core.tables.roles import family_of
from clsc_core.tables.words import outside_and_inside, phrase_key, singular, words_in
from clsc_core.wording import listing


def assign_columns(meaning: Meaning, shape: Shape, names: Names, has_own_demand: bool) -> list[Question]:
    sheet = meaning.sheet
    chosen = _chosen(meaning, shape)
    if shape.cells:
        matches = _matrix_matches(meaning, shape, chosen)
    else:
        matches = _list_matches(meaning, shape, chosen, names, has_own_demand)
    uses = meaning.uses = [Use(match.column if match else IGNORE) for match in matches]
    _name_unnamed_places(meaning, shape)
    for place, choice in chosen.items():
        is_across = shape.measure and choice.means in ACROSS
        means = _axes(shape, chosen)[1] if is_across else choice.means
        uses[place] = Use(means, is_set_aside=means == IGNORE, is_chosen=True)
    questions = _settle_repeats(meaning, shape, names, set(chosen))
    if shape.table == "sites":
        _drop_idle_demand(meaning, has_own_demand)
    for place, (header, use) in enumerate(zip(sheet.headers, uses, strict=True)):
        use.label = header
        match = matches[place]
        if use.means not in ACROSS:
            words = match.unit_words if match and match.column == use.means else unit_words_of(header)
        elif shape.cells:
            words = []
        else:
            use.label, words = label_and_unit(header)
        factor = chosen[place].factor if place in chosen else None
        use.unit = _unit(meaning, shape, place, words) if factor is None else Unit(factor, factor != 1, is_given=True)
        if place in chosen and chosen[place].measure:
            use.unit.measure, use.unit.is_given = chosen[place].measure, True
    _check_captions(meaning, shape)
    return questions


def _chosen(meaning: Meaning, shape: Shape) -> dict[int, ColumnChoice]:
    grid, allowed = meaning.sheet.grid, shape.meanings
    columns = meaning.choice.columns if meaning.choice else {}
    given = {name_key(header): each for header, each in columns.items()}
    chosen = {}
    for place, header in enumerate(meaning.sheet.headers):
        choice = given.get(name_key(header))
        if choice and choice.means in allowed:
            chosen[place] = choice
        elif choice:
            message = f'The mapping says that it means "{choice.means}". {suggestion(choice.means, allowed)}'
            grid.findings.errors.append(grid.problem(message, column=header))
    return chosen


def _list_matches(
    meaning: Meaning, shape: Shape, chosen: dict[int, ColumnChoice], names: Names, has_own_demand: bool
) -> list[Match | None]:
    sheet = meaning.sheet
    matches = [fitted(sheet, shape, place, match) for place, match in enumerate(matches_of(sheet, shape))]
    for place in unit_places(sheet):
        if matches[place] != Match("measure", []):
            matches[place] = Match(UNIT_COLUMN, [])
    if not shape.across or (shape.table == "sites" and has_own_demand) or len(chosen) == len(matches):
        return matches
    across = names_across(meaning, matches, chosen, names)
    if across:
        matches = [None if each and each.column == "quantity" else each for each in matches]
    for place, key in across.items():
        matches[place] = Match(f"{key} across", [])
    return matches


def _axes(shape: Shape, chosen: dict[int, ColumnChoice]) -> tuple[str, str]:
    """What stands down a matrix, and what across. The first column decides for all."""
    if shape.figure:
        return "site", "option across"
    said = [chosen[0].means] if 0 in chosen else [each.means for each in chosen.values()]
    is_turned = "destination" in said or "origin across" in said
    return ("destination", "origin across") if is_turned else ("origin", "destination across")


def _matrix_matches(meaning: Meaning, shape: Shape, chosen: dict[int, ColumnChoice]) -> list[Match | None]:
    down, across = _axes(shape, chosen)
    matches: list[Match | None] = [Match(down, [])]
    for header, match in list(zip(meaning.sheet.headers, matches_of(meaning.sheet, shape), strict=True))[1:]:
        if match is not None and header_key(header) == match.column:
            matches.append(match)
        elif header and not is_total(header) and not _is_remark(meaning, len(matches)):
            matches.append(Match(across, []))
        else:
            matches.append(None)
    return matches


def _is_remark(meaning: Meaning, place: int) -> bool:
    sheet = meaning.sheet
    return sheet.is_inferred_from and singular(sheet.headers[place].casefold()) in REMARKS


def _name_unnamed_places(meaning: Meaning, shape: Shape) -> None:
    """Lanes under Plant and Warehouse, and a list of sites under any header."""
    sheet, uses = meaning.sheet, meaning.uses
    found = {use.means for use in uses}
    if shape == Shape("lanes") and not found & {"origin", "destination"}:
        places = ends_by_role(sheet) or [place for place, header in enumerate(sheet.headers) if family_of(header)]
        if len(places) == 2:
            uses[places[0]].means, uses[places[1]].means = "origin", "destination"
    if shape.role or shape.only_figures:
        wanted = "site"
    elif found & {"period across", "product across"}:
        wanted = "customer"
    else:
        return
    may_be_names = shape.only_figures or not sheet.holds_numbers(0)
    if not found & {"site", "customer"} and uses[0].means in (IGNORE, *ADDRESS_COLUMNS) and may_be_names:
        uses[0].means = wanted


def _settle_repeats(meaning: Meaning, shape: Shape, names: Names, chosen: set[int]) -> list[Question]:
    questions = []
    sheet, uses, grid = meaning.sheet, meaning.uses, meaning.sheet.grid
    for name, column in shape.columns.items():
        places = [
            place
            for place, use in enumerate(uses)
            if use.means == name or (use.means in PERIOD_BY and use.column == name)
        ]
        if len(places) < 2:
            continue
        own = [
            place
            for place in places
            if phrase_key(outside_and_inside(sheet.headers[place])[0]) == phrase_key(words_in(name))
        ]
        sure = [place for place in places if place in chosen] or own
        if not sure and column.is_numeric and len({name_key(sheet.headers[place]) for place in places}) == len(places):
            questions.append(_ask_which(meaning, name, places))
        elif len(sure) > 1 or (not sure and column.is_numeric):
            both = listing([f'"{sheet.headers[place]}"' for place in sure or places])
            message = f"The header names this column twice: {both}. Keep one, or say in the mapping which is meant."
            grid.findings.errors.append(grid.problem(message, column=name))
        if sure:
            kept = sure[0]
        else:
            # Of an ID and a Name, the one that the other tables use.
            others = names.elsewhere(meaning, column.kind)
            keys = {place: keys_in(sheet.body[place]) for place in places}
            kept = max(places, key=lambda place: (sum(len(keys[place] & each) for each in others), len(keys[place])))
        for place in set(places) - {kept}:
            if name == "site" and shape.table == "sites" and (spare := use_of_spare_name(sheet, place)):
                uses[place] = spare
            else:
                _set_aside(meaning, place, f'"{sheet.headers[kept]}" is the column {name}.')
    return questions


def _ask_which(meaning: Meaning, name: str, places: list[int]) -> Question:
    quoted = {place: f'"{meaning.sheet.headers[place]}"' for place in places}
    answers = [Answer(quoted[taken], choosing(meaning, places, [taken], name)) for taken in places]
    text = f"The header names the column {name} twice: {listing(list(quoted.values()))}. Which is meant?"
    return Question(meaning, None, text, answers)


def _drop_idle_demand(meaning: Meaning, has_own_demand: bool) -> None:
    is_idle = has_own_demand or not meaning.has_quantities
    for place, use in enumerate(meaning.uses):
        is_own = use.column in SITES.by_name and (
            use.column != "period" or header_key(meaning.sheet.headers[place]) == "period"
        )
        if is_idle and not is_own and use.means not in (IGNORE, UNIT_COLUMN, "rate", *GROUP_OF):
            _set_aside(
                meaning, place, "demand has a table of its own." if has_own_demand else "no demand stands beside it."
            )


def _set_aside(meaning: Meaning, place: int, reason: str) -> None:
    meaning.uses[place] = Use(is_set_aside=True, reason=reason)


def _unit(meaning: Meaning, shape: Shape, place: int, words: list[list[str]]) -> Unit:
    sheet, means = meaning.sheet, meaning.uses[place].means
    column = shape.column_for(means)
    if column is None or not column.is_numeric:
        return Unit()
    first = meaning.position_of(means) or 0
    if shape.cells and place != first:
        return meaning.uses[first].unit
    try:
        return matrix_unit(sheet, shape) if shape.cells else unit_of(words, column)
    except WrongUnit as reason:
        expected = f", which is in {column.unit}" if column.unit else ""
        message = (
            f"The unit does not fit {column.name}{expected}: {reason}. Convert the "
            "numbers and take the unit out of the header, or give the column a factor in the mapping."
        )
        sheet.grid.findings.errors.append(
            sheet.grid.problem(message, column=sheet.headers[0 if shape.cells else place])
        )
        return Unit()


def _check_captions(meaning: Meaning, shape: Shape) -> None:
    """A title does not say which columns are in thousands."""
    sheet = meaning.sheet
    choices = meaning.choice.columns.values() if meaning.choice else ()
    is_scaled = any(use.unit.is_scaled and not added_column(shape, use.means) for use in meaning.uses)
    if shape.cells or is_scaled or any(each.factor for each in choices):
        return
    for caption in (sheet.title, *sheet.grid.names):
        if changes_scale(words_in(caption)):
            message = (
                f'"{caption[:200]}" names a unit, but not the columns that are in it. Put it in their headers, as in '
                '"quantity (thousands)", or give them a factor in the mapping.'
            )
            sheet.grid.findings.errors.append(sheet.grid.problem(message))


def give_account(meaning: Meaning) -> None:
    grid = meaning.sheet.grid
    columns = zip(meaning.sheet.headers, meaning.uses, strict=False)
    pairs = [(header, use) for header, use in columns if not use.is_asked]
    for header, use in pairs:
        if use.reason:
            grid.findings.notices.append(grid.problem(f"This column is ignored: {use.reason}", column=header))
    renamed = []
    for header, use in pairs:
        if header and use.means not in (IGNORE, header_key(header), *ACROSS):
            how = " (going by its cells)" if use.is_by_cells else ""
            renamed.append(f'"{header}" as {use.means}{how}')
    if renamed:
        grid.guess(f"Read {listing(renamed, 30)}.")
    for means, key in ACROSS.items():
        uses = [use for _, use in pairs if use.means == means]
        if uses and key in DEMAND.keys:
            labels = listing([use.label for use in uses], 6)
            text = f"The columns {labels} are read as {key}s, and their cells as the quantities wanted."
            is_doubtful = key == "product" and not all(use.is_chosen for use in uses)
            problems = grid.findings.notices if is_doubtful else grid.findings.guesses
            problems.append(grid.problem(text))
