"""The steps of reading, in their order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from clsc_core.reading.ambiguities.agreement import check_labels
from clsc_core.reading.ambiguities.flags import ask_about_flags
from clsc_core.reading.ambiguities.lengths import ask_about_lengths
from clsc_core.reading.ambiguities.order_dates import settle_dates
from clsc_core.reading.ambiguities.quantities import ask_about_quantities
from clsc_core.reading.ambiguities.repeats import settle_dropped_keys
from clsc_core.reading.files.choices import DECIMAL_MARKS, Choices, read_mapping
from clsc_core.reading.files.sources import NamedFile, grids_of, is_mapping, unpacked
from clsc_core.reading.inference.capacity_rules import as_rules, with_rules
from clsc_core.reading.inference.directions import settle_directions
from clsc_core.reading.inference.groups import add_groups
from clsc_core.reading.inference.implied_sites import add_implied_sites, ask_about_unpriced
from clsc_core.reading.inference.inclusions import drop_excluded_rows, exclude_demand, take_inclusions
from clsc_core.reading.inference.measures import SharedMeasure, keeping_measures, plan_measures, set_measures
from clsc_core.reading.inference.namesakes import find_role_columns, tell_namesakes_apart
from clsc_core.reading.inference.site_roles import SiteRoles
from clsc_core.reading.inference.sources import add_sources
from clsc_core.reading.inference.sums import add_up_costs, settle_overlaps
from clsc_core.reading.numbers.conventions import number_columns, write_numbers
from clsc_core.reading.recognition.columns import assign_columns, give_account
from clsc_core.reading.recognition.contents import find_demand, name_by_cells
from clsc_core.reading.recognition.figures import find_figures
from clsc_core.reading.recognition.group_columns import find_group_columns, find_group_lists
from clsc_core.reading.recognition.layout import Sheet, sheet_of, sheet_of_frame
from clsc_core.reading.recognition.matrices import find_lanes_by_role, find_matrices
from clsc_core.reading.recognition.meaning import Meaning, Rank, Shape
from clsc_core.reading.recognition.names import Names
from clsc_core.reading.recognition.new_columns import ask_about_lead_times, notice_new_columns
from clsc_core.reading.recognition.new_tables import keep_known_products, point_out_lookalikes
from clsc_core.reading.recognition.questions import Question
from clsc_core.reading.recognition.tableaus import split_tableaus
from clsc_core.reading.recognition.tables import (
    gives_only_distances,
    notice_idle_mappings,
    recognise,
    report_recognition,
    settle_rivals,
)
from clsc_core.reading.recognition.unit_columns import take_unit_columns
from clsc_core.reading.recognition.unused import list_unused
from clsc_core.reading.recognition.versioning import (
    follows_version_1,
    follows_version_2,
    take_new_tables,
    version_stated_in,
)
from clsc_core.reading.reshaping.placeholders import empty_placeholders
from clsc_core.reading.reshaping.shapes import declared_keys, drop_diagonal, parts_of
from clsc_core.reading.reshaping.site_lists import add_missing_customers, drop_stray_lists, joined_sites
from clsc_core.reading.rows.merging import joined, joined_lanes
from clsc_core.reading.rows.parts import Origins, Part
from clsc_core.reading.rows.totals import drop_labelled_totals, drop_unlabelled_total
from clsc_core.tables.format import TABLES
from clsc_core.tables.problems import Findings, InputError, Problem


@dataclass
class Reading:
    """Tables in the format's own words. They are not checked yet, and a cell that is no number is still text."""

    # None for a table that is there but cannot be read.
    tables: dict[str, pd.DataFrame | None]
    findings: Findings = field(default_factory=Findings)
    origins: Origins = field(default_factory=Origins)
    meanings: list[Meaning] = field(default_factory=list)
    asks_decimal: bool = False
    # The tables that the files give, as against those that are kept.
    given: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    # The sheets that are left out only because version 1 of the format has no such table.
    held_sheets: list[str] = field(default_factory=list)


def read_tables(
    files: Iterable[NamedFile], choices: Choices, kept: Mapping[str, pd.DataFrame] | None = None
) -> Reading:
    """`kept` are the tables of a network of which the files replace some."""
    findings = Findings()
    files = unpacked(files, findings)
    for name, content in files:
        if is_mapping(name):
            choices = replace(choices, mapping=choices.mapping + read_mapping(name, content))
    grids = grids_of([each for each in files if not is_mapping(each[0])], choices.encoding)
    return _read([sheet_of(grid) for grid in grids], choices, kept or {}, findings)


