"""Resolve the tables `lanes` and `modes` into arcs."""

from dataclasses import replace

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.resolved import Arcs, Modes, Sites
from clsc_core.network.names.vocabulary import Vocabulary
from clsc_core.network.resolve.cover import Cover, Settled, positions
from clsc_core.network.resolve.distances import straight_distance
from clsc_core.network.resolve.size_checks import check_product_table, check_spread
from clsc_core.network.scenarios.application import Scenario
from clsc_core.tables.distinct import among
from clsc_core.tables.format import FREIGHT, LANES, MODES
from clsc_core.tables.parse import Frames, Settings
from clsc_core.tables.problems import Findings


def resolve_lanes(
    frames: Frames, scenario: Scenario, sites: Sites, takes: Flags, sends: Flags, findings: Findings, keeps_far: bool
) -> tuple[Arcs, Modes]:
    settings = scenario.settings
    modes = _mode_values(frames, scenario)
    cells = _settle(frames, scenario, takes, sends, findings)
    measured = straight_distance(sites, cells["origin"], cells["destination"], cells["period"])
    distance = cells.given("distance")
    distance = cells.changed("distance", np.where(np.isnan(distance), measured * settings.circuity, distance))
    within_reach = ~(distance > cells.numbers("max_distance")) | keeps_far
    cells.keep(within_reach)
    distance, mode = distance[within_reach], cells["mode"]

    load = modes["vehicle_capacity"] * modes["load_factor"]
    cost_per_km = cells.numbers("cost_per_km") + (modes["trip_cost_per_km"] / load)[mode]
    co2_per_km = cells.numbers("co2_per_km") + (modes["trip_co2_per_km"] / load)[mode]
    unknown = np.isnan(distance)
    km = np.where(unknown, 0.0, distance)
    if unknown.any():
        needed = (cost_per_km != 0) | (co2_per_km != 0) | np.isfinite(cells.numbers("max_distance"))
        _report_missing_distances(cells, unknown & needed, findings)
    taper = modes["taper_floor"][mode]
    if modes["taper_scale"].any():
        taper += modes["taper_scale"][mode] * np.exp(-modes["taper_rate"][mode] * km)
    pools = cells.pools(capacity="capacity", charge="fixed_cost")
    unit_cost = _price(cells.corners(), settings) + km * taper * cost_per_km
    for change in scenario.of("lanes", FREIGHT.name):
        meant = scenario.matches(change, cells.keys)
        unit_cost = scenario.alter(change, unit_cost, meant)
        # A charge that other products share is not one product's freight.
        whole = np.bincount(pools.pool[~meant[pools.member]], minlength=len(pools)) == 0
        pools = replace(pools, charge=scenario.alter(change, pools.charge, whole, "charges"))
    arcs = Arcs(
        **cells.keys,
        arrival=cells["period"],
        distance=distance,
        too_far_by=np.fmax(distance - cells.numbers("max_distance"), 0.0) if keeps_far else np.zeros(len(distance)),
        unit_cost=unit_cost,
        co2=cells.numbers("co2") + km * co2_per_km,
        pools=pools,
    )
    _notice_prices(cells, arcs, cost_per_km, findings)
    return arcs, Modes(modes["vehicle_capacity"], modes["load_base"], modes["load_slope"])


def _mode_values(frames: Frames, scenario: Scenario) -> dict[str, Floats]:
    words = scenario.words
    frame = frames["modes"]
    listed = positions(frame["mode"], words.modes).clip(0)
    values = {}
    for column in MODES.columns[1:]:
        values[column.name] = np.full(len(words.modes), column.default, float)
        filled = frame[column.name].notna().to_numpy()
        values[column.name][listed[filled]] = frame[column.name][filled]
    keys = {"mode": np.arange(len(words.modes))}
    return {name: scenario.numbers("modes", name, keys, by_mode) for name, by_mode in values.items()}


