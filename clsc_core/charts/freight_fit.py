"""Each shipment's fitted freight against what was paid for it."""

import pandas as pd
import plotly.graph_objects as go

from clsc_core.charts.style import BLUE, VERMILION, axis_title, blank_figure, grey, hover_label

_MOST_POINTS, _MOST_OUTLIERS = 1500, 200


def fit_figure(shipments: pd.DataFrame, currency: str) -> go.Figure:
    """Both axes are logarithmic, so that a parcel's error shows as well as a truck's."""
    figure, rows = blank_figure(340), shipments[shipments["fitted"] > 0]
    ends = [rows["fitted"].min(), rows["fitted"].max()]
    figure.add_scatter(x=ends, y=ends, mode="lines", line_color=grey(0.7), name="Paid as fitted", hoverinfo="skip")
    for name, colour, own, most in (
        ("Shipments", BLUE, rows[~rows["is_outlier"]], _MOST_POINTS),
        ("Outliers", VERMILION, rows[rows["is_outlier"]], _MOST_OUTLIERS),
    ):
        shown = own.iloc[:: len(own) // most + 1]
        labels = [
            hover_label(f"{each.site} to {each.customer}", [f"Paid {each.paid:,.2f}, fitted {each.fitted:,.2f}"])
            for each in shown.itertuples()
        ]
        marker = {"color": colour, "size": 5 if colour == BLUE else 8, "opacity": 0.5 if colour == BLUE else 1}
        figure.add_scatter(
            x=shown["fitted"], y=shown["paid"], mode="markers", marker=marker, name=name, text=labels, hoverinfo="text"
        )
    figure.update_xaxes(
        title=axis_title("Fitted", currency), type="log", dtick="D2", tickformat=",~g", minorloglabels="complete"
    )
    return figure.update_yaxes(
        title=axis_title("Paid", currency), type="log", dtick="D2", tickformat=",~g", minorloglabels="complete"
    )
