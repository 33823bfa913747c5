"""Include, Consider and Exclude, as commercial tools mark their rows."""

from collections.abc import Sequence

import pandas as pd

from clsc_core.reading.inference.site_roles import SiteRoles
from clsc_core.reading.recognition.meaning import EXCLUSION, STATUS_BY, Meaning, Shape, Use
from clsc_core.reading.recognition.questions import Answer, Question, change_at
from clsc_core.reading.reshaping.derived import OTHER_MARKS, marks_in
from clsc_core.reading.rows.parts import with_rows
from clsc_core.tables.cells import clean_text, name_key, placeholders
from clsc_core.tables.format import CUSTOMER, DEMAND, STATUSES
from clsc_core.tables.words import words_in
from clsc_core.wording import count, listing

_AMOUNTS = ("quantity", *DEMAND.corners)
_INCLUSION, _TODAY = "inclusion", "is open today"
_MARKS = set(STATUS_BY[_INCLUSION])
_HEADERS_OF_TODAY = (["initially", "open"], ["initial", "state"], ["initial", "status"])
_ROWS_SAMPLED = 10_000


def take_inclusions(meaning: Meaning, shape: Shape) -> list[Question]:
    if not meaning.sheet.is_inferred_from or shape.cells or shape.table in ("settings", "scenarios"):
        return []
    guessed = [place for place, use in enumerate(meaning.uses) if use.means == "status" and not use.is_chosen]
    words = {place: _words(meaning, place) for place in guessed + meaning.unknown_places(with_set_aside=True)}
    marking = [place for place, own in words.items() if own and own <= _MARKS]
    if shape.table != "sites" or shape.role == CUSTOMER:
        _take(meaning, marking, EXCLUSION)
        return []
    considering = [place for place, own in words.items() if "consider" in own and own <= {*_MARKS, *STATUSES}]
    if not marking and not considering:
        return []
    headers = meaning.sheet.headers
    _take(meaning, [place for place in words if words_in(headers[place]) in _HEADERS_OF_TODAY], _TODAY)
    # Beside a column that says which sites are open, Include says only that the row counts.
    _take(meaning, marking, EXCLUSION)
    statuses = [
        place for place, own in words.items() if own and own <= set(STATUSES) and "status" in words_in(headers[place])
    ]
    if considering:
        _take(meaning, considering[-1:], _INCLUSION)
    elif statuses := [place for place in statuses if meaning.uses[place].means != _TODAY]:
        _take(meaning, [] if meaning.position_of("status") is not None else statuses[:1], "status")
    elif _INCLUSION in words_in(headers[marking[0]]):
        _take(meaning, marking[:1], _INCLUSION)
    elif "include" in set(marks_in(meaning, marking[0])) and meaning.position_of("status") is None:
        options = {"It must be open": _INCLUSION, "It may be open": EXCLUSION}
        answers = [Answer(text, [change_at(meaning, marking[0], means)]) for text, means in options.items()]
        text = "A site that is marked Exclude is closed. What of one that is marked Include?"
        return [Question(meaning, headers[marking[0]], text, answers)]
    place = meaning.position_of(_INCLUSION)
    if place is not None and meaning.has("opening_cost") and "include" in set(marks_in(meaning, place)):
        text = "A site that is marked Include counts as open today, so its opening_cost is not paid."
        meaning.sheet.grid.findings.notices.append(meaning.sheet.grid.problem(text, column=headers[place]))
    return []


def _words(meaning: Meaning, place: int) -> set[str]:
    labels = clean_text(meaning.sheet.body[place].dropna().head(_ROWS_SAMPLED).drop_duplicates())
    return set(labels[~placeholders(labels, among_numbers=False)].str.casefold().replace(OTHER_MARKS))


def _take(meaning: Meaning, places: list[int], means: str) -> None:
    for place in places:
        meaning.uses[place] = Use(means)


def _is_excluded(meaning: Meaning) -> pd.Series:
    is_excluded = pd.Series(False, meaning.sheet.body.index)
    for place, use in enumerate(meaning.uses):
        if use.means in (EXCLUSION, _INCLUSION):
            is_excluded |= meaning.sheet.text(place).str.casefold().replace(OTHER_MARKS) == "exclude"
    return is_excluded


def drop_excluded_rows(meaning: Meaning, shape: Shape) -> None:
    """Sites and products stay, since other tables name them."""
    sheet, is_excluded = meaning.sheet, _is_excluded(meaning)
    if shape.table not in ("sites", "products") and is_excluded.any():
        text = f"Left out, since they are marked Exclude: {count(int(is_excluded.sum()), 'row')}."
        sheet.grid.findings.notices.append(sheet.grid.problem(text, int(is_excluded.idxmax())))
        sheet.body = sheet.body[~is_excluded]


def exclude_demand(meanings: Sequence[Meaning], tables: dict[str, pd.DataFrame | None], roles: SiteRoles) -> list[str]:
    """An excluded customer wants and returns nothing, and nobody wants an excluded product.

    Returns the tables that it has changed.
    """
    changed = []
    for meaning in meanings:
        is_products = meaning.shape == Shape("products")
        place = meaning.position_of("product" if is_products else "site")
        if place is None or not meaning.sheet.is_inferred_from or not (is_excluded := _is_excluded(meaning)).any():
            continue
        if (role := meaning.position_of("role")) is not None:
            is_excluded &= meaning.sheet.text(role).map(roles.role_of_word) == CUSTOMER
        elif not is_products and not (meaning.shape and meaning.shape.role == CUSTOMER):
            continue
        names = meaning.sheet.text(place)[is_excluded].dropna().unique().tolist()
        names = names if is_products else [roles.final_name(name, CUSTOMER) for name in names]
        if not names:
            continue
        text = f"These are marked Exclude, so their demand and returns are set to 0: {listing(names)}."
        meaning.sheet.grid.findings.notices.append(meaning.sheet.grid.problem(text))
        for table in ("demand", "returns"):
            frame = tables.get(table)
            if frame is not None and set(_AMOUNTS) & set(frame):
                tables[table] = _without(frame, "product" if is_products else "customer", names, roles)
                changed.append(table)
    return changed


def _without(frame: pd.DataFrame, key: str, names: list[str], roles: SiteRoles) -> pd.DataFrame:
    keys = frame.reindex(columns=[key])[key].astype("str").fillna("").map(name_key)
    is_named = keys.isin(list(map(name_key, names)))

    def zeroed(rows: pd.DataFrame, where: pd.Series) -> pd.DataFrame:
        zeros = {name: "0" if rows[name].dtype == "str" else 0 for name in _AMOUNTS if name in rows}
        return rows.assign(**{name: rows[name].mask(where & rows[name].notna(), zero) for name, zero in zeros.items()})

    frame = zeroed(frame, is_named)
    # A row for each customer or product needs one that overrides it.
    sites = {*roles.names, *map(name_key, roles.renamed.values())}
    general = frame[keys == ""] if key == "product" else frame[~keys.isin(sites)]
    lacking = [name for name in names if name_key(name) not in set(keys[is_named])]
    if general.empty or not lacking:
        return frame
    general = general.filter(["customer", "product", "period", "stream", *_AMOUNTS])
    rows = pd.concat([zeroed(general, pd.Series(True, general.index)).assign(**{key: name}) for name in lacking])
    return with_rows(frame, rows.drop_duplicates())
