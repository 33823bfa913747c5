"""What all figures share."""

import html

import plotly.graph_objects as go

# Blue and vermilion of the Okabe-Ito palette stay apart with every common kind of colour blindness.
BLUE, VERMILION = "#0072B2", "#D55E00"
INK, MUTED, FAINT, PAPER = "#1F2933", "#66727F", "#E4E8EC", "#FFFFFF"


def as_typed(text: str) -> str:
    """Plotly reads some HTML, and mathematics between dollar signs. A user's text must show as typed."""
    return html.escape(text, quote=False).replace("$", "&#36;")


def blank_figure(height: float) -> go.Figure:
    return go.Figure(
        layout={
            "template": "plotly_white",
            "height": round(height),
            "font": {"color": INK, "size": 13},
            "margin": {"l": 8, "r": 8, "t": 40, "b": 8},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "hoverlabel": {"bgcolor": PAPER, "font": {"color": INK}, "align": "left"},
        }
    )
