"""A capacity by weight beside costs per unit. One measure cannot serve both, so it becomes a row of `limits`."""

from collections.abc import Sequence

import pandas as pd

from clsc_core.reading.ambiguities.rescaling import where
from clsc_core.reading.inference.site_roles import SiteRoles
from clsc_core.reading.numbers.conventions import NumberColumn
from clsc_core.reading.rows.parts import with_rows
from clsc_core.tables.cells import name_key
from clsc_core.tables.format import ENDS

_PLACES = {"sites": ["site"], "lanes": list(ENDS)}


def can_be_rules(columns: Sequence[NumberColumn], roles: SiteRoles) -> bool:
    """Whether a limit on the flows means just what these columns do."""
    sites = {*roles.names, *map(name_key, roles.renamed.values())}
    for each in columns:
        frame, places = each.part.frame, _PLACES.get(each.part.table)
        if each.name != "capacity" or each.readings.labels or places is None or not set(places) <= set(frame):
            return False
        # What leaves a site in a period is not its throughput if it keeps, recovers or disposes of goods.
        if each.part.spread or (each.part.table == "sites" and {"stock", "returns", "operations"} & roles.tables):
            return False
        # Rules do not override each other, and one with no mode is for all modes together.
        if "period" in frame or ("mode" in frame and frame["mode"].hasnans):
            return False
        rows = frame[each.cells.notna()]
        if not all(name_key(name) in sites for place in places for name in rows[place].fillna("").unique()):
            return False
    return True


def with_rules(limits: pd.DataFrame | None, rules: pd.DataFrame) -> pd.DataFrame:
    """They take the place of those that an earlier upload gave."""
    if limits is not None and "name" in limits and "name" in rules:
        limits = limits[~limits["name"].isin(rules["name"])]
    return with_rows(limits, rules)


def as_rules(each: NumberColumn, measure: str) -> pd.DataFrame:
    """It takes the column out of its part. The numbers must have been read."""
    part = each.part
    rows = part.frame.dropna(subset="capacity").rename(columns={"site": "origin", "capacity": "max"})
    if rows["max"].dtype != float or (rows["max"] < 0).any():
        return pd.DataFrame()  # The cell gets its error where it stands.
    part.frame = part.frame.drop(columns="capacity")
    part.grid.guess(
        f"{where(each)} becomes rows of the table limits, since it counts {measure} and the costs count units."
    )
    rules = rows.filter([*ENDS, "mode", "product", "max"])
    places = rules["origin"] + " to " + rules["destination"] if "destination" in rules else rules["origin"]
    return rules.assign(name="Capacity of " + places, measure=measure)
