"""The freight that the model gives for history's flows, against the freight that was paid."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Floats, sum_by
from clsc_core.network.names.history import positions_in
from clsc_core.network.network import Network, history_of, table_of
from clsc_core.plan.cost_items import freight_costs
from clsc_core.plan.history_flows import HistoryRows, history_rows
from clsc_core.plan.ledger import pool_totals
from clsc_core.wording import amount, count, percent, rounded, signed_percent

CLOSE_ENOUGH = 0.02
TOTAL, ORIGIN, MODE, BAND = "total", "origin", "mode", "distance band"
NO_MODE, NO_DISTANCE = "no mode", "distance unknown"
_NO_DIFFERENCE, _MOST_BANDS = 5e-5, 6
_BAND_EDGES = np.outer(10.0 ** np.arange(5), [1, 2.5, 5]).ravel()[2:].round()


@dataclass(frozen=True, eq=False)
class Books:
    """Only rows of history that have both figures count. Money is as it is paid, and not discounted.

    `table` has the total, and then a row for each origin, mode and distance band. `before_scaling` is what the model
    gave before its rates were scaled, and `off_by` is the difference as a fraction of what was paid.
    """

    table: pd.DataFrame
    currency: str
    rows: int
    rows_unpaid: int  # they ship goods, and have no freight_paid
    paid_unpriced: float  # on rows that the model has no price for
    factors: dict[str, float]  # by the network's name of each mode: what brings it to the books

    @property
    def total(self) -> pd.Series:
        return self.table.iloc[0]

    @property
    def is_scaled(self) -> bool:
        return not np.allclose(self.table["modelled"], self.table["before_scaling"], rtol=1e-9, atol=0)

    @property
    def can_scale(self) -> bool:
        return any(abs(factor - 1) > 1e-4 for factor in self.factors.values())

    def by(self, what: str) -> pd.DataFrame:
        return self.table[self.table["by"] == what].drop(columns="by").set_index("name")


@lru_cache(maxsize=4)
def books_of(network: Network) -> Books | None:
    """None if no freight paid can be compared. It is the base network's, since no scenario was ever paid for."""
    if history_of(network)["freight_paid"].isna().all():
        return None
    network = network.with_scenario(None)
    rows = history_rows(network)
    net, is_paid = rows.net, ~np.isnan(rows.paid)
    counts = is_paid & ((rows.arc >= 0) | ((rows.quantity == 0) & (rows.origin >= 0)))
    if not counts.any():
        return None
    modelled = _modelled(rows)
    lines = pd.DataFrame(
        {
            TOTAL: "all",
            ORIGIN: pd.Categorical.from_codes(rows.origin, net.site_names),
            MODE: pd.Categorical.from_codes(rows.mode, net.mode_names),
            BAND: _bands(rows.distance, rows.distance[counts]),
            "quantity": rows.quantity,
            "paid": rows.paid,
            "modelled": modelled,
            "before_scaling": modelled / scaling_so_far(network, net.mode_names)[rows.mode],
        }
    )[counts]
    figures = ["quantity", "paid", "modelled", "before_scaling"]
    parts = {by: lines.groupby(by, observed=True)[figures].sum() for by in (TOTAL, ORIGIN, MODE, BAND)}
    factors = _factors(parts[MODE])
    parts[ORIGIN] = parts[ORIGIN].sort_values("paid", ascending=False, kind="stable")
    table = pd.concat({by: part.rename(index=str) for by, part in parts.items()}, names=["by", "name"]).reset_index()
    paid = table["paid"].where(table["paid"] > 0)
    table = table.assign(
        name=table["name"].replace("", NO_MODE),
        difference=table["modelled"] - table["paid"],
        off_by=table["modelled"] / paid - 1,
        off_by_before_scaling=table["before_scaling"] / paid - 1,
    )
    unpaid, unpriced = int((~is_paid & (rows.quantity > 0)).sum()), float(rows.paid[is_paid & ~counts].sum())
    return Books(table, network.currency, int(counts.sum()), unpaid, unpriced, factors)


