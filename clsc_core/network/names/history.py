"""The names in `history`. One that the network lacks is only a notice, so that a site can be deleted."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from clsc_core.network.names.periods import period_key
from clsc_core.network.names.vocabulary import Vocabulary
from clsc_core.tables.cells import name_key
from clsc_core.tables.distinct import among, coded, distinct
from clsc_core.tables.problems import Findings, suggestion


def positions_in(cells: pd.Series, names: Sequence[str]) -> pd.Series:
    """Of each cell's name; -1 for one that is not among them, and for an empty cell."""
    key: Callable[[str], str] = period_key if cells.name == "period" else name_key
    known = {key(name): position for position, name in enumerate(names)}
    codes, own = coded(cells)
    return pd.Series(np.array([*(known.get(key(name), -1) for name in own), -1], np.int64)[codes], cells.index)


def check_history(history: pd.DataFrame, words: Vocabulary, findings: Findings) -> None:
    if history.empty or not words.sites:
        return
    for end in ("origin", "destination"):
        _check_names(history[end], "site", words.sites, words.roles + words.site_groups, findings)
    _check_names(history["product"], "product", words.products, words.product_groups, findings)
    _check_names(history["period"], "period", words.periods, (), findings)
    for column, number in (("product", int(words.is_sold.sum())), ("period", len(words.periods))):
        if number > 1:
            message = f"The network has {number:,} {column}s. Say which one this row is about."
            findings.errors.add_cells("history", history[column][history[column].isna()], message)


def _check_names(cells: pd.Series, noun: str, names: Sequence[str], several: Sequence[str], findings: Findings) -> None:
    unknown = cells[cells.notna() & (positions_in(cells, names) < 0)]
    keys = set(map(name_key, several))
    is_several = among(unknown, [name for name in distinct(unknown) if name_key(name) in keys])
    findings.errors.add_cells("history", unknown[is_several], f"This stands for several {noun}s. Name one {noun}.")
    findings.notices.add_cells(
        "history",
        unknown[~is_several],
        lambda name: f"The network has no such {noun}, so Today cannot model the row. {suggestion(name, names)}",
    )
