"""Leave out rows that add up the others."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from clsc_core.reading.rows.parts import Part
from clsc_core.tables.cells import name_key
from clsc_core.tables.format import TABLES
from clsc_core.tables.problems import Findings
from clsc_core.tables.schema import CellKind

_WORD = r"(grand |sub-? ?|overall )?(totals?|sum|summe|gesamt|gesamtsumme|gesamtergebnis|totaal|totale|Σ|∑)"
_OF_WHAT = r"( (all|general|général|demand|costs?|quantity|qty|capacity|sites|customers|lanes|units))?"
_LABEL = rf"(?i)[*\s]*{_WORD}{_OF_WHAT}( ?\([^)]*\))?[:*\s]*"
_SUBTOTAL = r"(?i)(.+) (?:sub)?total|(?:sub)?total:? (.+)"


def is_total(text: str) -> bool:
    return re.fullmatch(_LABEL, text) is not None


def drop_labelled_totals(part: Part, sites: Collection[str], findings: Findings) -> None:
    """`sites` are the keys of the declared names: a customer may well be called Total."""
    table, frame = TABLES[part.table], part.frame
    keys = [
        name
        for name in frame
        if name in table.by_name
        and table.by_name[name].kind in (CellKind.SITE, CellKind.PRODUCT, CellKind.PERIOD, CellKind.ROLE, CellKind.MODE)
    ]
    places = [name for name in keys if table.by_name[name].kind is CellKind.SITE and name not in part.spread]
    for name in keys:
        if name in part.spread:
            continue
        # With two ends on every row there is no total, and a million lanes are not searched.
        others = [frame[each].isna() for each in places if each != name and table.by_name[name].kind is CellKind.SITE]
        cells = frame[name][np.all(others, axis=0)] if others else frame[name]
        labels = [
            each
            for each in cells[cells.str.contains("(?i)tota|sum|gesamt|Σ|∑", na=False)].unique()
            if _means_total(each, cells, sites)
        ]
        _drop(part, cells[cells.isin(labels)], findings)
        frame = part.frame


def _means_total(label: str, cells: pd.Series, sites: Collection[str]) -> bool:
    if name_key(label) in sites:
        return False
    if is_total(label):
        return True
    # "North total" is a subtotal if North is among the cells.
    subtotal = re.fullmatch(_SUBTOTAL, label)
    return subtotal is not None and bool((cells == (subtotal[1] or subtotal[2])).any())


def drop_unlabelled_total(part: Part, findings: Findings) -> None:
    """A last row that names nothing and holds sums. Where it is a legal rule for all, it is only pointed out."""
    frame, table = part.frame, TABLES[part.table]
    known = [name for name in frame if name in table.by_name]
    numbers = [
        name for name in known if frame[name].dtype == float and len(frame) > 2 and pd.notna(frame[name].iat[-1])
    ]
    # A rule may be called Total too, so only its sums tell.
    is_labelled = "name" in known and bool(numbers) and is_total(str(frame["name"].iat[-1]))
    if is_labelled:
        known.remove("name")
    if not numbers or frame[known].iloc[-1].count() > len(numbers):
        return
    if not is_labelled and frame[known].iloc[0].count() <= len(numbers):
        return
    above = frame[numbers].iloc[:-1]
    is_sum = np.isclose(above.sum(), frame[numbers].iloc[-1]) & (above.gt(0).sum() > 1)
    if not is_sum.any():
        return
    last = frame[numbers[0]].tail(1)
    if is_labelled or any(table.by_name[key].required for key in table.keys):
        _drop(part, last, findings)
    else:
        message = 'The row names nothing, so it holds for each. If it is a total, write "Total" in it or remove it.'
        findings.notices.add_cells(part.table, last, message)


def _drop(part: Part, cells: pd.Series, findings: Findings) -> None:
    if len(cells):
        once = cells[~pd.Index(part.rows_of(cells.index)).duplicated()]
        findings.notices.add_cells(part.table, once, "This row is a total, and is left out.")
        part.frame = part.frame.drop(cells.index)
