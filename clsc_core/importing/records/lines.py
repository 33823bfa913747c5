"""Shipment and return lines from all their files, as one frame. No line leaves it: an unusable one gets a reason."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.records.grouping import groups_of
from clsc_core.importing.records.weights import kilograms, looks_american
from clsc_core.importing.sources.columns import AMOUNTS, DESTINATION, spare_columns
from clsc_core.importing.sources.dates import DAY_FIRST, MONTH_FIRST, days_of
from clsc_core.importing.sources.figures import Figures
from clsc_core.importing.sources.orders import shared_id
from clsc_core.importing.sources.source import Source, spread
from clsc_core.importing.sources.units import COUNT, KM, M3, MONEY, currency_named
from clsc_core.importing.sources.vocabulary import ADDRESS, BOOKS, RETURNS, SHIPMENTS
from clsc_core.reading.rows.totals import is_total
from clsc_core.tables.categories import mapped
from clsc_core.tables.cells import clean_text, name_key
from clsc_core.tables.words import words_in
from clsc_core.wording import count

DELIVERY, RETURN, TRANSFER = range(3)
REASONS = (
    "It is used",
    TOTALS_ROW := "It adds up other lines",
    SHIFTED := "It has more cells than the header",
    NO_QUANTITY := "Its quantity is empty or no number",
    NO_CUSTOMER := "It names no customer or place",
    NO_PRODUCT := "It names no article",
    NO_DATE := "Its date is empty, impossible or far from all others",
    LEFT_OUT := "It is cancelled, or of a type that does not count",
    REPEATED := "Another file has it too",
    IN_PLACE := "It starts and ends at the same site",
    NO_ORDER := "Its order is in no shipment line",
)
POSITION = ("latitude", "longitude")
_COORDINATES = (*POSITION, *(f"origin_{each}" for each in POSITION))
_PLACE = tuple(name for name in ADDRESS if name not in POSITION)
_TEXTS = ("origin", "origin_name", *(f"origin_{name}" for name in _PLACE), "customer", "customer_name", *_PLACE)
_TEXTS += ("zone", "product", "family", "quantity_unit", "mode", "grade", "received_at")
_MEANINGS = {
    "leave out": r"cancel|void|storn|annul|fraud|delete|reject|unavailable",
    "return": r"return|rma|retour|ruck|devoluc|^z?(re|lr|ret)$",
    "credit": r"credit|gutschrift|avoir|^(cm|cn|g 2)$",
    "transfer": r"transfer|umlager|replenish|inbound|^z?(sto|nl|nlcc|ub)$",
    "delivery": r"",
}
_MOST_TYPES = 30


def leave_out(lines: pd.DataFrame, which: "np.ndarray | pd.Series", reason: str) -> None:
    """The first reason stays."""
    which = np.asarray(which)
    if which.any():
        reasons = lines["reason"].to_numpy()
        lines["reason"] = np.where(which & (reasons == 0), np.int8(REASONS.index(reason)), reasons)


def read_lines(sources: Sequence[Source], figures: Figures, account: Account) -> pd.DataFrame:
    """`source` and `row` say where a line stands. `shipment` numbers the documents, and is -1 without one."""
    own = [each for each in sources if each.kind in (SHIPMENTS, RETURNS)]
    own.sort(key=lambda each: each.kind == RETURNS)
    frames: dict[Source, pd.DataFrame] = {}
    for source, days in zip(own, days_of(own, account, _harmless_order(sources, account)), strict=True):
        if source.kind == RETURNS and not source.has_any(*AMOUNTS, "product"):
            frame = _whole_orders(source, frames, account)
        else:
            _check_columns(source, account)
            frame = _lines_of(source, figures, account).assign(day=days.astype("datetime64[s]"))
        before = sum(map(len, frames.values()))
        shipment = np.where(frame["shipment"] < 0, -1, frame["shipment"].astype(np.int64) + before)
        frames[source] = frame.assign(source=np.int16(sources.index(source)), shipment=shipment)
    lines = _joined(list(frames.values()))
    for name in ("mode", "grade", "family"):
        lines[name] = _spelt_alike(lines[name])
    if len(own) > len({each.kind for each in own}):
        _leave_out_repeats(lines, sources, account)
    return lines


def _spelt_alike(cells: pd.Series) -> pd.Series:
    """LTL and ltl are one mode, under its commonest spelling."""
    if cells.cat.categories.map(name_key).is_unique:
        return cells
    usual = {name_key(text): text for text in cells.value_counts(ascending=True).index}
    return mapped(cells, lambda texts: texts.map(name_key).map(usual))


def _harmless_order(sources: Sequence[Source], account: Account) -> str | None:
    """By the year, day and month decide only how much of a year's rent and capacity counts."""
    if account.answers.get("period", "year") != "year" or any(each.has_any("rent", "capacity") for each in sources):
        return None
    if any(each.kind == BOOKS for each in sources):
        return None
    return MONTH_FIRST if looks_american(sources) else DAY_FIRST


