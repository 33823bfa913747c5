"""What all figures share. Their colours read on a light page and on a dark one; text takes the page's colour."""

import html

import plotly.graph_objects as go

# From the Okabe-Ito palette, whose colours stay apart with every common kind of colour blindness.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
SLATE, MUTED, INK, PAPER = "#48617C", "#7A8694", "#1F2933", "#FFFFFF"
DARK_GREEN, PALE_PURPLE = "#007A59", "#F3D9E8"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, MUTED)


def grey(opacity: float) -> str:
    return f"rgba(128,140,155,{opacity})"


_AXIS = {
    "gridcolor": grey(0.2),
    "zerolinecolor": grey(0.5),
    "automargin": True,
    "title": {"standoff": 12, "font": {"size": 13}},
}
_TEMPLATE = {"layout": {"xaxis": _AXIS, "yaxis": _AXIS, "colorway": SERIES}}


def as_typed(text: str) -> str:
    """Plotly reads some HTML, and mathematics between dollar signs. A user's text must show as typed."""
    return html.escape(text, quote=False).replace("$", "&#36;")


def shortened(text: str, longest: int) -> str:
    """The end stays, since names often differ only there."""
    return text if len(text) <= longest else f"{text[: longest - 7]}…{text[-6:]}"


def hover_label(title: str, lines: list[str]) -> str:
    return "<br>".join([f"<b>{as_typed(title)}</b>", *map(as_typed, lines)])


def axis_title(text: str, unit: str) -> str:
    return as_typed(f"{text} ({unit})" if unit else text)


def blank_figure(height: float) -> go.Figure:
    return go.Figure(
        layout={
            "template": _TEMPLATE,
            "height": round(height),
            "font": {"size": 13},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "margin": {"l": 8, "r": 8, "t": 40, "b": 8},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
            "hoverlabel": {"bgcolor": PAPER, "font": {"color": INK}, "align": "left"},
        }
    )
