"""The network's tables while they are written, and what all their writers need."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from clsc_core.importing.model.naming import WAREHOUSE, FreeNames
from clsc_core.importing.model.periods import Calendar
from clsc_core.importing.model.pricing import Pricing
from clsc_core.importing.model.products import Catalogue
from clsc_core.importing.model.tariffs import Tariff, as_table, rates_table
from clsc_core.importing.records.lines import DELIVERY
from clsc_core.tables.format import TABLES

_TRUCK_KG = 20_000


@dataclass
class NetworkDraft:
    sites: pd.DataFrame
    catalogue: Catalogue
    calendar: Calendar
    flows: pd.DataFrame
    pricing: Pricing
    names: FreeNames
    families: dict[str, np.ndarray] = field(default_factory=dict)  # each group's products
    # By site and operation, the sold products that it covers.
    operated: dict[tuple[str, str], set[int]] = field(default_factory=lambda: defaultdict(set))
    _parts: dict[str, list[pd.DataFrame]] = field(default_factory=lambda: defaultdict(list))
    _modes: dict[str, Tariff] = field(default_factory=dict)

    def __post_init__(self) -> None:
        products = self.catalogue.products
        for family, own in products[products["family"] != ""].groupby("family", sort=False):
            self.families[name := self.names.take(family, "family")] = own.index.to_numpy()
            self.add("groups", pd.DataFrame({"group": name, "member": own["name"]}))

    @property
    def all_placed(self) -> bool:
        """Whether lanes can name the role of the warehouses, and so reach any that the planner adds."""
        return bool(self.sites["latitude"][self.sites["role"] == WAREHOUSE].notna().all())

    def add(self, table: str, rows: pd.DataFrame) -> None:
        if len(rows):
            self._parts[table].append(rows)

    def named_in(self, table: str, column: str) -> set[str]:
        return {name for rows in self._parts.get(table, ()) for name in rows[column]}

    def use(self, mode: str, tariff: Tariff) -> None:
        self.catalogue.counts(tariff.measure)
        self._modes[mode] = tariff

    def site_names(self, numbers: "pd.Series | np.ndarray") -> pd.Series:
        return self.sites["name"].take(np.asarray(numbers)).reset_index(drop=True)

    def period_names(self, numbers: pd.Series) -> pd.Series:
        return pd.Series(self.calendar.names, dtype="str").take(numbers.to_numpy()).reset_index(drop=True)

    def product_cells(self, items: np.ndarray) -> list[str]:
        """The fewest names that stand for these products."""
        rest, cells = set(items), []
        for name, members in self.families.items():
            if rest >= set(members):
                rest -= set(members)
                cells.append(name)
        return [*cells, *self.catalogue.products["name"][sorted(rest)]]

    def operate(self, sites: "str | Iterable[str]", operation: str, items: np.ndarray) -> None:
        cells = [""] if len(items) == len(self.catalogue.products) else self.product_cells(items)
        for site in [sites] if isinstance(sites, str) else sites:
            self.operated[site, operation] |= set(items)
            self.add("operations", pd.DataFrame({"site": site, "operation": operation, "product": cells}))

    def ratio(self, measure: str) -> float:
        """How much of a measure one of the usual measure is, over all that was delivered."""
        sold = self.flows[self.flows["kind"] == DELIVERY]
        own, usual = (
            sold["units"] @ self.catalogue.counts(each)[sold["item"]] for each in (measure, self.pricing.measure)
        )
        return float(own / usual) if usual else 1.0

    def full_load(self, tariff: Tariff) -> float:
        if tariff.load > 0:
            return tariff.load
        legs = self.pricing.legs
        largest = (legs[self.pricing.measure] / legs["shipments"]).max()
        return float((_TRUCK_KG if self.pricing.measure == "kg" else largest) * self.ratio(tariff.measure))

    def tables(self) -> dict[str, pd.DataFrame]:
        modes = [
            {"mode": mode, "measure": each.measure, "vehicle_capacity": each.load} for mode, each in self._modes.items()
        ]
        parts = self._parts | {"modes": [pd.DataFrame(modes)], "rates": [rates_table(self._modes)]}
        frames = {name: pd.concat(parts[name], ignore_index=True) for name in TABLES if parts.get(name)}
        tables = {
            name: as_table(frame[[each for each in TABLES[name].by_name if each in frame]])
            for name, frame in frames.items()
            if len(frame)
        }
        # Several writers may name one lane or operation.
        for name in tables.keys() & {"lanes", "operations"}:
            keys = [each for each in TABLES[name].keys if each in tables[name]]
            tables[name] = tables[name].groupby(keys, dropna=False, sort=False, as_index=False).first()
        return tables
