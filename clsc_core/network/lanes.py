"""Resolve the tables `lanes` and `modes` into arcs."""

import numpy as np

from clsc_core.network.arrays import Flags, Floats, Ints
from clsc_core.network.cover import Cover, Settled, positions
from clsc_core.network.distances import straight_distance
from clsc_core.network.resolved import Arcs, Modes, Sites
from clsc_core.network.vocabulary import Vocabulary
from clsc_core.tables.format import LANES, MODES
from clsc_core.tables.parse import Frames, Settings
from clsc_core.tables.problems import Findings


def resolve_lanes(
    frames: Frames, words: Vocabulary, settings: Settings, sites: Sites, takes: Flags, sends: Flags, findings: Findings
) -> tuple[Arcs, Modes]:
    modes = _mode_values(frames, words)
    cells = _settle(frames, words, takes, sends, findings)
    measured = straight_distance(sites, cells["origin"], cells["destination"], cells["period"])
    distance = cells.numbers("distance")
    distance = np.where(np.isnan(distance), measured * settings.circuity, distance)
    within_reach = ~(distance > cells.numbers("max_distance"))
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
    quoted = _quoted_by_row(cells.cover, settings)
    arcs = Arcs(
        **cells.keys,
        distance=distance,
        unit_cost=cells.pick(quoted, 0.0) + km * taper * cost_per_km,
        co2=cells.numbers("co2") + km * co2_per_km,
        pools=cells.pools(capacity="capacity", charge="fixed_cost"),
    )
    _notice_prices(cells, arcs, quoted, cost_per_km, findings)
    return arcs, Modes(modes["vehicle_capacity"], modes["load_base"], modes["load_slope"])


def _mode_values(frames: Frames, words: Vocabulary) -> dict[str, Floats]:
    frame = frames["modes"]
    listed = positions(frame["mode"], words.modes).clip(0)
    values = {}
    for column in MODES.columns[1:]:
        values[column.name] = np.full(len(words.modes), column.default, float)
        filled = frame[column.name].notna().to_numpy()
        values[column.name][listed[filled]] = frame[column.name][filled]
    return values


def _settle(frames: Frames, words: Vocabulary, takes: Flags, sends: Flags, findings: Findings) -> Settled:
    cover = Cover("lanes", frames["lanes"], words, ["origin", "destination"])
    carried = sends[cover["origin"]] & takes[cover["destination"]]
    carried[cover["origin"] == cover["destination"]] = False
    cover.spread_products(carried, only_those=True)
    message = (
        "The row makes no lane: this origin sends nothing (of the row's product) that its destination takes, "
        "or they are the same site. Check the direction, the product and the roles."
    )
    findings.notices.add_cells("lanes", cover.cells_at("origin", cover.idle_rows()), message)
    cover.spread_periods()
    cover.keys["mode"] = positions(cover.frame["mode"], words.modes).clip(0)[cover.row]
    return cover.settle(*LANES.keys)


def _quoted_by_row(cover: Cover, settings: Settings) -> Floats:
    """Each row's unit_cost, or the price of its trapezoid."""
    corners = cover.frame[LANES.corners].to_numpy(float)
    priced = corners.mean(axis=1) + settings.spread_weight * (corners[:, 3] - corners[:, 0])
    return np.where(np.isnan(priced), cover.frame["unit_cost"].to_numpy(float), priced)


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


def _notice_prices(cells: Settled, arcs: Arcs, quoted: Floats, cost_per_km: Floats, findings: Findings) -> None:
    cover, frame = cells.cover, cells.cover.frame
    free = (arcs.unit_cost == 0) & (cost_per_km == 0)
    if free.any():
        # A cost that is typed as 0 is meant.
        priced = ~np.isnan(quoted) | frame[["cost_per_km", "fixed_cost"]].notna().any(axis=1).to_numpy()
        free &= cells.winners(priced) < 0
        other_modes = " A row with no mode is a lane of its own, beside those with one." if arcs.mode.any() else ""
        message = f"A lane from here costs nothing. Fill unit_cost or cost_per_km, with 0 if it is free.{other_modes}"
        findings.notices.add_cells("lanes", cover.cells_at("origin", cells.winners()[free]), message)
    by_km = frame["cost_per_km"].notna().to_numpy()
    if by_km.any() and not np.isnan(quoted).all():
        quoting_row: Ints = cells.winners(~np.isnan(quoted))
        inherits = (quoting_row > cells.winners(by_km)) & (cells.numbers("cost_per_km") != 0)
        message = (
            "This lane has its own unit cost, and also a cost_per_km from a more general row: both are charged. "
            "If the quote is the whole price, put 0 in this row's cost_per_km."
        )
        findings.notices.add_cells("lanes", cover.cells_at("origin", quoting_row[inherits]), message)