def _leave_out_repeats(lines: pd.DataFrame, sources: Sequence[Source], account: Account) -> None:
    """A file may be there twice, or two exports may overlap. A few lines are alike by chance."""
    group, first = groups_of(
        lines, "kind", "day", "origin", "customer", "customer_name", "product", "quantity", "freight"
    )
    number = lines["source"].to_numpy()
    earlier = number[first][group]
    is_repeat = (earlier != number) & (lines["reason"] == 0).to_numpy()
    for own in np.unique(number[is_repeat]):
        here, label = is_repeat & (number == own), sources[own].label
        days = lines["day"].to_numpy()
        overlap = (number == own) & ~(days < days[here].min()) & ~(days > days[here].max())
        if here.sum() >= max(min(5, (number == own).sum()), 0.9 * overlap.sum()):
            blank = account.choice(f"repeats/{label}", "They count", ("once", "twice"), "once")
            text = f'"{label}" repeats {count(here.sum(), "line")} of "{sources[earlier[here][0]].label}".'
            account.assume("Lines", f"{text} They count {blank.text}.", blank)
            leave_out(lines, here & (blank.text == "once"), REPEATED)


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0]
    columns = {}
    for name in list(frames[0]):
        parts = [frame.pop(name) for frame in frames]
        columns[name] = union_categoricals(parts) if name in _TEXTS else np.concatenate(parts)
    return pd.DataFrame(columns, copy=False)


def _check_columns(source: Source, account: Account) -> None:
    if not source.has_any(*DESTINATION):
        text = f'Which column of "{source.label}" names the customer or its place?'
        account.ask("Columns", text, *spare_columns(source, account, "customer", "city", "postcode"))
    if not source.has_any(*AMOUNTS):
        blank = account.choice(f"one unit a line/{source.label}", "Each line is one unit", ("yes",), None)
        if blank.is_answered:
            account.assume("Lines", f'Each line of "{source.label}" is one unit.', blank)
        else:
            text = f'Which column of "{source.label}" is the quantity or the weight? Or is each line one unit?'
            account.ask("Columns", text, blank, *spare_columns(source, account, "quantity", "weight"))


def _lines_of(source: Source, figures: Figures, account: Account) -> pd.DataFrame:
    size = len(source.rows)
    rare = {"volume": M3, "pallets": COUNT, "distance": KM} | dict.fromkeys(_COORDINATES, COUNT)
    # What the file lacks takes no memory.
    nothing = np.broadcast_to(np.nan, size)
    columns = {name: figures.numbers(source, name, unit) if name in source else nothing for name, unit in rare.items()}
    lines = pd.DataFrame({name: source.text(name) for name in _TEXTS} | columns, copy=False).assign(
        row=source.rows.to_numpy(np.int32),
        reason=np.int8(0),
        kind=np.int8(RETURN if source.kind == RETURNS else DELIVERY),
        shipment=source.distinct(source.columns["shipment"])[0] if "shipment" in source else -1,
        quantity=figures.numbers(source, "quantity") if source.has_any(*AMOUNTS) else np.ones(size),
        freight=freight_of(source, figures),
    )
    lines["weight"] = kilograms(source, "weight", figures, account)
    if "unit_weight" in source:
        by_unit = kilograms(source, "unit_weight", figures, account) * lines["quantity"]
        lines["weight"] = lines["weight"].fillna(by_unit)
    if "quantity" not in source and source.has_any(*AMOUNTS):
        counted = "weight" if "weight" in source else "pallets"
        lines["quantity"] = lines[counted]
        figures.unit = figures.unit or ("kg" if counted == "weight" else counted)
    _mark_unusable(lines, source)
    for column in ("status", "type"):
        _apply_types(lines, source, column, account)
    _report_unreadable(lines, source, figures, account)
    return lines


def freight_of(source: Source, figures: Figures) -> np.ndarray:
    freight = figures.numbers(source, "freight", MONEY)
    if "surcharge" in source and "freight" in source:
        freight = freight + _surcharge(source, freight, figures)
    if "currency" in source and "freight" in source and not currency_named(source.header("freight")):
        named = source.text("currency")
        rates = dict.fromkeys(pd.Series(named).value_counts().index, 1.0)
        rates = {name: figures.exchange_rate(currency_named(name) or name) for name in rates}
        freight = freight * spread(named.codes, [rates[name] for name in named.categories], 1.0)
    return freight


def _surcharge(source: Source, freight: np.ndarray, figures: Figures) -> np.ndarray | float:
    header, whole = source.header("surcharge"), source.header("freight")
    is_total = {"total", "billed", "incl", "including"} & set(words_in(whole))
    ways = ("on top of it", "a part of it")
    blank = figures.account.choice(f"surcharge/{header}", f'Beside "{whole}" it is', ways, ways[bool(is_total)])
    figures.account.assume("Freight", f'Beside "{whole}", the surcharge "{header}" is {blank.text}.', blank)
    if blank.text == ways[1]:
        return 0.0
    if "%" in f"{header}{source.text('surcharge').categories[:1].tolist()}":
        return freight * figures.fractions(source, "surcharge")
    return np.nan_to_num(figures.numbers(source, "surcharge", MONEY))


