"""Views of a network before any solve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from clsc_core.charts.bars import ranked_bars
from clsc_core.charts.echelons import echelons
from clsc_core.charts.maps.figure import draw_map
from clsc_core.charts.network_graph import graph_figure
from clsc_core.charts.scenes import has_coordinates, lane_scene
from clsc_core.charts.style import BLUE, MUTED, VERMILION
from clsc_core.network.network import Network, arrays_of
from clsc_core.network.supply import echelon_balance
from clsc_core.plan.cause import Cause
from clsc_core.plan.measures import measure_label
from clsc_core.plan.tables import UNITS
from clsc_core.reports.section import Section, shown
from clsc_core.wording import capitalised, listing, percent, rounded


def balance_section(network: Network) -> Section:
    net, title = arrays_of(network), "Demand and capacity"
    order = [role for column in echelons(net) for role in column]
    table = echelon_balance(net).sort_values("role", key=lambda roles: roles.map(order.index))
    limited = table[np.isfinite(table["capacity"])].set_index("role")
    load = (limited["volume"] / limited["capacity"].where(limited["capacity"] > 0)).dropna()
    over = limited[limited["volume"] > limited["capacity"] * (1 + 1e-9)]
    short = over[~over["shared"]]
    lacks = []
    for role, row in short.iterrows():
        unit = "" if row["measure"] == UNITS else measure_label(row["measure"], network)
        lacks.append(f"{role} ({rounded(row['capacity'])} for {rounded(row['volume'], unit)})")
    if lacks:
        text = f"Capacity is below the volume at {listing(lacks)}. Not all of it can pass in the period it is due."
    elif limited.empty:
        text = "No echelon as a whole has a limit on its capacity."
    else:
        text = "No echelon that goods must pass is short of capacity."
    if helped := list(over.index[over["shared"]]):
        text += f" {capitalised(listing(helped))} could not carry the whole volume without other echelons."
    figures = {}
    if len(load):
        shared = limited["shared"]
        colours = []
        for role in load.index:
            if role in short.index:
                colours.append(VERMILION)
            else:
                colours.append(MUTED if shared[role] else BLUE)
        labelled = load.rename(lambda role: f"{capitalised(role)} (shared)" if shared[role] else capitalised(role))
        figure = ranked_bars(labelled, "Volume as a share of capacity", percent, colours)
        figures["Volume against capacity"] = figure.update_xaxes(tickformat=".0%", range=[0, 1.15 * max(load.max(), 1)])
    remark = (
        "The volume is all demand for what the echelon sends, and all returns that it may get, in its tightest period. "
        "Where it is shared, other echelons can carry some of it. The capacity is that of all its sites that may open, "
        "and an empty one is no limit."
    )
    if len(net.options):
        remark += " A site with options counts with its largest."
    if net.has_lead_times:
        remark += " Lead times are left out: the volume counts in the period in which it is wanted or returned."
    table["capacity"] = table["capacity"].replace(np.inf, np.nan)
    return Section(title, text, figures, {"By echelon": shown(table, network)}, remark)


def picture_sections(network: Network, causes: Sequence[Cause]) -> list[Section]:
    at_fault = {site for cause in causes for site in cause.sites}
    scene = lane_scene(network, at_fault)
    text = "The lanes that a plan may use. In a larger network, each role is one box."
    if at_fault:
        text += " The sites that are part of why there is no plan are marked."
    sections = [Section("Lanes", text, {"Network": graph_figure(scene)})]
    if has_coordinates(network):
        drawn = draw_map(replace(scene, streams=scene.streams.head(0)))
        sections.append(
            Section("Map", "Where the sites and customers are.", {"Map": drawn.figure}, remark=drawn.caption)
        )
    return sections
