"""Freight is paid for a shipment. Each of its lines bears a share, by weight."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.records.grouping import sums
from clsc_core.importing.records.lines import REASONS, TOTALS_ROW, freight_of
from clsc_core.importing.sources.figures import Figures
from clsc_core.importing.sources.source import Source
from clsc_core.importing.sources.vocabulary import INVOICES, SHIPMENTS
from clsc_core.wording import amount, count

OF_LINE, OF_SHIPMENT, OF_UNIT = "the line's own", "the whole shipment's", "one unit's"
_NEARLY_ALL, _LINES_LOOKED_AT = 0.95, 50_000


def _is_constant(group: np.ndarray, values: np.ndarray, quantity: np.ndarray) -> bool:
    """Whether the lines of a group have one value, although their quantities differ."""
    known = (group >= 0) & ~np.isnan(values) & (values != 0) & (quantity > 0)
    group, values, quantity = (each[known] for each in (group, values, quantity))
    _, first, place = np.unique(group, return_index=True, return_inverse=True)
    telling = quantity != quantity[first][place]
    return telling.sum() >= 3 and (values == values[first][place])[telling].mean() >= _NEARLY_ALL


def _is_given_once(shipment: np.ndarray, values: np.ndarray) -> bool:
    """Whether only one line of each shipment has the figure."""
    known = shipment >= 0
    group = np.unique(shipment[known], return_inverse=True)[1]
    filled = np.bincount(group, ~np.isnan(values[known]))[np.bincount(group) > 1]
    return len(filled) >= 3 and (filled == 1).mean() >= _NEARLY_ALL


def _sizes(lines: pd.DataFrame, shared: str) -> np.ndarray:
    """By which the lines of a shipment share that figure."""
    return (lines["quantity"] if shared == "weight" else lines["weight"].fillna(lines["quantity"])).to_numpy()


def settle_repeats(lines: pd.DataFrame, sources: Sequence[Source], account: Account) -> None:
    """Exports often repeat a shipment's freight or weight on each of its lines, or give the weight of one unit."""
    for number, source in enumerate(sources):
        if "quantity" not in source or not (is_own := lines["source"].to_numpy() == number).any():
            continue
        # A file's lines stand together.
        here = slice(is_own.argmax(), is_own.argmax() + is_own.sum())
        for column in (each for each in ("weight", "pallets", "freight") if each in source):
            usual = _whose(lines.iloc[here].head(_LINES_LOOKED_AT), column)
            header = source.header(column)
            blank = account.choice(f"figure/{header}", f'"{header}" is', (OF_LINE, OF_SHIPMENT, OF_UNIT), usual)
            once = ", and counts once for each shipment" if blank.text == OF_SHIPMENT else ""
            account.assume("Lines", f'The figure under "{header}" is {blank.text}{once}.', blank)
            if blank.text != OF_LINE:
                lines.loc[is_own, column] = _of_each_line(lines.iloc[here], column, blank.text)


def _whose(lines: pd.DataFrame, column: str) -> str:
    shipment, values, quantity = (lines[name].to_numpy() for name in ("shipment", column, "quantity"))
    if column == "weight" and _is_constant(lines["product"].cat.codes.to_numpy(), values, quantity):
        return OF_UNIT
    return OF_SHIPMENT if _is_constant(shipment, values, quantity) or _is_given_once(shipment, values) else OF_LINE


def _of_each_line(lines: pd.DataFrame, column: str, whose: str) -> np.ndarray:
    shipment, values, quantity = (lines[name].to_numpy() for name in ("shipment", column, "quantity"))
    if whose == OF_UNIT:
        return values * (abs(quantity) if column == "freight" else quantity)
    is_repeat = lines.duplicated(["shipment", column]).to_numpy() & (shipment >= 0)
    once_each = np.where(is_repeat, np.nan, values)
    return once_each if column == "freight" else _shared(shipment, once_each, _sizes(lines, column))


def _shared(shipment: np.ndarray, values: np.ndarray, size: np.ndarray) -> np.ndarray:
    group = np.where(shipment < 0, shipment.max(initial=0) + 1 + np.arange(len(shipment)), shipment)
    size = np.nan_to_num(abs(size)) + 1e-12
    return sums(group, values)[group] * size / sums(group, size)[group]


def add_invoices(lines: pd.DataFrame, sources: Sequence[Source], figures: Figures, account: Account) -> float:
    """Put each invoice on the first line of its shipment. Returns the money of those that fit none."""
    unmatched = 0.0
    for invoices in (each for each in sources if each.kind == INVOICES and "shipment" in each and "freight" in each):
        paid = freight_of(invoices, figures)
        has_no_number = invoices.distinct(invoices.columns["shipment"])[0] < 0
        # A row of totals is no invoice.
        paid = np.where(has_no_number & np.isclose(2 * paid, np.nansum(paid), rtol=1e-3), np.nan, paid)
        line = np.full(len(paid), -1)
        for number, source in enumerate(sources):
            if source.kind == SHIPMENTS and "shipment" in source:
                places = invoices.rows_in(invoices.columns["shipment"], source, source.columns["shipment"])
                line = np.where(places >= 0, int((lines["source"] == number).argmax()) + places, line)
        is_found = (line >= 0) & (lines["reason"].to_numpy()[line] != REASONS.index(TOTALS_ROW))
        billed = sums(line[is_found], paid[is_found], len(lines))
        billed[np.bincount(line[is_found], minlength=len(lines)) == 0] = np.nan
        lines["invoiced"] = pd.Series(billed).add(lines.get("invoiced", np.nan), fill_value=0)
        lost = ~is_found & ~np.isnan(paid)
        unmatched += paid[lost].sum()
        text = f'The freight paid comes from "{invoices.label}", by "{invoices.header("shipment")}".'
        if lost.any():
            text += (
                f" No shipment line fits {count(lost.sum(), 'invoice')} over {amount(paid[lost].sum())}, the first in "
                f"row {invoices.rows[lost.argmax()]}."
            )
        account.assume("Freight", text)
    if "invoiced" in lines:
        # A column of freight beside the invoices is what was estimated, or charged to the customer.
        lines["freight"] = lines.pop("invoiced")
    return float(unmatched)


def share_freight(lines: pd.DataFrame) -> None:
    """Where only some lines of a shipment have freight, it is for all of them."""
    freight, shipment = lines["freight"].to_numpy(), lines["shipment"].to_numpy()
    is_used = (lines["reason"] == 0).to_numpy() & (shipment >= 0)
    bare = is_used & (np.nan_to_num(freight) == 0)
    if bare.any() and not np.isnan(freight).all():
        has_bare = np.zeros(shipment.max() + 1, bool)
        has_bare[shipment[bare]] = True
        here = np.flatnonzero(is_used & has_bare[shipment])
        size = _sizes(lines, "freight")[here]
        lines.loc[here, "freight"] = _shared(shipment[here], freight[here], size)
