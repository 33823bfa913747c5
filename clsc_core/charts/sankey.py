"""The loop as a Sankey diagram of echelons, cut open where goods come back."""

from textwrap import wrap
from typing import NamedTuple

import plotly.graph_objects as go

from clsc_core.charts.style import SLATE, as_typed, blank_figure, hover_label
from clsc_core.plan.breakdowns import roles_of
from clsc_core.plan.measures import unit_of
from clsc_core.plan.result import Result
from clsc_core.plan.tables import FORWARD, REVERSE
from clsc_core.tables.format import CUSTOMER
from clsc_core.wording import amount, capitalised

_LINE = 16
_LINKS = {FORWARD: "rgba(0,114,178,0.4)", REVERSE: "rgba(213,94,0,0.45)"}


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
    figure = blank_figure(460)
    figure.add_sankey(
        node={
            "label": ["<br>".join([*map(as_typed, wrap(name, _LINE)), amount(passing[name])]) for name in nodes],
            "color": SLATE,
            "line": {"width": 0},
            "pad": 44,
            "thickness": 16,
            "align": "left",
            "hoverinfo": "none",
        },
        link={
            "source": [nodes.index(link.start) for link in links],
            "target": [nodes.index(link.end) for link in links],
            "value": [link.quantity for link in links],
            "color": [_LINKS[link.way] for link in links],
            "label": [hover_label(f"{start} → {end}", [amount(size, unit)]) for start, end, _, size in links],
            "hovertemplate": "%{label}<extra></extra>",
        },
        textfont={"size": 13, "shadow": "none"},
    )
    return figure.update_layout(margin={"t": 24, "b": 24})
