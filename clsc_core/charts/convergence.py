"""The best plan and its bound, closing in over time."""

import pandas as pd
import plotly.graph_objects as go

from clsc_core.charts.style import BLUE, MUTED, axis_title, blank_figure
from clsc_core.plan.result import Result

# The first plans and bounds can be many times off. The axis shows this many final gaps either side.
_GAPS_SHOWN, _LEAST_SHARE_SHOWN = 8, 0.1


def convergence_figure(result: Result) -> go.Figure:
    """The best plan's cost (or profit) and the bound on it, against time."""
    return progress_figure(result.progress, result.seconds, bool(result.revenue), result.network.currency)


def progress_figure(progress: pd.DataFrame, now: float, as_profit: bool, currency: str) -> go.Figure:
    rows = pd.concat([progress, progress.tail(1).assign(seconds=now)], ignore_index=True)
    sign = -1 if as_profit else 1
    best, bound = sign * rows["objective"], sign * rows["bound"]
    figure = blank_figure(320)
    figure.add_scatter(
        x=rows["seconds"],
        y=bound,
        name="Proven limit: no plan is better",
        mode="lines",
        line={"shape": "hv", "color": MUTED, "dash": "dash", "width": 2},
    )
    figure.add_scatter(
        x=rows["seconds"],
        y=best,
        name="Best plan",
        mode="lines+markers",
        line={"shape": "hv", "color": BLUE, "width": 3},
        marker={"size": (best != best.shift()) * 8, "opacity": 1, "line": {"width": 0}},
    )
    title = axis_title("Profit" if as_profit else "Total cost", currency)
    figure.update_xaxes(title="Seconds", range=[0, max(now, 0.1) * 1.02], hoverformat=".1f")
    figure.update_yaxes(title=title, range=_readable_range(best, bound), hoverformat=",.2f")
    return figure.update_layout(hovermode="x unified", showlegend=True, legend_traceorder="reversed")


def _readable_range(best: pd.Series, bound: pd.Series) -> list[float] | None:
    values = pd.concat([best, bound]).dropna()
    if values.empty:
        return None
    last = pd.concat([best.tail(1), bound.tail(1)]).dropna()
    if last.empty:
        return None
    reach = max(_GAPS_SHOWN * (last.max() - last.min()), _LEAST_SHARE_SHOWN * last.abs().max())
    low, high = max(values.min(), last.min() - reach), min(values.max(), last.max() + reach)
    margin = 0.08 * (high - low) or 0.01 * abs(high) or 1
    return [low - margin, high + margin]