def _settle(frames: Frames, scenario: Scenario, takes: Flags, sends: Flags, findings: Findings) -> Settled:
    words = scenario.words
    _check_size(frames["lanes"], words, takes, sends)
    cover = Cover("lanes", frames["lanes"], scenario, ["origin", "destination"])
    check_product_table("lanes", len(cover.row), words)
    carried = sends[cover["origin"]] & takes[cover["destination"]]
    carried[cover["origin"] == cover["destination"]] = False
    cover.spread_products(carried, np.arange(len(carried)), only_those=True)
    message = (
        "The row makes no lane: this origin sends nothing (of the row's product) that its destination takes, "
        "or they are the same site. Check the direction, the product and the roles."
    )
    findings.notices.add_cells("lanes", cover.cells_at("origin", cover.idle_rows()), message)
    cover.spread_periods()
    cover.keys["mode"] = positions(cover.frame["mode"], words.modes).clip(0)[cover.row]
    return cover.settle(*LANES.keys)


def _check_size(lanes: pd.DataFrame, words: Vocabulary, takes: Flags, sends: Flags) -> None:
    """Count what rules for whole roles come to, before any of it is laid out."""
    rules = lanes[among(lanes["origin"], words.roles) & among(lanes["destination"], words.roles)]
    total = 0.0
    for origin, destination, product, period in rules[["origin", "destination", "product", "period"]].to_numpy():
        pairs = sends[words.has_role(origin)].sum(axis=0, dtype=float) * takes[words.has_role(destination)].sum(axis=0)
        carried = pairs.sum() if pd.isna(product) else pairs[words.products.index(product)]
        total += carried * (len(words.periods) if pd.isna(period) else 1)
    check_spread("lanes", total)


def _price(corners: list[Floats], settings: Settings) -> Floats:
    """A plain unit_cost, or the price of a trapezoid."""
    least, most = corners[0], corners[-1]
    if least is most:
        return least
    return np.where(least == most, least, np.mean(corners, axis=0) + settings.spread_weight * (most - least))


def _example(cells: Settled, arc: int) -> str:
    names = cells.cover.words.sites
    return f"{names[cells['origin'][arc]]} to {names[cells['destination'][arc]]}"


def _report_missing_distances(cells: Settled, lacking: Flags, findings: Findings) -> None:
    arcs, rows = np.flatnonzero(lacking), cells.winners()[lacking]
    origin_of_row = cells.cover.frame["origin"].to_numpy()

    def explain(origin: str) -> str:
        return (
            f"The lane from {_example(cells, arcs[np.argmax(origin_of_row[rows] == origin)])} has a cost, emission or "
            "limit by distance, but no distance. Fill distance, or give both ends latitude and longitude (or x and y)."
        )

    findings.errors.add_cells("lanes", cells.cover.cells_at("origin", rows), explain)


def _notice_prices(cells: Settled, arcs: Arcs, cost_per_km: Floats, findings: Findings) -> None:
    cover, frame = cells.cover, cells.cover.frame
    is_quoted = (frame["unit_cost"].notna() | frame[LANES.corners[0]].notna()).to_numpy()
    free = (arcs.unit_cost == 0) & (cost_per_km == 0)
    if free.any():
        # A cost that is typed as 0 is meant.
        priced = is_quoted | frame[["cost_per_km", "fixed_cost"]].notna().any(axis=1).to_numpy()
        free &= cells.winners(priced) < 0
        other_modes = " A row with no mode is a lane of its own, beside those with one." if arcs.mode.any() else ""
        message = f"A lane from here costs nothing. Fill unit_cost or cost_per_km, with 0 if it is free.{other_modes}"
        findings.notices.add_cells("lanes", cover.cells_at("origin", cells.winners()[free]), message)
    by_km = frame["cost_per_km"].notna().to_numpy()
    if by_km.any() and is_quoted.any():
        quoting_row: Ints = cells.winners(is_quoted)
        inherits = (quoting_row > cells.winners(by_km)) & (cells.numbers("cost_per_km") != 0)
        message = (
            "This lane has its own unit cost, and also a cost_per_km from a more general row: both are charged. "
            "If the quote is the whole price, put 0 in this row's cost_per_km."
        )
        findings.notices.add_cells("lanes", cover.cells_at("origin", quoting_row[inherits]), message)
