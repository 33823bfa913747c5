"""Which table each sheet is: by the planner's word, by its name, or by its columns."""

from collections.abc import Collection, Sequence

from clsc_core.reading.files.choices import IGNORE, Choices, FileChoice
from clsc_core.reading.recognition.layout import Sheet
from clsc_core.reading.recognition.meaning import MATRIX_MEASURES, Meaning, Rank, Shape, matches_of
from clsc_core.reading.recognition.role_words import roles_at_ends
from clsc_core.reading.vocabulary.aliases import TABLE_ALIASES
from clsc_core.reading.vocabulary.cost_kinds import comes_on_top, cost_kind
from clsc_core.tables.cells import name_key
from clsc_core.tables.format import CUSTOMER, GUIDE_SHEET, SPECIAL_ROLES, TABLES
from clsc_core.tables.problems import Findings, Problem, suggestion
from clsc_core.tables.roles import family_of
from clsc_core.tables.words import outside_and_inside, phrase_key, singular
from clsc_core.wording import listing

_FILLER_WORDS = ("data", "list", "table", "export", "copy", "final", "new", "input", "master", "all", "my", "v", "of")
_SET_ASIDE_WORDS = {"old", "backup", "bak", "unused", "draft", "archive", "previous", "ignore"}
_AMOUNTS = ("quantity", "quantity_min", "quantity_max")
# A table is known by having a column from each of these groups.
_SIGNS: dict[str, tuple[tuple[str, ...], ...]] = {
    "sites": (("site",), ("role",)),
    "demand": (("customer",), _AMOUNTS),
    "lanes": (("origin",), ("destination",)),
    "returns": (("rate", "returned_as", "lag", "uncollected_cost"), ("customer", "product")),
    "modes": (("mode",), tuple(TABLES["modes"].by_name)[1:]),
    "operations": (("operation",), ("site", "unit_cost", "capacity")),
    "recipes": (("component",), ("quantity",)),
    "splits": (("destination",), ("share", "min_share", "max_share")),
    "stock": (("holding_cost", "initial"),),
    "discounts": (("from_quantity",), ("unit_cost",)),
    "roles": (("role",), ("min_open", "max_open")),
    "settings": (("setting",), ("value",)),
    "scenarios": (("scenario",), ("action",)),
}


def notice_idle_mappings(meanings: Sequence[Meaning], choices: Choices, findings: Findings) -> None:
    for choice in choices.mapping:
        if not any(meaning.choice is choice for meaning in meanings):
            findings.notices.add(f'The mapping of "{choice.file}" is not used: no such file has all its columns.')


def recognise(sheet: Sheet, choices: Choices, findings: Findings) -> Meaning:
    own = own_table(sheet, version=1)
    if choice := choice_for(sheet, choices, by_headers=own is None):
        shape = Shape.named(choice.holds)
        if shape is None and choice.holds != IGNORE:
            known = [*TABLES, "sites: plant", *(f"lanes: {name} matrix" for name in MATRIX_MEASURES), IGNORE]
            message = f'The mapping says that it holds "{choice.holds}". {suggestion(choice.holds, known)}'
            findings.errors.append(sheet.grid.problem(message))
        return Meaning(sheet, shape, Rank.BY_MAPPING, choice)
    if own:
        return Meaning(sheet, Shape(own), Rank.BY_OWN_NAME)
    if is_marked_unused(sheet):
        return Meaning(sheet)
    for name in sheet.grid.names:
        for shape, rank in _shapes_named(name):
            if _could_be(sheet, shape, rank):
                return Meaning(sheet, shape, rank)
    return Meaning(sheet, _shape_by_columns(sheet))


def own_table(sheet: Sheet, version: int) -> str | None:
    """The table that this version of the format added, and whose very name the sheet has."""
    keys = map(name_key, sheet.grid.names)
    return next((key for key in keys if key in TABLES and TABLES[key].since == version), None)


def is_marked_unused(sheet: Sheet) -> bool:
    return is_passed_over(sheet) or any(_SET_ASIDE_WORDS & {*outside_and_inside(name)[0]} for name in sheet.grid.names)


def is_passed_over(sheet: Sheet) -> bool:
    """Our own explanations and results need no notice."""
    return sheet.grid.is_report or name_key(sheet.grid.names[0]) == GUIDE_SHEET


