"""All columns must count money, goods and time in the same units. Where they do not, the planner is asked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from clsc_core.reading.ambiguities.measures import figure_for, measures_of
from clsc_core.reading.ambiguities.rescaling import changes_for, meaning_of, where
from clsc_core.reading.ambiguities.standards import Standard, measuring_columns, setting, standards_of
from clsc_core.reading.files.choices import IGNORE
from clsc_core.reading.numbers.conventions import NumberColumn
from clsc_core.reading.recognition.meaning import PERIOD_BY, Meaning
from clsc_core.reading.recognition.questions import Answer, MappingChange, Question, change_at
from clsc_core.reading.vocabulary.dimensions import size_in
from clsc_core.reading.vocabulary.units import currency_of, same_label
from clsc_core.tables.dates import periods_over, readings_as_dates
from clsc_core.tables.problems import Findings, Problem
from clsc_core.wording import capitalised, listing


@dataclass(frozen=True, eq=False)
class _Clash:
    column: NumberColumn
    kind: str
    label: str
    standard: Standard

    @property
    def is_per(self) -> bool:
        """Whether the unit stands under the line, as the kg of a cost per kg does."""
        unit = self.column.column.unit
        if self.kind == "goods":
            return unit.startswith(("money", "CO2"))
        return self.kind == "time" and unit != "periods"

    @property
    def ratio(self) -> float | None:
        """What turns the column's numbers into the standard's unit, where that is known."""
        if self.standard.is_assumed:
            return None
        return size_in(self.standard.label, self.label) if self.is_per else size_in(self.label, self.standard.label)

    @property
    def ratio_in_words(self) -> str:
        own, usual = self.label, self.standard.label
        if self.kind == "goods":
            usual = "units of demand" if self.standard.is_assumed else usual
        if self.is_per:
            own, usual = usual, own
        return f"the number of {_many(usual, self.kind)} in one {_one(own)}"

    def __str__(self) -> str:
        by = "per" if self.is_per else "in"
        if self.kind == "time":
            by = "by the"
        label = _one(self.label) if self.is_per else self.label
        return f"{where(self.column)} is {by} {label}, but {self.standard.sentence}."


def _one(label: str) -> str:
    return label.replace("units", "unit").replace("boxes", "box").removesuffix("s")


def _many(label: str, kind: str) -> str:
    return f"{label}s" if kind == "time" else label


def check_labels(
    columns: Sequence[NumberColumn],
    tables: Mapping[str, pd.DataFrame | None],
    meanings: Sequence[Meaning],
    findings: Findings,
) -> list[Question]:
    labelled = [(each, kind, label) for each in columns for kind, label in _labels(each, findings).items()]
    labelled, with_measures = _apart_from_measures(labelled, tables, findings)
    standards = standards_of(labelled, columns, tables, meanings)
    clashes = _clashes(labelled, standards) + with_measures
    _report_standards(standards, {each.kind for each in clashes}, tables, findings)
    if not clashes:
        return []
    answers = _other_quantities(clashes, meanings) + _whole_span(clashes, meanings)
    answers.append(_converting(clashes, meanings))
    if any(each.standard.is_assumed for each in clashes):
        label = next(each.label for each in clashes if each.standard.is_assumed)
        goods = Standard(label, "")
        assumed = [replace(each, standard=goods) if each.standard.is_assumed else each for each in clashes]
        answers.append(replace(_converting(assumed, meanings), text=f"The quantities are in {label} already"))
    if "time" in standards and not standards["time"].is_of_periods:
        for span in dict.fromkeys(each.label for each in clashes if each.kind == "time"):
            others = _clashes(labelled, standards | {"time": Standard(span, "")})
            answers.append(_converting(others + with_measures, meanings))
    text = " ".join(dict.fromkeys(map(str, clashes[:4])))
    if any(each.kind == "goods" and each not in with_measures and figure_for(each.label, tables) for each in clashes):
        text += " To count each product by its own figure, fill the column measure in sites, modes or limits."
    return [Question(meaning_of(clashes[0].column, meanings), None, f"{text} How should they be read?", answers)]


def _apart_from_measures(
    labelled: Sequence[tuple[NumberColumn, str, str]], tables: Mapping[str, pd.DataFrame | None], findings: Findings
) -> tuple[list[tuple[NumberColumn, str, str]], list[_Clash]]:
    """A column that counts in a measure must agree with that, and not with the demand."""
    rest, clashes = [], []
    for each, kind, label in labelled:
        measures = measures_of(each, tables) if kind == "goods" else []
        if not measures:
            rest.append((each, kind, label))
        elif len(measures) > 1:
            message = (
                f"It is in {label}, but the measures of its rows are {listing(measures)}. Give each row in its own "
                "measure, and name no unit."
            )
            findings.errors.append(_about(each, message))
        elif measures != [label]:
            clashes.append(_Clash(each, kind, label, Standard(measures[0], f"its measure is {measures[0]}")))
    return rest, clashes


def _labels(each: NumberColumn, findings: Findings) -> dict[str, str]:
    """A factor in the mapping settles a column's unit. No factor can mend cells that disagree with one another."""
    found: dict[str, str] = {}
    for labels in (each.unit.labels, *each.readings.labels):
        for kind, label in labels.items():
            usual = found.setdefault(kind, label)
            if not same_label(label, usual):
                message = f"It is in both {usual} and {label}, and no rate between them is known. Convert one of them."
                findings.errors.append(_about(each, message))
    if each.part.table == "recipes":
        found.pop("goods", None)  # A recipe's components have units of their own.
    return {} if each.unit.is_given else found


