"""What a network allows before any solve: its lanes, and each echelon's capacity against its volume."""

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Floats, Ints, max_by, min_by, sum_by
from clsc_core.network.data.pools import member_capacities
from clsc_core.network.data.resolved import Operation, Resolved
from clsc_core.network.presolve.reachability import is_reverse, lightest_units, site_capacities
from clsc_core.tables.format import MEASURES


def lane_table(net: Resolved, arcs: Ints) -> pd.DataFrame:
    """What the rules resolve to on these arcs, in units. Several products may share a fixed charge or a capacity."""
    every, pools = net.arcs, net.arcs.pools
    ends = {"origin": net.site_names, "destination": net.site_names, "mode": net.mode_names}
    keys = ends | {"product": net.product_names, "period": net.period_names}
    capacity = member_capacities(pools, len(every))[arcs]
    return pd.DataFrame(
        {key: pd.Index(names, dtype="str")[getattr(every, key)[arcs]] for key, names in keys.items()}
        | {
            "distance": every.distance[arcs],
            "unit_cost": every.unit_cost[arcs],
            "fixed_cost": sum_by(pools.member, pools.charge[pools.pool], len(every))[arcs],
            "capacity": np.where(np.isfinite(capacity), capacity, np.nan),
            "co2": every.co2[arcs],
        }
    )


def echelon_balance(net: Resolved) -> pd.DataFrame:
    """For each role in its tightest period: its sites, their capacity (inf for none), and the volume in question.

    The volume is all demand for what the role sends on, with components worked out from the recipes, and all returns
    that it may receive. It is `shared` where another echelon could carry some of it. Both figures are in the measure
    that the role's sites share, or else in units.
    """
    sites, arcs = net.sites, net.arcs
    roles, (_, products, _) = len(net.role_names), net.shape
    wanted, returned = _volumes(net)
    back = is_reverse(net, np.arange(len(arcs)))
    sends, receives = np.zeros((2, roles, products))
    sends[sites.role[arcs.origin[~back]], arcs.product[~back]] = 1
    receives[sites.role[arcs.destination[back]], arcs.product[back]] = 1
    least, most = _shares(net)
    measure, site_capacity = _in_one_measure(net)
    counts = np.nan_to_num(net.products.counts[measure])
    volume = (sends * counts) @ wanted + (receives * most * counts) @ returned
    links = np.zeros((2, roles, roles, products), bool)  # way, origin, destination, product
    links[back.astype(int), sites.role[arcs.origin], sites.role[arcs.destination], arcs.product] = True
    links[:, np.arange(roles), np.arange(roles)] = False
    has_rival = (links[0] & (links.sum(axis=(0, 1)) > 1)).any(axis=(1, 2))
    has_rival |= (links[1] & (links[1].sum(axis=1, keepdims=True) > 1) & (least < most)).any(axis=(0, 2))
    capacity = np.zeros(volume.shape)
    np.add.at(capacity, sites.role, site_capacity)
    tightest = np.where(volume > 0, capacity / np.where(volume > 0, volume, 1), np.inf).argmin(axis=1)
    period = np.where(np.isinf(capacity).all(axis=1), volume.argmax(axis=1), tightest)
    table = pd.DataFrame(
        {
            "role": net.role_names,
            "sites": np.bincount(sites.role, minlength=roles),
            "period": np.array(net.period_names)[period],
            "volume": volume[np.arange(roles), period],
            "capacity": capacity[np.arange(roles), period],
            "shared": has_rival,
            "measure": np.array(MEASURES)[measure],
        }
    )
    return table.drop(index=np.unique(sites.role[sites.is_customer]))


def _in_one_measure(net: Resolved) -> tuple[Ints, Floats]:
    """Each role's measure, and each site's capacity in it by period.

    Where a role's sites differ, each capacity becomes the most units that it could hold.
    """
    sites, capacity = net.sites, site_capacities(net)
    measure = np.zeros(len(net.role_names), np.int64)
    measure[sites.role] = sites.measure
    measure[sites.role[sites.measure != measure[sites.role]]] = 0
    return measure, capacity / np.where(sites.measure != measure[sites.role], lightest_units(net), 1.0)[:, None]


def _volumes(net: Resolved) -> tuple[Floats, Floats]:
    """By product and period: what goes out if all demand is served, and what then comes back."""
    operations, returns, (_, products, periods) = net.operations, net.returns, net.shape
    sold_in = returns.period - returns.lag
    sold = np.where(sold_in >= 0, net.demand.quantity[returns.site, returns.product, sold_in.clip(0)], 0.0)
    returned = np.zeros((products, periods))
    np.add.at(returned, (returns.returned_as, returns.period), returns.rate * sold + returns.quantity)
    needs, yields = np.zeros((2, products, products))
    recipes = ((needs, operations.inputs, Operation.MAKE), (yields, operations.outputs, Operation.RECOVER))
    for matrix, terms, kind in recipes:
        lines = operations.kind[terms.operation] == kind
        np.maximum.at(matrix, (terms.product[lines], operations.product[terms.operation[lines]]), terms.quantity[lines])
    wanted = demand = net.demand.quantity.sum(axis=0)
    for _ in range(products):
        wanted = demand + needs @ wanted
    # What is recovered into something wanted takes the place of new goods, and is counted with them.
    return wanted, returned + (yields @ returned) * ~wanted.any(axis=1, keepdims=True)


def _shares(net: Resolved) -> tuple[Floats, Floats]:
    """By role and product: the least and the largest share that splits give the role; 0 and 1 where none names it."""
    splits, size = net.splits, (len(net.role_names), net.shape[1])
    named = splits.to_role >= 0
    cell = np.ravel_multi_index((splits.to_role[named], splits.product[named]), size)
    least = min_by(cell, splits.min_share[named], size[0] * size[1]).reshape(size)
    most = max_by(cell, splits.max_share[named], size[0] * size[1]).reshape(size)
    return np.where(np.isinf(least), 0.0, least), np.where(np.isinf(least), 1.0, most)
