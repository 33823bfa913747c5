"""What a shipment costs, from the freight paid: a sum for the shipment, its distance, its size, and both together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.wording import count, percent

TERMS = ("shipment_cost", "shipment_cost_per_km", "unit_cost", "cost_per_km")
_LEAST_SHIPMENTS = 8
_MOST_FITTED, _ROUNDS = 50_000, 8
# An outlier is off by this many robust standard deviations, and by at least a half.
_DEVIATIONS, _LEAST_RATIO = 4, 1.5


@dataclass(frozen=True)
class FreightFit:
    mode: str
    measure: str
    costs: dict[str, float]  # by TERMS
    # The shipments: source, row, start, end, km, size, paid, fitted and is_outlier.
    shipments: pd.DataFrame

    @property
    def error(self) -> float:
        """The sum of all shipments' errors over the sum paid, outliers included."""
        return float((self.shipments["fitted"] - self.shipments["paid"]).abs().sum() / self.shipments["paid"].sum())

    @property
    def typical_error(self) -> float:
        return float((self.shipments["fitted"] / self.shipments["paid"] - 1).abs().median())

    def sentence(self, currency: str) -> str:
        one = {"units": "unit", "pallets": "pallet"}.get(self.measure, self.measure)
        bases = ("a shipment", "a shipment and km", f"a {one}", f"a {one} and km")
        terms = [
            f"{np.format_float_positional(cost, 3, fractional=False, trim='-')} {currency}".strip() + f" {basis}"
            for cost, basis in zip(self.costs.values(), bases, strict=True)
            if cost > 0
        ]
        outliers = self.shipments[self.shipments["is_outlier"]]
        text = (
            f"Fitted to {count(len(self.shipments), 'shipment')}, {self.mode} costs {' + '.join(terms)}. Half of them "
            f"are priced within {percent(round(self.typical_error, 3))} of what was paid, and all errors together come "
            f"to {percent(round(self.error, 3))} of it."
        )
        if len(outliers):
            share = outliers["paid"].sum() / self.shipments["paid"].sum()
            text += (
                f" The fit leaves out {count(len(outliers), 'outlier')}, with {percent(round(share, 4))} of the money."
            )
        return text


def fit_freight(mode: str, measure: str, shipments: pd.DataFrame) -> FreightFit:
    """Least squares on relative errors, with no negative term. `shipments` have `km`, `size` and a positive `paid`."""
    from scipy.optimize import nnls

    km, size, paid = (shipments[name].to_numpy(float) for name in ("km", "size", "paid"))
    km = np.nan_to_num(km)
    terms = np.column_stack([np.ones(len(km)), km, size, size * km])
    # Too few shipments, or too few distances, cannot tell the terms apart. Size times distance carries to new lanes.
    if not km.any():
        allowed = [0, 2] if len(km) >= _LEAST_SHIPMENTS else [2]
    else:
        allowed = [0, 1, 2, 3] if len(km) >= _LEAST_SHIPMENTS and len(np.unique(km.round(-1))) > 2 else [3]
    sample = slice(None, None, len(km) // _MOST_FITTED + 1)
    rows, money = terms[sample][:, allowed], paid[sample]
    scale = rows.mean(axis=0)
    expected, is_usual = np.full(len(money), money.mean()), np.ones(len(money), bool)
    expected = np.sqrt(expected * money)
    for _ in range(_ROUNDS):
        found = nnls((rows / scale / expected[:, None])[is_usual], (money / expected)[is_usual])[0] / scale
        expected = (rows @ found).clip(money.mean() * 1e-3)
        off = np.log(money / expected)
        centre = np.median(off)
        limit = max(_DEVIATIONS * 1.4826 * np.median(abs(off - centre)), np.log(_LEAST_RATIO))
        is_usual = abs(off - centre) <= limit
    costs = np.zeros(len(TERMS))
    costs[allowed] = found * money[is_usual].sum() / (rows @ found)[is_usual].sum()
    # A term that is only rounding would clutter the rates.
    costs[costs * terms.mean(axis=0) < 1e-3 * paid.mean()] = 0
    costs = np.array([float(f"{each:.6g}") for each in costs])
    fitted = terms @ costs
    is_outlier = abs(np.log(paid / fitted.clip(money.mean() * 1e-3)) - centre) > limit
    shown = shipments[["source", "row", "start", "end", "km", "size", "paid"]]
    return FreightFit(
        mode, measure, dict(zip(TERMS, costs, strict=True)), shown.assign(fitted=fitted, is_outlier=is_outlier)
    )
