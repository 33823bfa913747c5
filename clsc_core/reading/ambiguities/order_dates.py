"""Demand with a date on each row: which rows make one period decides how often a fixed cost is paid."""

import datetime
from collections.abc import Mapping, Sequence

import pandas as pd

from clsc_core.reading.ambiguities.repeats import distinguishing_places, has_order_numbers
from clsc_core.reading.files.choices import IGNORE
from clsc_core.reading.recognition.meaning import ACROSS, LABELS_SAMPLED, PERIOD_BY, Meaning, Shape, Use
from clsc_core.reading.recognition.questions import Answer, Question, change_at, choosing
from clsc_core.tables.cells import header_key
from clsc_core.tables.dates import periods_over, readings_as_dates, step_of
from clsc_core.tables.format import TABLES
from clsc_core.tables.period_labels import TIMES_A_YEAR, looks_like_period, names_a_period, span_named
from clsc_core.tables.words import words_in
from clsc_core.wording import count

# With only these figures, the cost is the same however demand is cut into periods.
_TIMELESS = {"quantity", "price", "shortage_cost", "unit_cost", "cost_per_km", "distance", "max_distance", "latitude",
             "longitude", "x", "y", "co2", "co2_per_km"}  # fmt: skip
_MOST_DAYS = 31
# Such dates describe the customer or the record.
_MILESTONES = ("first", "last", "since", "seit", "depuis", "desde", "updat", "modif", "chang", "found", "built",
               "open", "contract", "birth")  # fmt: skip
_DURATIONS = ("years", "months", "weeks", "quarters")
_EVENTS = ("order", "ship", "deliver", "invoice", "sale", "posting", "request", "bestell", "auftrag", "liefer", "beleg",
           "rechnung", "versand", "commande", "livraison", "pedido", "entrega", "ordine")  # fmt: skip


def settle_dates(meanings: Sequence[Meaning], kept: Mapping[str, pd.DataFrame]) -> list[Question]:
    questions = []
    for meaning in meanings:
        if meaning.shape and meaning.holds_demand and not meaning.sheet.grid.is_report:
            questions += _settle(meaning, meaning.shape, meanings, kept)
    return questions


def _settle(
    meaning: Meaning, shape: Shape, meanings: Sequence[Meaning], kept: Mapping[str, pd.DataFrame]
) -> list[Question]:
    spans = {use.unit.labels["time"] for each in meanings for use in each.uses if "time" in use.unit.labels}
    place = meaning.position_of("period")
    if place is not None:
        is_sure = meaning.uses[place].is_chosen or header_key(meaning.sheet.headers[place]) == "period"
        readings = [] if is_sure else readings_as_dates(meaning.labels_in(place))
        dates = set(readings[0].values()) if readings else set()
        steps = {step_of(each.values()) for each in readings} - {None}
        # Orders on each day of a year are a history, not a plan by the day.
        is_history = steps == {"day"} and not spans and (len(dates) > _MOST_DAYS or has_order_numbers(meaning))
        is_doubtful = len(dates) > 1 and (not steps or is_history) and _periods_matter(meanings, kept)
        return [_ask(meaning, [place], dates, spans)] if is_doubtful else []
    if meaning.has("period"):
        return []
    found = _dropped_dates(meaning, shape)
    if not found:
        labelled = [place for place in meaning.unknown_places() if _may_hold_periods(meaning, place)]
        return [_ask_about_labels(meaning, labelled)] if labelled and _periods_matter(meanings, kept) else []
    places = list(found)
    dates = found[places[0]]
    if _periods_matter(meanings, kept) and not _is_one_period(meaning, places[0], dates, spans):
        return [_ask(meaning, places, dates, spans)]
    for place in places:
        meaning.uses[place] = Use(IGNORE, is_set_aside=True)
    text = f"All rows, from {min(dates)} to {max(dates)}, are taken to be one period."
    grid = meaning.sheet.grid
    grid.findings.guesses.append(grid.problem(text, column=meaning.sheet.headers[places[0]]))
    return []


