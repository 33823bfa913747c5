"""The loop as a Sankey diagram of echelons, cut open where goods come back."""

from textwrap import wrap

import plotly.graph_objects as go

from clsc_core.charts.style import SLATE, as_typed, blank_figure, hover_label
from clsc_core.plan.breakdowns import roles_of
from clsc_core.plan.result import Result
from clsc_core.plan.tables import FORWARD, REVERSE
from clsc_core.tables.format import CUSTOMER
from clsc_core.wording import amount, capitalised

_LINE = 16
_LINKS = {FORWARD: "rgba(0,114,178,0.4)", REVERSE: "rgba(213,94,0,0.45)"}


def sankey_figure(result: Result) -> go.Figure:
    """Moves within an echelon are left out."""
    roles, flows, unit = roles_of(result), result.flows, result.network.unit
    between = flows.groupby([flows["origin"].map(roles), flows["destination"].map(roles), "direction"], sort=False)
    links = [(*ends, quantity) for ends, quantity in between["quantity"].sum().items() if ends[0] != ends[1]]
    outward = {role for *ends, way, _ in links for role in ends if way == FORWARD} - {CUSTOMER}

    def node(role: str, way: str) -> str:
        return f"Returns at {role}" if way == REVERSE and role in outward else capitalised(role)

    named = [(node(start, way), node(end, way), way, quantity) for start, end, way, quantity in links]
    nodes = list(dict.fromkeys(name for link in named for name in link[:2]))
    passing = {name: max(sum(link[3] for link in named if link[side] == name) for side in (0, 1)) for name in nodes}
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
            "source": [nodes.index(link[0]) for link in named],
            "target": [nodes.index(link[1]) for link in named],
            "value": [link[3] for link in named],
            "color": [_LINKS[link[2]] for link in named],
            "label": [hover_label(f"{start} → {end}", [amount(size, unit)]) for start, end, _, size in named],
            "hovertemplate": "%{label}<extra></extra>",
        },
        textfont={"size": 13, "shadow": "none"},
    )
    return figure.update_layout(margin={"t": 24, "b": 24})
