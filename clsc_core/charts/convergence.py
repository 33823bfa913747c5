"""The best plan and its bound, closing in, and for a population method the mean of its designs."""

import pandas as pd
import plotly.graph_objects as go

from clsc_core.charts.style import BLUE, MUTED, ORANGE, axis_title, blank_figure
from clsc_core.plan.money import Money, money_of
from clsc_core.plan.result import Result

# The first plans and bounds can be many times off. The axis shows this many final gaps either side.
_GAPS_SHOWN, _LEAST_SHARE_SHOWN = 8, 0.1


def convergence_figure(result: Result, by_iteration: bool = False) -> go.Figure:
    """The best plan's cost (or profit) and the bound on it, against time or a population method's iterations."""
    now = None if by_iteration else result.seconds
    return progress_chart(result.progress, result.iterations, now, money_of(result.network))


def progress_chart(progress: pd.DataFrame, iterations: pd.DataFrame, now: float | None, money: Money) -> go.Figure:
    """Against time until `now`; with None, against iterations."""
    if now is None:
        axis = "iteration"
        rows = iterations.assign(bound=progress["bound"].max())
        end = max(iterations["iteration"], default=1)
    else:
        axis = "seconds"
        rows = pd.concat([progress, progress.tail(1).assign(seconds=now)], ignore_index=True)
        end = max(now, 0.1, *iterations["seconds"])
    sign = money.sign
    best, bound, mean = sign * rows["objective"], sign * rows["bound"], sign * iterations["mean"]
    figure = blank_figure(320)
    if iterations.empty or bound.notna().any():
        figure.add_scatter(
            x=rows[axis],
            y=bound,
            name="Proven limit: no plan is better",
            mode="lines",
            line={"shape": "hv", "color": MUTED, "dash": "dash", "width": 2},
        )
    if not iterations.empty:
        line = {"color": ORANGE, "width": 2}
        mode = "lines" if len(iterations) > 1 else "markers"
        figure.add_scatter(x=iterations[axis], y=mean, name="Mean of the designs tried", mode=mode, line=line)
    figure.add_scatter(
        x=rows[axis],
        y=best,
        name="Best plan",
        mode="lines+markers",
        line={"shape": "hv", "color": BLUE, "width": 3},
        marker={"size": (best != best.shift()) * 8, "opacity": 1, "line": {"width": 0}},
    )
    title = axis_title(money.label, money.currency)
    figure.update_xaxes(title=axis.capitalize(), range=[0, end * 1.02], hoverformat="d" if now is None else ".1f")
    figure.update_yaxes(title=title, range=_readable_range(best, bound, mean), hoverformat=",.2f")
    return figure.update_layout(hovermode="x unified", showlegend=True, legend_traceorder="reversed")


def _readable_range(*lines: pd.Series) -> list[float] | None:
    values = pd.concat(lines).dropna()
    last = pd.concat([line.tail(1) for line in lines]).dropna()
    if last.empty:
        return None
    reach = max(_GAPS_SHOWN * (last.max() - last.min()), _LEAST_SHARE_SHOWN * last.abs().max())
    low, high = max(values.min(), last.min() - reach), min(values.max(), last.max() + reach)
    margin = 0.08 * (high - low) or 0.01 * abs(high) or 1
    return [low - margin, high + margin]