def _dropped_dates(meaning: Meaning, shape: Shape) -> dict[int, set[datetime.date]]:
    """The columns that say when something was wanted, unlike a Customer since."""
    found = {}
    for place in meaning.unknown_places():
        readings = readings_as_dates(meaning.labels_in(place))
        dates = set(readings[0].values()) if readings else set()
        if len(dates) > 1:
            found[place] = dates
    telling = distinguishing_places(meaning, shape) if found else []
    return {place: dates for place, dates in found.items() if place in telling or _dates_orders(meaning, place)}


def _dates_orders(meaning: Meaning, place: int) -> bool:
    words = words_in(meaning.sheet.headers[place])
    if any(word.startswith(_MILESTONES) for word in words):
        return False
    is_demand = meaning.shape == Shape("demand")
    return is_demand or has_order_numbers(meaning) or any(word.startswith(_EVENTS) for word in words)


def _may_hold_periods(meaning: Meaning, place: int) -> bool:
    """An Order year, a column of months, or dates that cannot all be read."""
    labels = meaning.labels_in(place)[:LABELS_SAMPLED]
    words = words_in(meaning.sheet.headers[place])
    if len(labels) < 2 or not _dates_orders(meaning, place):
        return False
    # Unlike a Week, Weeks are a length of time.
    spans = {span_named([word]) for word in words if len(word) > 1 and word not in _DURATIONS} - {None, "day"}
    has_dates = any(word in ("date", "fecha") or word.endswith("datum") for word in words)
    is_named = (has_dates or bool(spans)) and len(words) <= 2 and "per" not in words
    are_counted = all(label.isdecimal() for label in labels) or (has_dates and any(map(looks_like_period, labels)))
    return (is_named and are_counted) or all(map(names_a_period, labels))


def _ask_about_labels(meaning: Meaning, places: list[int]) -> Question:
    headers = meaning.sheet.headers
    answers = [Answer("All rows together are one period", choosing(meaning, places, [], "period"))]
    for place in places:
        words = f'Each "{headers[place]}" ({count(len(meaning.labels_in(place)), "period")})'
        answers.append(Answer(words, choosing(meaning, places, [place], "period")))
    text = "It seems to say when, and fixed costs and capacities count in each period. What is a period?"
    return Question(meaning, headers[places[0]], text, answers)


def _is_one_period(meaning: Meaning, place: int, dates: set[datetime.date], spans: set[str]) -> bool:
    """The dates fit in the span that the figures name. Where they name none, a year of order lines is one period."""
    days = (max(dates) - min(dates)).days
    if spans:
        return days < 365 / max(TIMES_A_YEAR.get(span, 365) for span in spans)
    return days < 365 and _dates_orders(meaning, place) and (has_order_numbers(meaning) or not step_of(dates))


def _periods_matter(meanings: Sequence[Meaning], kept: Mapping[str, pd.DataFrame]) -> bool:
    columns = {(table, name) for table, frame in kept.items() for name in frame if frame[name].notna().any()}
    for meaning in meanings:
        if shape := meaning.shape:
            for use in meaning.uses:
                name = shape.value_column.name if use.means in ACROSS else use.means
                columns.add((shape.table, name))
    declared = (TABLES[table].by_name.get(name) for table, name in columns)
    return any(
        each and each.name not in _TIMELESS and (each.is_numeric or each.name == "single_source") for each in declared
    )


def _ask(meaning: Meaning, places: list[int], dates: set[datetime.date], spans: set[str]) -> Question:
    place = places[0]
    others = [change_at(meaning, each, IGNORE) for each in places[1:]]
    named = f" Other figures are by the {' and the '.join(sorted(spans))}." if spans else ""
    text = (
        f"The dates run from {min(dates)} to {max(dates)}, and fixed costs and capacities count in each period."
        f"{named} What is a period?"
    )
    options = {"All rows together are one period": IGNORE}
    for means, span in PERIOD_BY.items():
        if (number := len(periods_over(dates, span))) > 1:
            options[f"Each calendar {span} ({count(number, 'period')})"] = means
    options[f"Each date ({count(len(dates), 'period')})"] = "period"
    answers = [Answer(words, [change_at(meaning, place, means), *others]) for words, means in options.items()]
    return Question(meaning, meaning.sheet.headers[place], text, answers)
