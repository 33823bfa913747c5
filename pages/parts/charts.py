"""Show a Plotly figure."""

import plotly.graph_objects as go
import streamlit as st

_BUTTONS = [["toImage", "zoom2d", "pan2d", "resetScale2d"]]


def show_figure(figure: go.Figure, key: str) -> None:
    # Only buttons that work on this machine: Plotly's own set links to its web site.
    config = {"displaylogo": False, "modeBarButtons": _BUTTONS, "toImageButtonOptions": {"filename": key, "scale": 2}}
    st.plotly_chart(
        figure.update_layout(paper_bgcolor="white", plot_bgcolor="white"), key=key, theme=None, config=config
    )
