"""Quantity, weight and money in the files and in the network, with every difference between them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from clsc_core.importing.records.grouping import groups_of, sums
from clsc_core.importing.records.lines import DELIVERY, REASONS, RETURN, TOTALS_ROW, TRANSFER
from clsc_core.importing.sources.source import Source
from clsc_core.tables.cells import clean_text

IN_FILES, IN_NETWORK, UNEXPLAINED = "In the files", "In the network", "Not explained"
FIGURES = ["quantity", "kg", "freight_paid"]
KINDS = {DELIVERY: "Deliveries", RETURN: "Returns", TRANSFER: "Moves between sites"}


class Reconciliation:
    """Each step adds what it changed. The last row is counted from the network's own tables, so a slip shows."""

    def __init__(self, lines: pd.DataFrame, unmatched_invoices: float) -> None:
        self._rows: list[tuple] = []
        group, first = groups_of(lines, "kind", "reason")
        figures = {name: sums(group, lines[name]) for name in ("quantity", "weight", "freight")}
        keys = pd.MultiIndex.from_frame(lines[["kind", "reason"]].iloc[first])
        totals = pd.DataFrame({"lines": np.bincount(group)} | figures, keys).fillna(0)
        totals = totals.drop(REASONS.index(TOTALS_ROW), level="reason", errors="ignore")
        for kind, own in totals.groupby("kind"):
            extra = unmatched_invoices if kind == DELIVERY else 0
            self._rows.append((kind, IN_FILES, *(own.sum() + np.array([0, 0, 0, extra]))))
            for (_, reason), row in own.iterrows():
                if reason:
                    self._rows.append((kind, f"Left out: {REASONS[reason][0].lower()}{REASONS[reason][1:]}", *-row))
            self.add(kind, "Invoices that fit no shipment", freight=-extra)

    def add(self, kind: int, item: str, quantity: float = 0, kg: float = 0, freight: float = 0) -> None:
        figures = np.nan_to_num([quantity, kg, freight])
        if (abs(figures) > 5e-3).any():
            self._rows.append((kind, item, np.nan, *figures))

    def add_changes(self, item: str, kinds: pd.Series, **changes: np.ndarray) -> None:
        totals = {name: sums(kinds.to_numpy(), each, len(KINDS)) for name, each in changes.items()}
        for kind in KINDS:
            self.add(kind, item, **{name: each[kind] for name, each in totals.items()})

    def table(self, in_network: Mapping[int, Sequence[float]]) -> pd.DataFrame:
        rows = pd.DataFrame(self._rows, columns=["kind", "item", "lines", *FIGURES])
        parts = []
        for kind, own in rows.groupby("kind"):
            ends = np.nan_to_num(in_network[kind])
            rest = ends - own[FIGURES].sum().to_numpy()
            closing = [(UNEXPLAINED, np.nan, *rest)] if (abs(rest) > 0.05 + 1e-7 * abs(ends)).any() else []
            closing.append((IN_NETWORK, own["lines"].sum(), *ends))
            parts += [own, pd.DataFrame(closing, columns=rows.columns[1:]).assign(kind=kind)]
        table = pd.concat(parts, ignore_index=True)
        return table.assign(kind=table["kind"].map(KINDS), **(table[FIGURES].round(4) + 0.0))


def worth_showing(totals: pd.DataFrame) -> pd.DataFrame:
    """Without the differences that round to nothing."""
    return totals[totals["lines"].notna() | (totals[FIGURES].abs() >= 0.5).any(axis=1)]


def unused_lines(lines: pd.DataFrame, sources: Sequence[Source]) -> pd.DataFrame:
    """As they stand in their files, each with its file, row and reason."""
    parts = [pd.DataFrame(columns=["file", "row", "reason"])]
    for number, own in lines[["source", "row", "reason"]][lines["reason"] > 0].groupby("source"):
        source = sources[number]
        cells = source.sheet.body.loc[own["row"]].apply(clean_text).reset_index(drop=True)
        cells.columns = source.unique_headers(*parts[0].columns)
        where = {"file": source.label, "row": own["row"].to_numpy(), "reason": np.array(REASONS)[own["reason"]]}
        parts.append(pd.concat([pd.DataFrame(where), cells], axis=1))
    return pd.concat(parts, ignore_index=True)