def _modelled(rows: HistoryRows) -> Floats:
    """For each row, its share of its arc's freight and of its lane's fixed costs."""
    net, pools, flow = rows.net, rows.net.arcs.pools, np.nan_to_num(rows.shipped())
    used, per_unit = np.flatnonzero(flow), np.zeros(len(flow) + 1)
    per_unit[used] = freight_costs(net, used, flow[used]) / flow[used]
    carried = pool_totals(pools, flow)
    charge = np.divide(pools.charge, carried, out=np.zeros(len(pools)), where=carried > 0)
    per_unit[:-1] += sum_by(pools.member, pools.coefficient * charge[pools.pool], len(flow))
    return per_unit[rows.arc] * rows.quantity


def scaling_so_far(network: Network, modes: tuple[str, ...]) -> Floats:
    given = table_of(network, "modes").dropna(subset="scaled_by")
    factors = np.ones(len(modes))
    factors[positions_in(given["mode"], modes).clip(lower=0)] = given["scaled_by"]
    return factors


def _factors(by_mode: pd.DataFrame) -> dict[str, float]:
    """Where a mode has no factor of its own, the others make up for it, so that the totals agree."""
    is_scalable = (by_mode["modelled"] > 0) & (by_mode["paid"] > 0)
    own, rest = by_mode[is_scalable], by_mode[~is_scalable]
    # A mode that costs nothing in the model lacks a price. To load its freight on the others would hide that.
    credits = rest["paid"][rest["quantity"] == 0].sum()
    correction = 1 + credits / own["paid"].sum() if len(own) else 1.0
    factors = own["paid"] / own["modelled"] * (correction if correction > 0 else 1.0)
    return {str(mode): float(f"{factor:.9g}") for mode, factor in factors.items()}


def _bands(distance: Floats, compared: Floats) -> pd.Categorical:
    """Round edges, which end below the longest distance."""
    known = compared[~np.isnan(compared)]
    inside = _BAND_EDGES[(known.min(initial=np.inf) < _BAND_EDGES) & (known.max(initial=0.0) >= _BAND_EDGES)]
    edges = inside[1 - _MOST_BANDS :]
    names = [f"{amount(low)} to {amount(high)} km" for low, high in pairwise([0, *edges])]
    names.append(f"{amount(edges[-1])} km and more" if len(edges) else "any distance")
    band = np.where(np.isnan(distance), len(names), np.searchsorted(edges, distance, side="right"))
    return pd.Categorical.from_codes(band, [*names, NO_DISTANCE])


def off_by_text(fraction: float) -> str:
    """Such as "−4.2%". Empty where nothing was paid."""
    return "" if np.isnan(fraction) else signed_percent(fraction if abs(fraction) >= _NO_DIFFERENCE else 0.0)


def _off(fraction: float) -> str:
    return f"{percent(abs(fraction))} {'more' if fraction > 0 else 'less'}"


def books_sentence(books: Books) -> str:
    total = books.total
    paid, modelled = (rounded(total[name], books.currency) for name in ("paid", "modelled"))
    text = f"The freight paid was {paid}, and for the same flows the model gives {modelled}"
    text += f", which is {_off(total['off_by'])}." if abs(total["off_by"]) >= _NO_DIFFERENCE else "."
    if books.is_scaled:
        before = total["off_by_before_scaling"]
        how_far = f", which is {_off(before)}" if abs(before) >= _NO_DIFFERENCE else ""
        text += f" Before its rates were scaled it gave {rounded(total['before_scaling'], books.currency)}{how_far}."
    return text


def left_out_sentence(books: Books) -> str:
    """Empty if all of history is compared."""
    parts = []
    if books.rows_unpaid:
        parts.append(f"Left out of both figures: {count(books.rows_unpaid, 'row')} of history with no freight_paid.")
    if books.paid_unpriced:
        paid = rounded(books.paid_unpriced, books.currency)
        parts.append(f"Another {paid} was paid on rows that the model cannot price, since it lacks their lane or site.")
    return " ".join(parts)


def books_figures(books: Books) -> dict[str, Any]:
    """For summary.json."""

    def figures(row: pd.Series) -> dict[str, float | None]:
        return {name: None if pd.isna(value) else float(value) for name, value in row.items()}

    summary: dict[str, Any] = figures(books.by(TOTAL).iloc[0])
    summary |= {"rows": books.rows, "rows_unpaid": books.rows_unpaid, "paid_unpriced": books.paid_unpriced}
    for by in (ORIGIN, MODE, BAND):
        summary[f"by_{by.replace(' ', '_')}"] = [
            {"name": name, **figures(row)} for name, row in books.by(by).iterrows()
        ]
    return summary