def choice_for(sheet: Sheet, choices: Choices, by_headers: bool) -> FileChoice | None:
    headers = set(map(name_key, sheet.headers))
    fitting = [each for each in choices.mapping if headers >= set(map(name_key, each.columns))]
    if named := next((each for each in fitting if each.has_name(sheet.grid.label)), None):
        return named
    # Next month's export has another name, and the same headers.
    alike = [each for each in fitting if len(each.columns) == len(headers) and each.holds != IGNORE]
    is_nameless = by_headers and not any(_shapes_named(name) for name in sheet.grid.names)
    is_clear = len(headers) > 1 and len({each.holds for each in alike}) == 1
    return alike[0] if is_nameless and is_clear else None


def telling_words(name: str) -> tuple[list[str], Rank]:
    """Of a file's name, with the rank that a table gets if they are one of its names."""
    whole = outside_and_inside(name)[0]
    words = [word for word in whole if word not in _FILLER_WORDS and not word.isdecimal()][:12]
    return words, Rank.BY_ALIAS if words == whole and "(" not in name else Rank.BY_PART_OF_NAME


def role_named(sheet: Sheet) -> str | None:
    """The role that its name gives, as Plants.csv does."""
    return next((shape.role for name in sheet.grid.names for shape, _ in _shapes_named(name) if shape.role), None)


def _shapes_named(name: str) -> list[tuple[Shape, Rank]]:
    words, rank = telling_words(name)
    if table := TABLE_ALIASES.get(phrase_key(words)):
        return [(Shape(table), rank)]
    if family := family_of(" ".join(words)):
        plain = "dc" if words == ["dcs"] else singular(words[0])
        keeps_own_word = family_of(plain) == family and family not in SPECIAL_ROLES
        return [(Shape("sites", plain if keeps_own_word else family), rank)]
    tables = [TABLE_ALIASES.get(phrase_key([word])) for word in reversed(words)]
    return [(Shape(table), Rank.BY_PART_OF_NAME) for table in tables if table]


def columns_in(sheet: Sheet, shape: Shape) -> set[str]:
    return {match.column for match in matches_of(sheet, shape) if match and match.column in TABLES[shape.table].by_name}


def _could_be(sheet: Sheet, shape: Shape, rank: Rank) -> bool:
    if not sheet.headers:
        return rank is Rank.BY_ALIAS and bool(sheet.grid.findings.errors)
    found = columns_in(sheet, shape)
    if shape.role:
        return "site" in found or not sheet.holds_numbers(0)
    if shape.table == "demand":
        return "customer" in found or (rank is Rank.BY_ALIAS and bool(found & {*_AMOUNTS, "period", "product"}))
    if shape.table == "lanes" and sum(bool(family_of(header)) for header in sheet.headers) == 2:
        return not any(sheet.holds_numbers(place) for place, each in enumerate(sheet.headers) if family_of(each))
    groups = _SIGNS[shape.table]
    if shape.table == "returns":
        groups = groups[:1]
    return all(found.intersection(group) for group in groups)


def _shape_by_columns(sheet: Sheet) -> Shape | None:
    counts = {}
    for table, groups in _SIGNS.items():
        found = columns_in(sheet, Shape(table)) if len(sheet.headers) < 200 else set()
        # An optional table changes the answer unasked, so most of its columns must be known.
        is_known_enough = TABLES[table].required or 2 * len(found) > len(sheet.headers)
        if is_known_enough and all(found.intersection(group) for group in groups):
            counts[table] = len(found)
    best = [table for table, count in counts.items() if count == max(counts.values())]
    if best == ["demand"] and columns_in(sheet, Shape("sites")) & {"latitude", "x"}:
        return Shape("sites", CUSTOMER)
    return Shape(best[0]) if len(best) == 1 else None


def gives_only_distances(meaning: Meaning) -> bool:
    if meaning.shape is None or meaning.shape.table != "lanes":
        return False
    if meaning.shape.measure:
        return meaning.shape.measure == "distance"
    found = {name for name in columns_in(meaning.sheet, meaning.shape) if TABLES["lanes"].by_name[name].since == 1}
    return meaning.rank is not Rank.BY_OWN_NAME and found == {"origin", "destination", "distance"}


