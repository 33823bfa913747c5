"""A result as a graph of boxes and streams, with crowds of sites merged so that it stays readable."""

import networkx as nx
import numpy as np
import pandas as pd

from clsc_core.charts.style import as_typed
from clsc_core.network.network import arrays_of
from clsc_core.plan.result import Result
from clsc_core.tables.format import CUSTOMER
from clsc_core.wording import amount, listing, percent

MOST_CUSTOMERS, MOST_CLOSED_A_ROLE, MOST_OPEN_A_ROLE = 70, 12, 70
_MOST_HOVER_LINES = 6


def plan_graph(result: Result) -> nx.MultiDiGraph:
    """Nodes have `label`, `role`, `is_open`, `members` and `hover`. Edges are keyed by direction."""
    places = _places(result)
    graph = nx.MultiDiGraph()
    for box, members in places.groupby("box", sort=False):
        role, is_open = members["role"].iloc[0], bool(members["is_open"].iloc[0])
        label = members.index[0] if len(members) == 1 else _crowd_label(len(members), role, is_open)
        hover = _box_hover(label, members, result.network.unit)
        graph.add_node(box, label=label, role=role, is_open=is_open, members=len(members), hover=hover)
    flows = result.flows.assign(
        start=result.flows["origin"].map(places["box"]), end=result.flows["destination"].map(places["box"])
    )
    by_product = flows.groupby(["start", "end", "direction", "product", "mode"])[["quantity", "cost"]].sum()
    streams: dict[tuple[int, int, str], list[tuple[str, str, float, float]]] = {}
    for (start, end, direction, product, mode), quantity, cost in by_product.itertuples():
        streams.setdefault((start, end, direction), []).append((product, mode, quantity, cost))
    for (start, end, direction), parts in streams.items():
        title = f"{graph.nodes[start]['label']} → {graph.nodes[end]['label']}"
        hover = _stream_hover(title, parts, result.network.currency)
        graph.add_edge(start, end, direction, quantity=sum(part[2] for part in parts), hover=hover)
    return graph


def _places(result: Result) -> pd.DataFrame:
    """Every site and customer with its totals over all periods, and the number of the box that shows it."""
    net = arrays_of(result.network)
    places = pd.DataFrame({"role": np.array(net.role_names)[net.sites.role]}, index=list(net.site_names))
    sites = result.sites.groupby("site")
    places["periods_open"] = sites["open"].sum()
    places["periods"] = len(net.period_names)
    places["is_open"] = (places["periods_open"] > 0) | net.sites.is_customer
    places["throughput"] = sites["throughput"].sum()
    places["capacity"] = result.sites[result.sites["open"]].groupby("site")["capacity"].sum(skipna=False)
    for table, columns in (
        (result.deliveries, ["wanted", "delivered"]),
        (result.collections, ["returned", "collected"]),
    ):
        places[columns] = table.groupby("customer")[columns].sum()

    by_origin = result.flows.groupby(["destination", "origin"], as_index=False)["quantity"].sum()
    main_origin = by_origin.sort_values("quantity").groupby("destination")["origin"].last().reindex(places.index)
    alike = places.groupby(["role", "is_open"])["role"].transform("size")
    limit = np.where(net.sites.is_customer, MOST_CUSTOMERS, MOST_OPEN_A_ROLE)
    crowded = alike > np.where(places["is_open"], limit, MOST_CLOSED_A_ROLE)
    own = np.where(crowded, -1, np.arange(len(places)))
    places["box"] = places.groupby(["role", "is_open", own, main_origin.fillna("")], sort=False).ngroup()
    return places


def _crowd_label(size: int, role: str, is_open: bool) -> str:
    return f"{size:,} " + ("customers" if role == CUSTOMER else "sites" if is_open else "closed")


def _box_hover(label: str, members: pd.DataFrame, unit: str) -> str:
    first = members.iloc[0]
    lines = [listing(list(members.index), 4)] if len(members) > 1 else []
    if first["role"] == CUSTOMER:
        wanted, delivered, returned, collected = members[["wanted", "delivered", "returned", "collected"]].sum()
        lines.append(f"Delivered: {amount(delivered)} of {amount(wanted, unit)}")
        lines += [f"Collected: {amount(collected)} of {amount(returned)} returned"] if returned else []
    elif not first["is_open"]:
        lines.append(f"{first['role']}, closed")
    else:
        some_periods = len(members) == 1 and first["periods_open"] < first["periods"]
        when = f" in {first['periods_open']:.0f} of {first['periods']} periods" if some_periods else ""
        throughput, capacity = members[["throughput", "capacity"]].sum(skipna=False)
        lines += [f"{first['role']}, open{when}", f"Throughput: {amount(throughput, unit)}"]
        lines += [f"Capacity: {amount(capacity)}, {percent(throughput / capacity)} used"] if capacity > 0 else []
    return _hover(label, lines)


def _stream_hover(title: str, parts: list[tuple[str, str, float, float]], currency: str) -> str:
    lines = [f"{product}{mode and f' by {mode}'}: {amount(quantity)}" for product, mode, quantity, _ in parts]
    if len(lines) > _MOST_HOVER_LINES:
        lines[_MOST_HOVER_LINES:] = [f"and {len(lines) - _MOST_HOVER_LINES} more"]
    return _hover(title, [*lines, f"Transport: {amount(sum(part[3] for part in parts), currency)}"])


def _hover(title: str, lines: list[str]) -> str:
    return "<br>".join([f"<b>{as_typed(title)}</b>", *map(as_typed, lines)])
