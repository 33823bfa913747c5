"""A scene as a graph of boxes and streams, with clusters of places merged so that it stays readable."""

import networkx as nx
import numpy as np
import pandas as pd

from clsc_core.charts.scenes import CLOSED, CUT_OFF, LEFT_OUT, Scene, StreamPart
from clsc_core.charts.style import hover_label
from clsc_core.wording import listing


def merged_graph(scene: Scene, cluster: pd.Series | None = None) -> nx.MultiDiGraph:
    """Nodes are 0, 1, 2 ... and edges are keyed by their way. `cluster` replaces the scene's own."""
    places = scene.places
    cluster = places["cluster"] if cluster is None else cluster
    own = np.where(cluster == "", np.arange(len(places)), -1)
    box_of = places.groupby(["role", "kind", own, cluster.to_numpy()], sort=False).ngroup()
    graph = nx.MultiDiGraph()
    for box, members in places.groupby(box_of):
        role, kind = members["role"].iloc[0], members["kind"].iloc[0]
        is_one = len(members) == 1
        label = members.index[0] if is_one else _cluster_label(members, cluster[members.index[0]])
        lines = scene.describe_places(members)
        if not is_one:
            lines = [listing(list(members.index), 4), *lines]
        graph.add_node(
            box,
            label=label,
            site=label if is_one else "",
            role=role,
            kind=kind,
            is_open=kind not in (CLOSED, CUT_OFF, *LEFT_OUT),
            members=len(members),
            hover=hover_label(label, lines),
            at=(members["x"].mean(), members["y"].mean()),
        )
    flows = scene.streams
    flows = flows.assign(start=flows["origin"].map(box_of), end=flows["destination"].map(box_of))
    by_product = flows.groupby(["start", "end", "way", "product", "mode"])[["quantity", "cost"]].sum()
    streams: dict[tuple[int, int, str], list[StreamPart]] = {}
    for (start, end, way, product, mode), quantity, cost in by_product.itertuples():
        streams.setdefault((int(start), int(end), way), []).append((product, mode, quantity, cost))
    for (start, end, way), parts in streams.items():
        title = f"{graph.nodes[start]['label']} → {graph.nodes[end]['label']}"
        hover = hover_label(title, scene.describe_stream(parts))
        graph.add_edge(start, end, way, quantity=abs(sum(part[2] for part in parts)), hover=hover)
    return graph


def _cluster_label(members: pd.DataFrame, cluster: str) -> str:
    first = members.iloc[0]
    if first["kind"] in (CLOSED, *LEFT_OUT):
        return f"{len(members):,} {first['kind'].lower()}"
    if cluster == "unchanged":
        return f"{len(members):,} unchanged"
    noun = "customers" if first["is_customer"] else "sites"
    return f"{len(members):,} {noun}"