def read_frames(frames: Mapping[str, pd.DataFrame]) -> Reading:
    for name, frame in frames.items():
        if not isinstance(frame, pd.DataFrame):
            raise InputError([Problem(f"Give a pandas DataFrame, not a {type(frame).__name__}.", name)])
    return _read([sheet_of_frame(name, frame) for name, frame in frames.items()], Choices(), {}, Findings())


def _read(sheets: Sequence[Sheet], choices: Choices, kept: Mapping[str, pd.DataFrame], findings: Findings) -> Reading:
    reading = Reading({}, findings, meanings=[recognise(sheet, choices, findings) for sheet in sheets])
    stated = version_stated_in(reading.meanings) or choices.version
    infers = not choices.is_saved_input and not follows_version_1(stated, choices)
    for sheet in sheets:
        sheet.is_inferred_from = infers
    if infers:
        reading.meanings = split_tableaus(reading.meanings, choices, kept, findings)
    notice_idle_mappings(reading.meanings, choices, findings)
    meanings, questions = reading.meanings, _understand(reading, stated, choices, kept)
    parts = _parts(reading)
    parts = add_missing_customers(add_implied_sites(parts, meanings, kept) if infers else parts, kept, infers)
    roles = SiteRoles(parts, kept)
    if infers and not questions:
        questions = (
            settle_directions(parts, meanings, roles)
            or tell_namesakes_apart(parts, meanings, roles)
            or ask_about_unpriced(parts, meanings)
            or settle_overlaps(parts, meanings, roles)
        )
    report_recognition(meanings, findings)
    for part in parts:
        drop_diagonal(part)
        reading.origins.add(part)
    sites = declared_keys(parts, kept.get("sites"))
    for part in parts:
        drop_labelled_totals(part, sites, findings)
    columns = [column for part in parts for column in number_columns(part)]
    measured, doubts = plan_measures(columns, parts, meanings, roles, kept) if infers else ([], [])
    reading.asks_decimal = write_numbers(columns, DECIMAL_MARKS.get(choices.decimal or ""), findings)
    for part in parts:
        drop_unlabelled_total(part, findings)
    _complete(reading, add_up_costs(parts, meanings), measured, roles if infers and not questions else None, kept)
    # What the units must agree with depends on the answers about the columns.
    questions = questions or doubts or ask_about_lengths(columns, meanings)
    reading.questions = questions or [
        keeping_measures(each, measured, meanings) for each in check_labels(columns, reading.tables, meanings, findings)
    ]
    _collect_findings(reading, choices)
    return reading


def _parts(reading: Reading) -> list[Part]:
    parts = []
    for meaning in reading.meanings:
        if meaning.shape and meaning.sheet.grid.findings.errors and not meaning.uses:
            reading.tables[meaning.shape.table] = None
        elif meaning.shape and not meaning.shape.only_groups:
            parts += parts_of(meaning, meaning.shape)
            _notice_if_empty(meaning, meaning.shape)
            parts[-1].only_annotates = gives_only_distances(meaning)
    return parts


def _notice_if_empty(meaning: Meaning, shape: Shape) -> None:
    """An export that failed leaves such a file. So does the template, but there the header is whole."""
    sheet, table = meaning.sheet, TABLES[shape.table]
    is_whole = sheet.headers in (list(table.by_name), [each.name for each in table.columns if each.since == 1])
    if sheet.grid.label and sheet.body.empty and not table.required and not is_whole:
        sheet.grid.findings.notices.append(sheet.grid.problem(f"It has no rows, so the network has no {table.name}."))
    elif sheet.grid.label and len(sheet.body) and table.name == "settings" and meaning.position_of("value") is None:
        sheet.grid.findings.notices.append(sheet.grid.problem("It has no column value, so it sets nothing."))