def _about(each: NumberColumn, message: str) -> Problem:
    return each.part.grid.problem(message, column=each.part.headers.get(each.name) or each.name)


def _clashes(labelled: Sequence[tuple[NumberColumn, str, str]], standards: Mapping[str, Standard]) -> list[_Clash]:
    return [
        _Clash(each, kind, label, standards[kind])
        for each, kind, label in labelled
        if not same_label(label, standards[kind].label)
    ]


def _report_standards(
    standards: Mapping[str, Standard], clashing: set[str], tables: Mapping[str, pd.DataFrame | None], findings: Findings
) -> None:
    agreed = {kind: standard for kind, standard in standards.items() if kind not in clashing}
    time, goods, money = agreed.get("time"), agreed.get("goods"), agreed.get("money")
    if time and not time.is_of_periods:
        findings.guesses.add(f"A period is taken to be one {time.label}, since {time.sentence}.")
    if goods and not goods.is_of_demand and goods.label != "units":
        findings.guesses.add(f"The quantities are taken to be in {goods.label}, since {goods.sentence}.")
    stated = setting(tables, "currency")
    currency = currency_of(stated)
    if money and currency and not same_label(currency, money.label):
        findings.notices.add(f"It is {stated}, but {money.sentence}. No amount is converted.", "settings", "currency")


def _converting(clashes: Sequence[_Clash], meanings: Sequence[Meaning]) -> Answer:
    """A factor replaces all that a header says of its unit, so one answer settles every clash."""
    changes: list[MappingChange] = []
    steps = []
    for column in {id(each.column): each.column for each in clashes}.values():
        own = [each for each in clashes if each.column is column]
        factor = column.unit.factor
        for clash in own:
            factor *= clash.ratio or 1
        unknown = [each.ratio_in_words for each in own if each.ratio is None]
        if unknown and factor != 1:
            unknown.append(f"{factor:.7g}")
        blank = ", times ".join(unknown)
        changes += changes_for(column, meanings, factor, blank)
        steps.append(f"{where(column)} by {'a number' if blank else _as_fraction(factor)}")
    spans = [each.standard.label for each in clashes if each.kind == "time"]
    lead = f"a period is one {spans[0]}, so " if spans else ""
    return Answer(capitalised(f"{lead}multiply {listing(steps)}"), changes)


def _as_fraction(factor: float) -> str:
    is_unit_fraction = factor < 1 and abs(1 / factor - round(1 / factor)) < 1e-9
    return f"1/{round(1 / factor):,}" if is_unit_fraction else f"{factor:,.7g}"


def _other_quantities(clashes: Sequence[_Clash], meanings: Sequence[Meaning]) -> list[Answer]:
    """Where freight is per kg, a column Weight beside the demand may be its quantity."""
    answers = []
    for label in dict.fromkeys(each.label for each in clashes if each.kind == "goods"):
        for meaning, place in measuring_columns(meanings, label):
            quantity = meaning.position_of("quantity")
            if meaning.holds_demand and quantity is not None:
                changes = [change_at(meaning, place, "quantity"), change_at(meaning, quantity, IGNORE)]
                answers.append(Answer(f'The quantity is "{meaning.sheet.headers[place]}"', changes))
    return answers


def _whole_span(clashes: Sequence[_Clash], meanings: Sequence[Meaning]) -> list[Answer]:
    """Where rent is by the year, the days or months of demand may add up to that year."""
    clash = next((each for each in clashes if each.kind == "time" and each.standard.is_of_periods), None)
    if clash is None or (clash.ratio or 1) >= 1:
        return []
    dated = [(each, place) for each in meanings if (place := each.position_of("period")) is not None]
    if len(dated) != 1 or not dated[0][0].holds_demand:
        return []
    meaning, place = dated[0]
    is_all = all(each.column.part.table != "demand" for each in clashes)
    fits = meaning.sheet.text(place).nunique() * (clash.ratio or 1) < 1.03
    readings = readings_as_dates(meaning.labels_in(place))
    dates = readings[0] if readings else {}
    means = f"period by {clash.label}"
    calendar = periods_over(dates.values(), clash.label) if dates and means in PERIOD_BY else []
    if is_all and len(calendar) > 1:
        return [Answer(f"Each calendar {clash.label} is a period", [change_at(meaning, place, means)])]
    if is_all and fits:
        text = f"All rows together are the demand of one {clash.label}"
        return [Answer(text, [change_at(meaning, place, IGNORE)])]
    return []
