"""A network's customers as weighted points, and what each place of a greenfield study would serve."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.charts import scenes
from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.network import Network, arrays_of, circuity_of
from clsc_core.network.scenarios.places import find_place
from clsc_core.places.nearest import nearest_town
from clsc_core.plan.measures import measure_label
from clsc_core.studies.location.space import Customers, km_between, points_at
from clsc_core.tables.cells import distinct_names
from clsc_core.tables.format import MEASURES
from clsc_core.tables.measures import FIGURES
from clsc_core.tables.problems import InputError, suggestion
from clsc_core.wording import listing, percent, rounded


def _volumes(network: Network, of_returns: bool, measure: str) -> Floats:
    """By site, over all periods. Returns are those that would come back if all demand were served."""
    net = arrays_of(network)
    units = net.demand.quantity.sum(axis=2)
    if of_returns:
        returns, units = net.returns, np.zeros(net.shape[:2])
        sold_in = returns.period - returns.lag
        sold = net.demand.quantity[returns.site, returns.product, sold_in.clip(0)] * (sold_in >= 0)
        np.add.at(units, (returns.site, returns.returned_as), returns.quantity + returns.rate * sold)
    counts, is_used = net.products.counts[MEASURES.index(measure)], units.any(axis=0)
    if lacking := [net.product_names[each] for each in np.flatnonzero(is_used & np.isnan(counts))]:
        raise InputError(
            f"There is no {FIGURES[measure]} for {listing(lacking)}, so the volumes cannot be counted in {measure}. "
            "Add it to the table products, or count in units."
        )
    return units[:, is_used] @ counts[is_used]


def sites_to_keep(net: Resolved, names: Sequence[str]) -> Ints:
    """A role or a group stands for those of its sites that are there today."""
    is_kept, is_facility = np.zeros(net.shape[0], bool), ~net.sites.is_customer
    for typed in names:
        place, members = find_place(net, typed) or (typed, np.zeros(net.shape[0], bool))
        if not (members & is_facility).any():
            known = [*np.array(net.site_names)[is_facility], *net.role_names]
            raise InputError(f'There is no site, role or group "{typed}" to keep. {suggestion(typed, known)}'.strip())
        members = members & is_facility & (net.sites.open_before | (place in net.site_names))
        if not members.any():
            raise InputError(f'No site of "{typed}" is there today. To keep a candidate, give its own name.')
        is_kept |= members
    return np.flatnonzero(is_kept)


@dataclass(frozen=True, eq=False)
class Territories:
    network: Network
    customers: Customers
    places: pd.DataFrame  # of the customers, in the same order, as a scene has them
    kept: pd.DataFrame
    on_globe: bool
    unit: str
    of_returns: bool

    def table(self, found: Sequence[Sequence[float]]) -> tuple[pd.DataFrame, Ints]:
        """A row for each site, the largest first, and for each customer the row that is nearest to it."""
        x, y = np.vstack([np.reshape(found, (-1, 2)), self.kept[["x", "y"]].to_numpy(float)]).T
        km = km_between(self.customers.points, points_at(x, y, self.on_globe))
        nearest = km.argmin(axis=1)
        share = np.bincount(nearest, self.customers.weight, len(x))
        travelled = np.bincount(nearest, self.customers.weight * km.min(axis=1), len(x))
        if self.on_globe:
            towns = list(map(nearest_town, y.tolist(), x.tolist()))
            columns = {"latitude": y, "longitude": x, "nearest_town": [each.name for each in towns]}
            columns["country"] = [each.country for each in towns]
        else:
            columns = {"x": x, "y": y, "nearest_customer": self.places.index[km.argmin(axis=0)]}
        table = pd.DataFrame(columns)
        names = [f"Near {town}" for town in table.iloc[: len(found), 2]]
        table.insert(0, "place", [*distinct_names(names, [*self.places.index, *self.kept.index]), *self.kept.index])
        table["kept"] = np.where(np.arange(len(x)) < len(found), "no", "yes")
        table["share"] = share
        table["mean_distance"] = circuity_of(self.network) * travelled / np.where(share > 0, share, np.nan)
        order = np.argsort(-share, kind="stable")
        return table.iloc[order].reset_index(drop=True), np.argsort(order)[nearest]

    def scene(self, found: Sequence[Sequence[float]]) -> scenes.Scene:
        table, nearest = self.table(found)
        x, y = ("longitude", "latitude") if self.on_globe else ("x", "y")
        sites = table.rename(columns={x: "x", y: "y"}).set_index("place")[["x", "y", "share", "mean_distance"]]
        sites = sites.assign(
            role=np.where(table["kept"] == "yes", "kept site", "new site"),
            kind=scenes.OPEN,
            is_customer=False,
            served_by="",
            volume=sites["share"],
        )
        customers = self.places.assign(kind=scenes.CUSTOMERS, served_by=table["place"].to_numpy()[nearest])

        def describe(members: pd.DataFrame) -> list[str]:
            share, km = members[["share", "mean_distance"]].iloc[0]
            return [f"{percent(share)} of the volume", *[f"Mean distance: {rounded(km, 'km')}"] * bool(share)]

        none = pd.DataFrame(columns=["origin", "destination", "way", "product", "mode", "quantity", "cost"])
        words = "Returns" if self.of_returns else "Demand", self.unit, "Nearest:"
        places = pd.concat([sites, customers]).assign(cluster="")
        return scenes.Scene(
            places, none, [["new site", "kept site"]], self.unit, self.on_globe, describe, lambda _: [], "", *words
        )


def territories_of(network: Network, of_returns: bool, measure: str, keep: Sequence[str]) -> Territories:
    """Raises InputError if the network lacks what a greenfield study needs."""
    if measure not in MEASURES:
        raise InputError(f'"{measure}" is not a measure. Choose one of {", ".join(MEASURES)}.')
    places, on_globe = scenes.places_of(network)
    places["volume"] = _volumes(network, of_returns, measure)
    customers, kept = places[places["volume"] > 0], places.iloc[sites_to_keep(arrays_of(network), keep)]
    if customers.empty:
        other = "Fill the table returns" if of_returns else "Fill the table demand, or place sites for the returns"
        raise InputError(f"No customer has any {'returns' if of_returns else 'demand'} to place sites for. {other}.")
    if lacking := [name for each in (customers, kept) for name in each.index[each["x"].isna() | each["y"].isna()]]:
        axes = "a city, or latitude and longitude" if on_globe else "x and y"
        raise InputError(f"A greenfield study needs the place of {listing(lacking)}. Give each {axes} in sites.")
    points, kept_points = (
        points_at(each["x"].to_numpy(), each["y"].to_numpy(), on_globe) for each in (customers, kept)
    )
    weight = customers["volume"].to_numpy() / customers["volume"].sum()
    unit = measure_label(measure, network) or "units"
    return Territories(network, Customers(points, weight, kept_points), customers, kept, on_globe, unit, of_returns)
