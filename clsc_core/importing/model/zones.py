"""Customers rolled up to zones, by weighted k-means on the sphere."""

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.model.naming import FreeNames
from clsc_core.importing.model.places import km_between, unit_vectors
from clsc_core.importing.records.grouping import sums, totals_by
from clsc_core.importing.records.lines import DELIVERY
from clsc_core.tables.format import CUSTOMER
from clsc_core.wording import amount, count, signed_percent

_MOST_ROUNDS = 40


def clusters(points: np.ndarray, weights: np.ndarray, number: int) -> tuple[np.ndarray, np.ndarray]:
    """Each point's cluster and the clusters' centres. It starts where weight times distance is greatest."""
    from scipy.spatial import KDTree

    chosen = [int(weights.argmax())]
    nearest = np.square(points - points[chosen[0]]).sum(axis=1)
    while len(chosen) < number and nearest.max() > 0:
        chosen.append(int((weights * nearest).argmax()))
        nearest = np.minimum(nearest, np.square(points - points[chosen[-1]]).sum(axis=1))
    centres, cluster = points[chosen], np.zeros(0, int)
    for _ in range(_MOST_ROUNDS):
        before, cluster = cluster, np.unique(KDTree(centres).query(points)[1], return_inverse=True)[1]
        centres = np.column_stack([np.bincount(cluster, weights * axis) for axis in points.T])
        centres /= np.linalg.norm(centres, axis=1, keepdims=True)
        if np.array_equal(before, cluster):
            break
    return cluster, centres


def roll_up_to_zones(
    lines: pd.DataFrame, sites: pd.DataFrame, names: FreeNames, account: Account
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sites with zones in place of the placed customers, and which customer lies in which zone."""
    blank = account.number("zones", "Number of zones", lowest=1)
    is_member = ((sites["role"] == CUSTOMER) & sites["latitude"].notna()).to_numpy()
    if not blank.number < is_member.sum():
        account.assume("Customers", "Each customer stands for itself. None are rolled up to zones.", blank)
        return sites, pd.DataFrame(columns=["customer", "zone", "km"])
    sales = lines[(lines["reason"] == 0) & (lines["kind"] == DELIVERY)]
    size = "kg" if sales["kg"].notna().any() else "units"
    legs = totals_by(sales, ["start", "end"], [size])
    legs["size"] = legs[size].fillna(0).clip(0)
    weights = sums(legs["end"].to_numpy(), legs["size"], len(sites))[is_member] + 1e-9
    members, points = sites[is_member], unit_vectors(sites)
    cluster, centres = clusters(points[is_member], weights, int(blank.number))
    zones = members.assign(size=weights, of=cluster).sort_values("size").groupby("of").tail(1).sort_values("of")
    zones = zones.assign(
        name=[names.take(f"Zone {each.city or each.name}") for each in zones.itertuples()],
        latitude=np.degrees(np.arcsin(centres[:, 2].clip(-1, 1))).round(5),
        longitude=np.degrees(np.arctan2(centres[:, 1], centres[:, 0])).round(5),
        city="",
        postcode="",
        found_for="",
    )
    rolled = pd.concat([sites[~is_member], zones[sites.columns]], ignore_index=True)
    number = np.cumsum(~is_member) - 1
    number[is_member] = (~is_member).sum() + cluster
    lines["end"] = np.append(number, -1).astype(np.int32)[lines["end"]]
    moved = km_between(points[is_member], centres[cluster])
    text = (
        f"{count(len(members), 'customer')} are rolled up to {count(len(zones), 'zone')}, with all their weight. "
        f"Weighted by volume, a customer lies {amount(round(np.average(moved, weights=weights), 1), 'km')} from its "
        f"zone's centre, and at most {amount(round(moved.max()), 'km')}."
    )
    legs = legs[legs["start"] >= 0]
    before, after = (
        np.nansum(legs["size"] * km_between(points[legs["start"]], ends))
        for ends in (points[legs["end"]], unit_vectors(rolled)[number[legs["end"]]])
    )
    if before > 0:
        text += f" That changes the mean distance of today's deliveries by {signed_percent(after / before - 1)}."
    account.assume("Customers", text, blank)
    return rolled, pd.DataFrame({"customer": members["name"], "zone": zones["name"].to_numpy()[cluster], "km": moved})
