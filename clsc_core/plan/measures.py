"""A result with its quantities in the measure that the planner chooses."""

from dataclasses import dataclass, field, fields

import numpy as np
import pandas as pd

from clsc_core.network.network import Network, arrays_of
from clsc_core.plan.result import Result
from clsc_core.plan.tables import UNITS
from clsc_core.tables.format import MEASURES
from clsc_core.tables.measures import FIGURES, ONE_OF
from clsc_core.tables.problems import InputError
from clsc_core.wording import listing

_QUANTITIES = {
    "flows": ["quantity"],
    "today_flows": ["quantity"],
    "operations": ["quantity"],
    "stock": ["quantity"],
    "deliveries": ["wanted", "delivered", "unmet", "backordered"],
    "collections": ["returned", "collected", "uncollected"],
}


@dataclass(frozen=True, eq=False, kw_only=True)
class MeasuredResult(Result):
    """For showing only. Throughputs, capacities and rules stay in their own measures."""

    measure: str
    original: Result = field(repr=False)


def measure_of(result: Result) -> str:
    return result.measure if isinstance(result, MeasuredResult) else UNITS


def in_units(result: Result) -> Result:
    """The whole result as it was solved, for the files and for whatever follows recipes."""
    return result.original if isinstance(result, MeasuredResult) else result


def measure_label(measure: str, network: Network) -> str:
    """Empty for units that the network does not name."""
    return {UNITS: network.unit, "m3": "m³"}.get(measure, measure)


def unit_of(result: Result) -> str:
    return measure_label(measure_of(result), result.network)


def one_of(result: Result) -> str:
    """What follows "for each"."""
    return ONE_OF[measure_of(result)]


def unit_counts(network: Network, measure: str) -> pd.Series:
    """By product, what a unit counts."""
    net = arrays_of(network)
    return pd.Series(net.products.counts[MEASURES.index(measure)], pd.Index(net.product_names, dtype="str"))


def _uncounted(network: Network, measure: str) -> list[str]:
    counts = unit_counts(network, measure)
    return list(counts.index[counts.isna()])


def countable_measures(*networks: Network) -> list[str]:
    return [measure for measure in MEASURES if not any(_uncounted(each, measure) for each in networks)]


def check_measure(network: Network, measure: str) -> None:
    if measure not in MEASURES:
        raise InputError(f'"{measure}" is not a measure. Choose one of {", ".join(MEASURES)}.')
    if lacking := _uncounted(network, measure):
        raise InputError(
            f'"{network.name}" cannot be counted in {measure}: there is no {FIGURES[measure]} for {listing(lacking)}. '
            f"Add it to the table products, or count in {' or '.join(countable_measures(network))}."
        )


def in_measure(result: Result, measure: str) -> Result:
    """Actual weight counts, whatever a mode's `kg_per_m3`."""
    if measure == UNITS or not result.has_plan:
        return result
    check_measure(result.network, measure)
    counts = unit_counts(result.network, measure)
    parts = {each.name: getattr(result, each.name) for each in fields(Result)}
    for name, columns in _QUANTITIES.items():
        table = parts[name]
        factor = counts.reindex(table["product"]).to_numpy()
        parts[name] = table.assign(**{column: table[column].to_numpy(float) * factor for column in columns})
    served = result.cost_to_serve
    delivered = parts["deliveries"].groupby("customer")["delivered"].sum().reindex(served["customer"], fill_value=0.0)
    delivered = np.where(served["customer"] == "", np.nan, delivered)
    per_unit = served["total"] / np.where(delivered > 0, delivered, np.nan)
    parts["cost_to_serve"] = served.assign(delivered=delivered, per_unit=per_unit)
    return MeasuredResult(**parts, measure=measure, original=result)