def _understand(
    reading: Reading, stated: int | None, choices: Choices, kept: Mapping[str, pd.DataFrame]
) -> list[Question]:
    meanings, findings = reading.meanings, reading.findings
    names = Names(meanings, kept)
    find_lanes_by_role(meanings)
    find_matrices(meanings, names, findings)
    reading.held_sheets = take_new_tables(meanings, stated, choices, kept, findings)
    questions = find_figures(meanings, names)
    find_group_lists(meanings, names)
    settle_rivals(meanings, findings)
    has_own_demand = any(each.shape == Shape("demand") and each.rank > Rank.BY_COLUMNS for each in meanings)
    # Sites come first, since their choice between an ID and a name binds the other tables.
    for meaning in sorted(meanings, key=lambda each: each.shape is None or each.shape.table != "sites"):
        if meaning.shape and meaning.sheet.headers:
            questions += assign_columns(meaning, meaning.shape, names, has_own_demand)
    if found := find_demand(meanings, names):
        found.shape = Shape("demand")
        questions += assign_columns(found, found.shape, names, has_own_demand)
    drop_stray_lists(meanings, findings)
    keep_known_products(meanings, names, findings)
    point_out_lookalikes(meanings, findings)
    questions = [each for each in questions if each.meaning.shape]
    questions += ask_about_lead_times(meanings, kept, follows_version_2(meanings, stated, kept))
    return _look_at_cells(meanings, names, kept, questions)


def _look_at_cells(
    meanings: list[Meaning], names: Names, kept: Mapping[str, pd.DataFrame], asked: list[Question]
) -> list[Question]:
    known = [(each, each.shape) for each in meanings if each.shape and each.uses and not each.sheet.grid.is_report]
    with_rows = [(meaning, shape) for meaning, shape in known if not shape.only_groups]
    for meaning, shape in with_rows:
        asked = asked + take_inclusions(meaning, shape)
        drop_excluded_rows(meaning, shape)
        find_role_columns(meaning, shape)
        name_by_cells(meaning, shape, names)
        empty_placeholders(meaning, shape)
    # An answer may settle the later questions about the same file, so these wait.
    questions = asked or ask_about_quantities(meanings, kept)
    for meaning, shape in with_rows:
        if not any(each.meaning is meaning for each in questions):
            questions += (
                take_unit_columns(meaning, shape)
                or ask_about_flags(meaning, shape)
                or settle_dropped_keys(meaning, shape)
            )
    questions = questions or settle_dates(meanings, kept)
    for meaning, shape in [] if questions else known:
        find_group_columns(meaning, shape)
    return questions


def _complete(
    reading: Reading,
    parts: list[Part],
    measured: list[SharedMeasure],
    roles: SiteRoles | None,
    kept: Mapping[str, pd.DataFrame],
) -> None:
    """Join the parts into tables, and add what they imply. With no `roles`, nothing is inferred."""
    meanings, tables, given, findings = reading.meanings, reading.tables, reading.given, reading.findings
    rules = [as_rules(each, shared.measure) for shared in measured if shared.as_rules for each in shared.columns]
    _join(reading, parts, [table for table in TABLES if table != "lanes"], kept)
    changed = set_measures(measured, tables)
    if rules:
        tables["limits"] = with_rules(tables.get("limits"), pd.concat(rules))
        changed.append("limits")
    if roles:
        changed += exclude_demand(meanings, tables, roles) + add_groups(meanings, tables, given, roles, kept, findings)
    # Lanes come last, since the sites and their groups say which pairs a row covers.
    _join(reading, parts, ["lanes"], kept)
    if roles:
        changed += add_sources(meanings, tables, given, findings)
    reading.given = [table for table in TABLES if table in given or table in changed]


def _join(reading: Reading, parts: list[Part], tables: list[str], kept: Mapping[str, pd.DataFrame]) -> None:
    for table in tables:
        own = [part for part in parts if part.table == table]
        if own or table in reading.tables:
            reading.given.append(table)
        if table in reading.tables:
            continue
        if own and table == "lanes":
            reading.tables[table] = joined_lanes(own, reading.tables, reading.findings)
        elif own:
            frames = [part.frame for part in own]
            reading.tables[table] = joined_sites(own, kept.get(table)) if table == "sites" else joined(table, frames)
        elif table in kept:
            reading.tables[table] = kept[table].set_axis(kept[table].index + 2)


def _collect_findings(reading: Reading, choices: Choices) -> None:
    findings = reading.findings
    for question in reading.questions:
        question.mark_columns()
    findings.unused += list_unused(reading.meanings)
    for meaning in reading.meanings:
        if meaning.shape:
            give_account(meaning)
            notice_new_columns(meaning, meaning.shape)
            own = meaning.sheet.grid.findings
            for into, found in (
                (findings.errors, own.errors),
                (findings.notices, own.notices),
                (findings.guesses, own.guesses),
            ):
                into.extend(replace(each, table=meaning.shape.table) for each in found)
    findings.errors += [question.as_problem(choices.mapping) for question in reading.questions]
    reading.origins.forget_cells()
