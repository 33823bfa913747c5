"""A network's things in a planner's words. The only product or period of a network goes unnamed."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from clsc_core.network.data.arrays import Ints
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved
from clsc_core.tables.format import MEASURES, OPERATION_NAMES
from clsc_core.wording import amount, listing, percent

MOST_NAMED = 4
_NOUNS = ("plant", "supplier", "warehouse", "retailer", "customer", "depot", "hub", "store")


def sites_named(net: Resolved, sites: Iterable[int]) -> str:
    return listing([net.site_names[site] for site in dict.fromkeys(sites)], MOST_NAMED + 1)


def agreeing(verb: str, sites: Iterable[int]) -> str:
    return verb if len(set(sites)) > 1 else {"have": "has", "are": "is"}.get(verb, f"{verb}s")


def role_sites(net: Resolved, role: int, number: float = 2) -> str:
    name = net.role_names[role]
    noun = name if name in _NOUNS else f"{name} site"
    return noun if number == 1 else f"{noun}s"


def product_or_group(net: Resolved, product: int) -> str:
    """The groups of products follow the products."""
    return (net.product_names + net.groups.product_names)[product]


def measured(value: float, measure: int) -> str:
    """Units go unnamed."""
    label = MEASURES[measure] if measure else ""
    return amount(value, "pallet" if (label, value) == ("pallets", 1) else label.replace("m3", "m³"))


def in_streams(net: Resolved, streams: Iterable[int]) -> str:
    """Nothing where the stream with no name is among them."""
    names = [net.stream_names[stream] for stream in sorted(set(streams))]
    if not all(names):
        return ""
    return f" in the {'streams' if len(names) > 1 else 'stream'} {listing(names, MOST_NAMED)}"


def uncapitalised(sentence: str) -> str:
    """For one that does not start with a name."""
    return sentence[:1].lower() + sentence[1:]


def goods(net: Resolved, product: int) -> str:
    name = product_or_group(net, product)
    return {"product": "goods", "used product": "returns"}.get(name, name)


def of_products(net: Resolved, products: Iterable[int]) -> str:
    names = [name for each in dict.fromkeys(products) if (name := goods(net, each)) not in ("goods", "returns")]
    return f" of {listing(names, MOST_NAMED)}" if names else ""


def in_periods(net: Resolved, periods: Iterable[int]) -> str:
    """Nothing where they are all the periods."""
    names = [net.period_names[period] for period in sorted(set(periods))]
    if len(names) >= net.shape[2]:
        return ""
    noun = "periods" if len(names) > 1 else "period"
    return f" in {noun} {listing(names)}"


def verb_of(kinds: Ints) -> str:
    """What these operations do, in one word."""
    names = {OPERATION_NAMES[kind] for kind in np.unique(kinds)}
    if len(names) != 1:
        return "supply" if names & {"supply", "make"} else "handle"
    only = names.pop()
    return "dispose of" if only == "dispose" else only


def some_of(parts: Sequence[str]) -> str:
    """All of a few, and two examples of many."""
    if len(parts) <= MOST_NAMED:
        return "; ".join(parts)
    return f"{parts[0]}; {parts[1]}; and {len(parts) - 2:,} more like these"


def rounded_up(value: float) -> float:
    """To the digits that `amount` shows, so that the number a planner reads is enough."""
    size = abs(value)
    if size >= 1000:
        digits = 0
    elif size >= 0.1:
        digits = 2
    else:
        digits = 1 - math.floor(math.log10(max(size, 1e-9)))
    # A solver's 110.0000001 is 110.
    without_noise = value - min(2e-7, 1e-3 * size) - 5e-9 * size
    return math.ceil(without_noise * 10**digits) / 10**digits + 0.0


def rounded_down(value: float) -> float:
    return 0.0 - rounded_up(-value)


def short_by(needed: float, possible: float, measure: int = 0) -> str:
    return f"{measured(rounded_up(needed - possible), measure)} short of capacity"


def too_far(net: Resolved, arcs: Ints, ends: Ints) -> str:
    """The nearest of these lanes, which max_distance cuts. `ends` holds each arc's other end."""
    arc = arcs[net.arcs.distance[arcs].argmin()]
    distance, limit = net.arcs.distance[arc], net.arcs.distance[arc] - net.arcs.too_far_by[arc]
    name, km = net.site_names[ends[arc]], amount(rounded_up(distance))
    return f"the nearest site, {name}, is {km} km away, and max_distance is {amount(limit)}"


def by_period(net: Resolved, lead: str, amounts: Mapping[int, float], worded: Callable[[float], str] = amount) -> str:
    """As in "by 5 in period 1 and by 8 in periods 2 and 3"."""
    periods: dict[float, list[int]] = {}
    for period, value in amounts.items():
        periods.setdefault(value, []).append(period)
    if len(periods) > MOST_NAMED:
        return f"{lead} between {worded(min(periods))} and {worded(max(periods))}{in_periods(net, amounts)}"
    return listing([f"{lead} {worded(value)}{in_periods(net, when)}" for value, when in periods.items()])


def share_duty(net: Resolved, split: int, is_minimum: bool) -> str:
    splits = net.splits
    least, most = splits.min_share[split], splits.max_share[split]
    bound = "at least " if is_minimum else "at most "
    if math.isclose(least, most):
        bound = ""
    return (
        f"{net.site_names[splits.site[split]]} must send {bound}{percent(least if is_minimum else most)} of its "
        f"{goods(net, splits.product[split])} to {net.split_destination(split)}"
    )


def share_without_lane(nodes: Nodes, split: int) -> str:
    net, (of_split, arc, goes_there) = nodes.net, nodes.split_arcs
    far = arc[(of_split == split) & goes_there]
    distance = f" ({too_far(net, far, net.arcs.destination)})" if len(far) else ""
    return f"{share_duty(net, split, True)}, but no lane leads there{distance or _why_missing(net, split)}"


def _why_missing(net: Resolved, split: int) -> str:
    """Nothing if `lanes` lists no lane for the split at all."""
    splits, missing = net.splits, net.missing_arcs
    arc = np.flatnonzero((missing.origin == splits.site[split]) & (missing.period == splits.period[split]))
    arc = arc[missing.product[arc] == splits.product[split]]
    end, to_group = missing.destination[arc], splits.to_group[split]
    goes_there = (end == splits.to_site[split]) | (net.sites.role[end] == splits.to_role[split])
    arrival = missing.arrival[arc[net.groups.sites[to_group, end] if to_group >= 0 else goes_there]]
    if not len(arrival):
        return ""
    if arrival.min() < net.shape[2]:
        return " that a row of rates prices"
    return f"{in_periods(net, [splits.period[split]])} whose lead_time lets it arrive before the end"
