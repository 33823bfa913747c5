"""The pictures of a plan: its graph, its maps and its loop."""

from collections.abc import Mapping
from dataclasses import replace

import plotly.graph_objects as go

from clsc_core.charts.maps.figure import draw_maps
from clsc_core.charts.maps.frame import HALF, THIRD, WIDE, Size
from clsc_core.charts.network_graph import graph_figure
from clsc_core.charts.sankey import sankey_figure
from clsc_core.charts.scenes import MOST_CUSTOMERS, Scene, has_coordinates, plan_scene, today_scene
from clsc_core.network.network import arrays_of
from clsc_core.plan import breakdowns
from clsc_core.plan.measures import measure_of, unit_of
from clsc_core.plan.result import Result
from clsc_core.plan.tables import FORWARD, REVERSE, UNITS
from clsc_core.plan.today import THIS_PLAN, TODAY
from clsc_core.reports.section import Section
from clsc_core.wording import listing, rounded

# Beside a map, the graph must be short, and with more echelons than these its names would not be legible.
_MOST_CUSTOMERS_BESIDE, _MOST_ECHELONS_BESIDE_TWO = 16, 4


def _volumes(result: Result) -> str:
    flows, unit = result.flows, unit_of(result) or "units"
    roles = breakdowns.roles_of(result)
    out = flows["quantity"][(flows["direction"] == FORWARD) & (flows["destination"].map(roles) == "customer")].sum()
    back = flows["quantity"][(flows["direction"] == REVERSE) & (flows["origin"].map(roles) == "customer")].sum()
    # A flow counts in the period in which it leaves, which need not be the one in which it arrives.
    is_delayed = arrays_of(result.network).has_lead_times
    parts = []
    if out:
        parts.append(f"{rounded(out, unit)} {'are sent to' if is_delayed else 'reach'} customers")
    if back:
        parts.append(f"{rounded(back, unit)} {'are sent back by' if is_delayed else 'come back from'} customers")
    return f"{listing(parts)}." if parts else "Nothing moves to or from customers here."


def _graph_remark(scene: Scene, most_customers: int) -> str:
    customers = int(scene.places["is_customer"].sum())
    grouped = f" The graph groups the {customers:,} customers by their main source." * (customers > most_customers)
    return f"Point at a site or an arrow for its figures.{grouped}"


def graph_section(result: Result) -> Section:
    scene = plan_scene(result)
    figures = {"Network": graph_figure(scene)}
    return Section("The network", _volumes(result), figures, remark=_graph_remark(scene, MOST_CUSTOMERS))


def maps_of(scenes: Mapping[str, Scene], size: Size) -> tuple[dict[str, go.Figure], str]:
    """By title, with how to read them."""
    maps, last = draw_maps(list(scenes.values()), size), list(scenes.values())[-1]
    deals = "serves it" if last.volume_words == "Delivered" else "collects from it"
    remark = f"A customer's dot has the colour of the site that mostly {deals}, and grows with its volume."
    return {
        title: each.figure for title, each in zip(scenes, maps, strict=True)
    }, f"{remark} {maps[-1].caption}".strip()


def has_todays_map(result: Result) -> bool:
    return len(result.today_sites) > 0 and has_coordinates(result.network)


def before_and_after(result: Result) -> dict[str, Scene]:
    return {TODAY: today_scene(result), THIS_PLAN: plan_scene(result)}


def overview_section(result: Result) -> Section:
    """The first screen: the map beside the graph, and Today's map before both."""
    if not has_coordinates(result.network):
        return graph_section(result)
    scene = plan_scene(result, _MOST_CUSTOMERS_BESIDE)
    scenes, size = {"Map": scene}, HALF
    rows: list[list[float]] = [[2, 3]]
    if has_todays_map(result):
        scenes = {TODAY: today_scene(result), THIS_PLAN: scene}
        is_simple = len(scene.columns) <= _MOST_ECHELONS_BESIDE_TWO
        size = THIRD if is_simple else HALF
        rows = [[1, 1, 1.2]] if is_simple else [[1, 1], [1]]
    figures, remark = maps_of(scenes, size)
    figures["Network"] = graph_figure(scene, is_narrow=len(rows) == 1)
    remark += f" {_graph_remark(scene, _MOST_CUSTOMERS_BESIDE)}"
    return Section("The network", _volumes(result), figures, remark=remark, rows=rows)


def map_section(result: Result) -> Section:
    figures, remark = maps_of({"Map": plan_scene(result)}, WIDE)
    return Section("The map", _volumes(result), figures, remark=remark)


def before_and_after_section(scenes: Mapping[str, Scene], text: str) -> Section:
    figures, remark = maps_of(scenes, HALF)
    return Section("Before and after", text, figures, remark=remark, rows=[(1, 1)])


def with_figures_below(section: Section, figures: dict[str, go.Figure], remark: str) -> Section:
    rows = [*section.rows, *[(1,)] * len(figures)]
    return replace(section, figures=section.figures | figures, rows=rows, remark=f"{section.remark} {remark}")


def has_loop(result: Result) -> bool:
    return bool((result.flows["direction"] == REVERSE).any())


def loop_section(result: Result) -> Section:
    what = "Units" if measure_of(result) == UNITS else f"Flows in {unit_of(result)}"
    remark = f"{what} between echelons: blue goes out, orange comes back. Moves within an echelon are left out."
    figures = {"Loop": sankey_figure(result)} if len(result.flows) else {}
    return Section("The loop", _volumes(result), figures, remark=remark)