def settle_rivals(meanings: Sequence[Meaning], findings: Findings) -> None:
    """Leave one sheet for each table, except that sites and lanes may come in parts."""
    rivals: dict[Shape, list[Meaning]] = {}
    for meaning in meanings:
        shape = meaning.shape
        if shape and not (shape.measure or shape.is_addition or gives_only_distances(meaning) or _is_on_top(meaning)):
            rivals.setdefault(shape, []).append(meaning)
    for shape, group in rivals.items():
        legs = {roles_at_ends(each.sheet) for each in group} if shape.table == "lanes" else set()
        if len(legs) == len(group) and all(legs):
            continue  # Lanes from plants to depots are no rival of those from depots to customers.
        bar = min(max(map(_rank_among_rivals, group)), Rank.BY_OWN_NAME)
        first, *others = [each for each in group if each.rank >= bar]
        for loser in (each for each in group if each.rank < bar):
            set_aside(loser, f'"{first.label}" is the table {shape.table}.', findings)
        for other in others:
            is_part = shape.table in ("sites", "lanes") and _stem(other) != _stem(first)
            if not is_part and not other.rank == first.rank == Rank.BY_MAPPING:
                message = f'It is given twice, in "{first.label}" and "{other.label}". Keep one.'
                findings.errors.append(Problem(message, shape.table))
                set_aside(other, None, findings)


def _is_on_top(meaning: Meaning) -> bool:
    """Costs of production for each lane are no rival of the freight."""
    sheet = meaning.sheet
    return sheet.is_inferred_from and meaning.shape == Shape("lanes") and comes_on_top(cost_kind(sheet.grid.names[:1]))


def _rank_among_rivals(meaning: Meaning) -> Rank:
    """An answer about one file of lanes does not put the others out of use."""
    if meaning.choice and meaning.shape == Shape("lanes") and meaning.sheet.is_inferred_from:
        unaided = recognise(meaning.sheet, Choices(), Findings())
        if unaided.shape == meaning.shape:
            return unaided.rank
    return meaning.rank


def _stem(meaning: Meaning) -> list[str]:
    words = outside_and_inside(meaning.sheet.grid.names[0])[0]
    return [word for word in words if word not in _FILLER_WORDS and (word.isalpha() or words[0] == "sheet")]


def set_aside(meaning: Meaning, reason: str | None, findings: Findings) -> None:
    # With the rank of a mapping, nothing recognises it a second time.
    meaning.shape, meaning.rank, meaning.uses = None, Rank.BY_MAPPING, []
    if reason:
        findings.notices.add(f'"{meaning.label}" is ignored: {reason}')


def report_recognition(meanings: Collection[Meaning], findings: Findings) -> None:
    for meaning in meanings:
        grid = meaning.sheet.grid
        if meaning.shape is None:
            if meaning.choice:
                findings.guesses.append(grid.problem("Left out, as the mapping says."))
            elif meaning.rank is not Rank.BY_MAPPING and not is_passed_over(meaning.sheet):
                findings.notices.add(f'"{meaning.label}" is ignored: {_why_unknown(meaning.sheet)}')
        elif meaning.rank is not Rank.BY_OWN_NAME or meaning.shape.cells:
            how = {Rank.BY_MAPPING: "as the mapping says", Rank.BY_COLUMNS: "going by its columns"}
            text = f"Read as {_in_words(meaning, meaning.shape)}, {how.get(meaning.rank, 'going by its name')}."
            # Without this sheet there would be a network too, and another answer.
            table = TABLES[meaning.shape.table]
            is_optional = not (table.required or meaning.shape.only_groups) or (
                meaning.shape.only_figures and meaning.is_new
            )
            is_doubtful = is_optional and meaning.rank < (Rank.BY_OWN_NAME if meaning.is_new else Rank.BY_ALIAS)
            problems = findings.notices if is_doubtful else findings.guesses
            problems.append(grid.problem(text))


def _why_unknown(sheet: Sheet) -> str:
    errors = sheet.grid.findings.errors
    if not errors and (table := own_table(sheet, version=2)):
        return f"it lacks the columns that make the table {table}. That has {listing(list(TABLES[table].by_name), 20)}."
    why = errors[0].message if errors else suggestion(sheet.grid.names[0], TABLES)
    return f"neither its name nor its columns are a table's. {why}"


def _in_words(meaning: Meaning, shape: Shape) -> str:
    if shape.measure:
        down, across = (
            ("destinations", "origins") if meaning.position_of("destination") == 0 else ("origins", "destinations")
        )
        return f"a matrix of the lanes' {shape.measure}, with {down} down and {across} across"
    if shape.figure:
        return f"the {shape.figure} of the sites' options, with sites down and options across"
    if shape.only_groups:
        return f"a list of the groups of {shape.table}"
    if shape.only_figures:
        return "further columns of the table sites"
    return f"sites of the role {shape.role}" if shape.role else f"the table {shape.table}"
