"""Weights in kilograms, whatever unit a header, a cell or a column beside it names."""

from collections.abc import Sequence

import numpy as np

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.sources.figures import Figures
from clsc_core.importing.sources.source import Source, spread
from clsc_core.importing.sources.units import KG, WEIGHT_UNITS, size_named
from clsc_core.importing.sources.vocabulary import CARD
from clsc_core.tables.words import words_in

_AMERICAN = {"zip", "state", "lb", "lbs", "miles", "$", "usd"}


def looks_american(sources: Sequence[Source]) -> bool:
    return any(_AMERICAN.intersection(words_in(header)) for each in sources for header in each.sheet.headers)


def kilograms(source: Source, column: str, figures: Figures, account: Account) -> np.ndarray:
    weights = figures.numbers(source, column, KG)
    if column not in source or figures.names_unit(source, column, KG):
        return weights
    units = source.text("weight_unit")
    sizes = [size_named(name, KG) or size_named({"TO": "t", "#": "lb"}.get(name, ""), KG) for name in units.categories]
    factors = spread(units.codes, [size or np.nan for size in sizes])
    if (np.isnan(factors) & ~np.isnan(weights))[1:-1].any() or not any(sizes):
        factors = np.nan_to_num(factors, nan=_unnamed_unit(source, column, figures, account))
    return weights * factors


def _unnamed_unit(source: Source, column: str, figures: Figures, account: Account) -> float:
    """The unit changes the cost only beside a rate card, or a weight that does name its unit."""
    weighed = [(each, name) for each in figures.sources for name in ("weight", "unit_weight") if name in each]
    matters = any(each.kind == CARD for each in figures.sources) or any(
        figures.names_unit(each, name, KG) or "weight_unit" in each for each, name in weighed
    )
    usual = None if matters else "lb" if looks_american(figures.sources) else "kg"
    header = source.header(column)
    blank = account.choice(f"weight unit/{source.kind}/{header}", f'Unit of "{header}"', list(WEIGHT_UNITS), usual)
    place = f'The column "{header}" of the {source.kind} names no unit'
    account.settle("Weights", f"{place}. Which is it?", f"{place}, and is read as {blank.text}.", blank)
    return WEIGHT_UNITS.get(blank.text, 1.0)
