"""Headers in words, with the network's own units: `fixed_cost` is "Fixed cost (EUR a period)"."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from clsc_core.tables.cells import header_key, measures_in, name_key
from clsc_core.tables.editing import Tables, column_of, declared_sites, in_full
from clsc_core.tables.format import CUSTOMER, MEASURES, TABLES
from clsc_core.tables.measures import MEASURED
from clsc_core.tables.schema import Column
from clsc_core.wording import capitalised

# Only where the name itself would mislead or read badly. A header stays near the name by which messages call it.
_WORDS = {
    "x": "x",
    "y": "y",
    "lag": "Lag after delivery",
    "initial": "Initial stock",
    "needs": "Needs site",
    "each": "For each",
    "within_km": "Within",
    "within_days": "Within",
    "transit_days": "Transit time",
    "km_per_day": "Speed",
    "kg_per_m3": "Least density",
    "units_per_pallet": "Per pallet",
}
_SPELT_OUT = {"min": "minimum", "max": "maximum", "co2": "CO2"}
_MEASURE_SIGNS = {"m3": "m³"}
_OWNERS = {"sites": "site", "modes": "mode", "limits": "rule"}


def column_words(table: str, name: str) -> str:
    """A header without its unit. A column that the format does not know keeps its own."""
    if name not in TABLES[table].by_name:
        return name
    return _WORDS.get(name) or capitalised(" ".join(_SPELT_OUT.get(word, word) for word in name.split("_")))


@dataclass(frozen=True)
class ColumnLabels:
    """Of one table. `measure` is the one that all its rows count in, or None if they differ."""

    table: str
    currency: str = ""
    unit: str = ""
    co2_unit: str = ""
    measure: str | None = "units"

    def header(self, name: str) -> str:
        words, column = column_words(self.table, name), column_of(self.table, name)
        if name.endswith("_per_km"):  # The words say so already.
            column = replace(column, unit=re.sub(r" (and|a) km$", "", column.unit))
        unit = self.unit_of(column)
        return f"{words} ({unit})" if unit else words

    def names_by_header(self) -> dict[str, str]:
        return {self.header(name): name for name in TABLES[self.table].by_name}

    def measure_owner(self, name: str) -> str:
        """Site, mode or rule, if the column counts in a measure that differs from row to row."""
        source, names = MEASURED.get(self.table, ("", ()))
        return _OWNERS[source] if self.measure is None and name in names else ""

    def unit_of(self, column: Column) -> str:
        if column.unit == "money a unit of CO2":
            return _rate(self.currency, f"{_one(self.co2_unit)} of CO2")
        what, _, per = f" {column.unit}".partition(" a ")
        goods, one = self._goods(column.name)
        labels = {"money": self.currency, "CO2": self.co2_unit, "units": goods} | _MEASURE_SIGNS
        what = labels.get(what.strip(), what.strip())
        per = one + per.removeprefix("unit") if per.startswith("unit") else _MEASURE_SIGNS.get(per, per)
        return _rate(what, per) if per else what

    def _goods(self, name: str) -> tuple[str, str]:
        """What the column counts: many, and one."""
        if owner := self.measure_owner(name):
            return f"{owner}'s measure", f"{owner}'s measure"
        is_measured = self.measure != "units" and name in MEASURED.get(self.table, ("", ()))[1]
        label = _MEASURE_SIGNS.get(self.measure, self.measure) if is_measured and self.measure else self.unit
        return label or "units", _one(label)


def _one(label: str) -> str:
    """One of "pallets" is a "pallet". Of a label that is more than plain words, it is a unit."""
    if label == "t":
        return "tonne"
    if not re.fullmatch(r"[^\W\d_]+[23³]?( [^\W\d_]+)?", label):
        return "unit"
    if len(label) <= 3:
        return label
    return re.sub(r"(?<=ss|ch|sh)es$|(?<=x)es$|(?<![su])s$", "", re.sub(r"ies$", "y", label))


def _rate(what: str, per: str) -> str:
    if not what or "'s measure" in per:
        return f"{what} per {per}".lstrip()
    is_vowel = re.match(r"(?i)[aeio]|hour", per)
    return f"{what} {'an' if is_vowel else 'a'} {per}"


def column_labels(tables: Tables, table: str) -> ColumnLabels:
    """From the tables as typed, which may have errors."""
    settings = _full(tables, "settings").dropna(subset=["setting", "value"])
    stated = dict(zip(settings["setting"].map(header_key), settings["value"].str.strip(), strict=True))
    measures = _measures_in(tables, table)
    common = next(iter(measures), "units") if len(measures) <= 1 and measures <= set(MEASURES) else None
    return ColumnLabels(table, stated.get("currency", ""), stated.get("unit", ""), stated.get("co2_unit", ""), common)


def _full(tables: Tables, table: str) -> pd.DataFrame:
    return in_full(table, tables.get(table, pd.DataFrame()))


def _measures_in(tables: Tables, table: str) -> set[str]:
    if table not in MEASURED:
        return set()
    source = MEASURED[table][0]
    if "measure" not in tables.get(source, ()):
        return set()
    rows = _full(tables, source).dropna(how="all")
    measures = measures_in(rows["measure"])
    if source == "sites":
        return _site_measures(rows, measures)
    if source == table:
        return set(measures.fillna("units"))
    by_mode = _by_name(rows["mode"], measures)
    used = tables[table].get("mode", pd.Series([""])) if table in tables else rows["mode"]
    return {by_mode.get(name_key(mode), "units") for mode in used.fillna("").unique()}


def _by_name(names: pd.Series, measures: pd.Series) -> Mapping[str, str]:
    filled = measures.dropna()
    return dict(zip(names[filled.index].fillna("").map(name_key), filled, strict=True))


def _site_measures(sites: pd.DataFrame, measures: pd.Series) -> set[str]:
    """A site that only a group's row gives a measure is taken to differ, which at worst makes a header vaguer."""
    given = _by_name(sites["site"], measures)
    declared = sites.loc[declared_sites(sites).index, ["site", "role"]].map(name_key)
    declared = declared[declared["role"] != CUSTOMER]
    is_covered = declared["site"].isin(given) | declared["role"].isin(given) | ("" in given)
    return set(measures.dropna()) | (set() if is_covered.all() else {"units"})
