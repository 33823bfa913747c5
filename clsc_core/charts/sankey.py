"""The loop as a Sankey diagram of echelons, cut open where goods come back."""

from textwrap import wrap
from typing import NamedTuple

import networkx as nx
import plotly.graph_objects as go

from clsc_core.charts.style import SLATE, as_typed, blank_figure, hover_label, shortened
from clsc_core.plan.breakdowns import roles_of
from clsc_core.plan.measures import unit_of
from clsc_core.plan.result import Result
from clsc_core.plan.tables import FORWARD, REVERSE
from clsc_core.tables.format import CUSTOMER
from clsc_core.wording import capitalised, rounded

# That of a report, which is the narrowest page.
_WIDTH, _PIXELS_A_LETTER, _PIXELS_A_LINE, _SHORTEST_LINE = 850, 7.2, 17, 9
_UNSEEN = "rgba(0,0,0,0)"
_LINKS = {FORWARD: "rgba(0,114,178,0.28)", REVERSE: "rgba(213,94,0,0.33)"}


class _Link(NamedTuple):
    start: str
    end: str
    way: str
    quantity: float


def sankey_figure(result: Result) -> go.Figure:
    """Moves within an echelon are left out."""
    roles = roles_of(result)
    flows, unit = result.flows, unit_of(result)
    between = flows.groupby([flows["origin"].map(roles), flows["destination"].map(roles), "direction"], sort=False)
    between_roles = [
        _Link(start, end, way, quantity)
        for (start, end, way), quantity in between["quantity"].sum().items()
        if start != end
    ]
    outward = {role for link in between_roles if link.way == FORWARD for role in (link.start, link.end)} - {CUSTOMER}

    def node(role: str, way: str) -> str:
        return f"Returns at {role}" if way == REVERSE and role in outward else capitalised(role)

    links = [_Link(node(start, way), node(end, way), way, quantity) for start, end, way, quantity in between_roles]
    nodes = list(dict.fromkeys(name for link in links for name in (link.start, link.end)))
    passing = {}
    for name in nodes:
        sent = sum(link.quantity for link in links if link.start == name)
        received = sum(link.quantity for link in links if link.end == name)
        passing[name] = max(sent, received)
    graph = nx.DiGraph([link[:2] for link in links])
    layers = list(nx.topological_generations(graph)) if links and nx.is_directed_acyclic_graph(graph) else [nodes]
    line = max(int(_WIDTH / len(layers) / _PIXELS_A_LETTER), _SHORTEST_LINE)
    labels = [[*map(as_typed, wrap(shortened(name, 2 * line), line)), rounded(passing[name])] for name in nodes]
    pad = _PIXELS_A_LINE * max(map(len, labels), default=1) + 8
    figure = blank_figure(max(460, 240 + pad * max(map(len, layers))))
    # Plotly writes the last column's labels on its left, where they meet those of the column before. So an unseen
    # node comes last.
    ends = [nodes.index(name) for name in layers[-1][:1]]
    figure.add_sankey(
        node={
            "label": [*map("<br>".join, labels), ""],
            "color": [*[SLATE] * len(nodes), _UNSEEN],
            "line": {"width": 0},
            "pad": pad,
            "thickness": 14,
            "align": "left",
            "hoverinfo": "none",
        },
        link={
            "source": [*(nodes.index(link.start) for link in links), *ends],
            "target": [*(nodes.index(link.end) for link in links), *[len(nodes)] * len(ends)],
            "value": [*(link.quantity for link in links), *(1e-9 * passing[nodes[end]] for end in ends)],
            "color": [*(_LINKS[link.way] for link in links), _UNSEEN],
            "label": [hover_label(f"{start} → {end}", [rounded(size, unit)]) for start, end, _, size in links],
            "hovertemplate": "%{label}<extra></extra>",
        },
        textfont={"size": 13, "shadow": "none"},
    )
    return figure.update_layout(margin={"t": 32, "b": 32})
