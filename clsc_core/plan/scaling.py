"""Scale the freight rates of each mode, so that the model gives what was paid."""

import numpy as np
import pandas as pd

from clsc_core.network.names.history import positions_in
from clsc_core.network.network import Network, arrays_of, named_tables, network_as_typed, with_unused
from clsc_core.plan.books import NO_MODE, Books, books_of, scaling_so_far
from clsc_core.tables.format import LANES, RATE_COSTS
from clsc_core.tables.problems import InputError
from clsc_core.wording import listing

# Freight is proportional to these together.
_FREIGHT_COLUMNS = {
    "lanes": ("unit_cost", *LANES.corners, "cost_per_km", "fixed_cost"),
    "rates": RATE_COSTS,
    "modes": ("trip_cost_per_km",),
}
_NOTHING_PAID = "There are no books to scale to. Fill freight_paid in the table history, on lanes that the network has."
_NOTHING_PRICED = (
    "The rates cannot be scaled: no mode has both freight paid and a cost in the model. Give history's lanes a price."
)


def scale_to_books(network: Network) -> Network:
    """The network with each mode's freight rates multiplied by what was paid over what the model gives.

    The factors are noted in `modes`, so that results still say how far off the model was before.
    """
    if not isinstance(network, Network):
        raise InputError("Give scale_to_books a Network, such as read_network(path) returns.")
    return with_unused(network_as_typed(named_tables(network) | scaled_tables(network)), network.unused)


def scalable_books(network: Network) -> Books:
    books = books_of(network)
    if books is None or not books.factors:
        raise InputError(_NOTHING_PRICED if books else _NOTHING_PAID)
    return books


def scaled_tables(network: Network) -> dict[str, pd.DataFrame]:
    """Those that the scaling changes."""
    factors, modes, tables = scalable_books(network).factors, arrays_of(network).mode_names, network.tables
    factor = np.array([factors.get(mode, 1.0) for mode in modes])

    def modes_in(frame: pd.DataFrame) -> np.ndarray:
        return (
            positions_in(frame["mode"], modes).clip(lower=0).to_numpy()
            if "mode" in frame
            else np.zeros(len(frame), int)
        )

    scaled = {}
    for name, columns in _FREIGHT_COLUMNS.items():
        frame = tables.get(name, pd.DataFrame())
        by_row = factor[modes_in(frame)]
        changed = frame.assign(**{each: _times(frame[each], by_row) for each in columns if each in frame})
        if not changed.equals(frame):
            scaled[name] = changed

    listed = scaled.get("modes", tables.get("modes", pd.DataFrame()))
    unlisted = [mode or None for mode in factors if modes.index(mode) not in modes_in(listed)]
    listed = pd.concat([listed, pd.DataFrame({"mode": pd.Series(unlisted, dtype="str")})], ignore_index=True)
    mode = modes_in(listed)
    in_all = _times(pd.Series(scaling_so_far(network, modes)[mode]), factor[mode])
    # Rows of one mode may each fill different cells.
    is_noted = ~pd.Series(mode).duplicated() & ((in_all != 1) | np.isin(mode, [modes.index(each) for each in factors]))
    return scaled | {"modes": listed.assign(scaled_by=in_all.where(is_noted))}


def _times(cells: pd.Series, factor: np.ndarray) -> pd.Series:
    """Without the long tails that binary fractions would leave in the tables."""
    values = cells * factor
    return values.map({each: float(f"{each:.10g}") for each in values.dropna().unique()}).where(factor != 1, cells)


def factors_phrase(books: Books) -> str:
    if list(books.factors) == [""]:
        return f"the cost of every lane with {NO_MODE} by {books.factors['']:.4g}"
    each = [f"{mode or f'lanes with {NO_MODE}'} by {factor:.4g}" for mode, factor in books.factors.items()]
    return f"the rates of {listing(each, 8)}"