def _mark_unusable(lines: pd.DataFrame, source: Source) -> None:
    nowhere = np.all([lines[name].isna() for name in DESTINATION], axis=0)
    no_product = lines["product"].isna().to_numpy() & ("product" in source)
    no_date = "date" in source and source.distinct(source.columns["date"])[0] < 0
    sparse = np.flatnonzero(nowhere | no_product | no_date)
    leave_out(lines, _totals_rows(lines, source, sparse), TOTALS_ROW)
    grid = source.sheet.grid
    if grid.widths is not None:
        widths = grid.widths[source.rows - 1]
        named = max(at for at, header in enumerate(source.sheet.headers) if header) + 1
        spills = source.sheet.body.iloc[:, named:].notna().any(axis=1).to_numpy()
        leave_out(lines, spills & (widths > np.median(widths)), SHIFTED)
    leave_out(lines, nowhere, NO_CUSTOMER)
    leave_out(lines, lines["quantity"].isna(), NO_QUANTITY)
    leave_out(lines, no_product, NO_PRODUCT)


def _totals_rows(lines: pd.DataFrame, source: Source, sparse: np.ndarray) -> np.ndarray:
    """Among the lines that lack a customer, an article or a date."""
    found = np.zeros(len(lines), bool)
    if not len(sparse):
        return found
    for _, cells in source.sheet.body.iloc[sparse].items():
        text = clean_text(cells)
        labels = text[text.str.contains("(?i)tota|sum|gesamt|ergebnis", na=False)].unique()
        meant = [each for each in labels if is_total(each) or re.search(r"(?i)^(sub-?)?total\b|\b(sub)?total:?$", each)]
        found[sparse] |= text.isin(meant).to_numpy()
    quantity = lines["quantity"].to_numpy()
    if len(lines) > 3:
        found[sparse] |= np.isclose(2 * quantity[sparse], np.nansum(quantity[~found]), rtol=1e-3)
    return found


def _apply_types(lines: pd.DataFrame, source: Source, column: str, account: Account) -> None:
    """A document's type or status says whether its lines are deliveries at all."""
    types = source.text(column)
    if not 0 < len(types.categories) <= _MOST_TYPES:
        return
    blanks = []
    for code, name in enumerate(types.categories):
        words = " ".join(words_in(name))
        usual = next(meaning for meaning, pattern in _MEANINGS.items() if re.search(pattern, words))
        if column == "status" or source.kind == RETURNS:
            usual = usual if usual == "leave out" else "return" if source.kind == RETURNS else "delivery"
        blanks.append(blank := account.choice(f"{column}/{name}", name, list(_MEANINGS)[::-1], usual))
        here = types.codes == code
        if blank.text == "leave out":
            leave_out(lines, here, LEFT_OUT)
        elif blank.text == "credit":
            for figure in (*AMOUNTS, "volume"):
                lines[figure] = lines[figure].mask(here, -lines[figure].abs())
        elif blank.text != "delivery":
            lines["kind"] = lines["kind"].mask(here, RETURN if blank.text == "return" else TRANSFER)
    said = "; ".join(f'"{each.label}": {each.text}' for each in blanks)
    account.assume("Lines", f'The column "{source.header(column)}" says what a line is. {said}.', *blanks)


def _report_unreadable(lines: pd.DataFrame, source: Source, figures: Figures, account: Account) -> None:
    for column, then in (("weight", "They weigh what their article does"), ("freight", "They have no freight paid")):
        unread = figures.unreadable(source, column, lines[column].to_numpy()) & (lines["reason"] == 0).to_numpy()
        if unread.any():
            at = int(unread.argmax())
            typed = source.sheet.body[source.columns[column]].iloc[at]
            account.assume(
                "Lines",
                f'In "{source.label}", the column "{source.header(column)}" is no number on '
                f'{count(unread.sum(), "line")}, such as "{typed}" in row {source.rows[at]}. {then}.',
            )


def _whole_orders(source: Source, frames: dict[Source, pd.DataFrame], account: Account) -> pd.DataFrame:
    """Returns that name only an order: all of it came back."""
    parts, is_found = [], np.zeros(len(source.rows), bool)
    for other, frame in frames.items():
        if other.kind == SHIPMENTS and (positions := shared_id(other, source)):
            places = other.rows_in(positions[0], source, positions[1])
            is_found |= source.rows_in(positions[1], other, positions[0]) >= 0
            here = (places >= 0) & (frame["reason"] == 0).to_numpy()
            grades = source.text("grade")[places[here]]
            parts.append(frame[here].assign(row=source.rows.to_numpy(np.int32)[places[here]], grade=grades))
    account.assume("Returns", f'"{source.label}" names only orders, so all lines of these orders count as returned.')
    rest = next(iter(frames.values())).iloc[:0].reindex(range((~is_found).sum()))
    rest = rest.assign(row=source.rows[~is_found], reason=np.int8(REASONS.index(NO_ORDER)), shipment=-1)
    return _joined([*parts, rest]).assign(kind=np.int8(RETURN), freight=np.nan)
