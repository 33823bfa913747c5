"""How long each page takes on a large solved network, against the first sample: `python -m benchmarks.pages`.

A time is that of the page's script, with the packing of its figures and tables. The browser's drawing is left out.
"""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from streamlit.testing.v1 import AppTest

from benchmarks.targets import at_most, report_targets
from clsc_core import Network, load_sample, read_network
from clsc_core.locations import APP_FOLDER
from clsc_core.samples import samples
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.workspace.runs import Request
from clsc_core.workspace.workspace import Workspace

CASE = Path(__file__).parent / "cases" / "regional-1000"
RERUNS, TARGET = 9, 3
SOLVE_SECONDS = 90
MORE_DEMAND = {"scenario": ["Peak"], "table": "demand", "column": "quantity", "action": "scale", "value": "1.05"}
# Each page, with the key under which it keeps its open tab.
PAGES = {
    "networks": None,
    "edit": "edit-view",
    "scenarios": None,
    "solve": None,
    "results": "view",
    "compare": "compare-view",
}


def save_and_solve(workspace: Workspace, network: Network) -> int:
    saved = workspace.networks.add(network.name, network.tables | {"scenarios": pd.DataFrame(MORE_DEMAND)})
    workspace.solve(saved, [None, "Peak"], Request(limits=Limits(SOLVE_SECONDS)))
    while workspace.runs.active():
        time.sleep(0.5)
    if not all(run.has_plan for run in workspace.runs.all(saved.id)):
        sys.exit(f"{network.name} got no plan in {SOLVE_SECONDS} seconds, so its pages cannot be timed.")
    return saved.id


def opened(network: int) -> AppTest:
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120)
    app.query_params["network"] = str(network)
    if app.run().session_state["session"].network != network:
        sys.exit("The dashboard opened another network than the one asked for.")
    return app


def seconds_to_run(app: AppTest, tabs: str | None, tab: str | None) -> float:
    if tabs and tab:
        app.session_state[tabs] = tab
    started = time.perf_counter()
    app.run()
    seconds = time.perf_counter() - started
    if app.exception:
        sys.exit(app.exception[0].message)
    return seconds


def main(home: Path) -> bool:
    os.environ["CLSC_HOME"] = str(home)
    workspace = Workspace(home)
    networks = load_sample(next(iter(samples()))), read_network(CASE)
    saved = [save_and_solve(workspace, network) for network in networks]
    apps = [opened(network) for network in saved]
    print("| page | first view, sample | first view, large | rerun, sample | rerun, large | ratio of reruns |")
    print("| --- | --- | --- | --- | --- | --- |")
    ratios = []
    for page, tabs in PAGES.items():
        first = [seconds_to_run(app.switch_page(f"pages/{page}.py"), None, None) for app in apps]
        sample_tabs = {each.label for each in apps[0].tabs}
        shared = [each.label for each in apps[1].tabs if each.label in sample_tabs]
        for place, tab in enumerate(shared or [None]):
            # The first tab was shown when the page opened.
            if place > 0:
                first = [seconds_to_run(app, tabs, tab) for app in apps]
            turns = [[seconds_to_run(app, tabs, tab) for app in apps] for _ in range(RERUNS)]
            small, large = map(statistics.median, zip(*turns, strict=True))
            ratios.append(large / small)
            times = " | ".join(f"{1000 * each:,.0f}" for each in (*first, small, large))
            title = f"{page.title()}: {tab}" if tab else page.title()
            print(f"| {title} | {times} | {ratios[-1]:.2f} |", flush=True)
    print("\nTimes are in milliseconds.")
    return report_targets([at_most("The largest ratio of reruns", max(ratios), TARGET)])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(Path(scratch)))
