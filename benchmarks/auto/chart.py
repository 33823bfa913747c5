"""Cost against time, for the first seed of each large case."""

import math
import shutil
from pathlib import Path

import plotly.graph_objects as go
from playwright.sync_api import sync_playwright
from plotly.subplots import make_subplots

from benchmarks.auto.experiment import SOLVERS, Experiment
from clsc_core.charts.style import SERIES
from tests.pages.driving import browser_page, launch

_COLUMNS, _WIDTH, _HEIGHT = 3, 1100, 820
# The axis is logarithmic, so it needs a floor.
_LEAST_PERCENT = 0.01


def _figure(experiment: Experiment) -> go.Figure:
    titles = [case.name for case in experiment.large]
    rows = math.ceil(len(titles) / _COLUMNS)
    figure = make_subplots(rows, _COLUMNS, subplot_titles=titles, vertical_spacing=0.09)
    for place, (case, best) in enumerate(experiment.large.items()):
        for solver, colour in zip(SOLVERS, SERIES, strict=False):
            history = experiment.trajectories(case, solver)[0].history
            plans = [(each.seconds, each.objective) for each in history if each.objective is not None]
            figure.add_scatter(
                x=[seconds for seconds, _ in plans] or [math.nan],
                y=[max(100 * (cost - best) / abs(best), _LEAST_PERCENT) for _, cost in plans] or [math.nan],
                name=SOLVERS[solver],
                mode="lines" if len(plans) > 1 else "markers",
                line={"shape": "hv", "color": colour, "width": 3 if solver == "auto" else 2},
                showlegend=place == 0,
                row=place // _COLUMNS + 1,
                col=place % _COLUMNS + 1,
            )
    figure.update_xaxes(type="log", range=[-0.3, 2.6], tickvals=[1, 10, 60, 300])
    ticks = {"tickvals": [_LEAST_PERCENT, 0.1, 1, 10, 100], "ticktext": ["≤0.01%", "0.1%", "1%", "10%", "100%"]}
    figure.update_yaxes(type="log", range=[-2.2, 3], **ticks)
    legend = {"orientation": "h", "x": 1, "xanchor": "right", "y": 1.09}
    title = "Cost above the best known, against time in seconds"
    return figure.update_layout(template="plotly_white", title=title, legend=legend, margin={"b": 30, "r": 20})


def draw(experiment: Experiment, path: Path) -> None:
    with (
        sync_playwright() as playwright,
        browser_page(launch(playwright, shutil.which("chromium")), _WIDTH, _HEIGHT) as page,
    ):
        page.set_content(_figure(experiment).to_html(config={"staticPlot": True}, default_height=f"{_HEIGHT - 20}px"))
        page.wait_for_selector(".legend")
        page.screenshot(path=path)
