"""A plan's sites and flows for mapping programs."""

import json
import math

import numpy as np
import pandas as pd

from clsc_core.network.network import arrays_of
from clsc_core.plan.breakdowns import open_sites, roles_of
from clsc_core.plan.measures import in_units
from clsc_core.plan.result import Result

_Position = list[float]  # longitude and latitude


def plan_geojson(result: Result) -> bytes | None:
    """None if no site has a latitude and longitude. A feature that cannot be placed has no geometry."""
    result, net = in_units(result), arrays_of(result.network)
    points = np.column_stack([net.sites.longitude[:, 0], net.sites.latitude[:, 0]])
    place = {
        name: point.tolist() for name, point in zip(net.site_names, points, strict=True) if np.isfinite(point).all()
    }
    if not place or not result.has_plan:
        return None
    opened = open_sites(result)
    sites = roles_of(result).rename_axis("site").to_frame("role")
    sites["open"] = pd.Series(sites.index.isin(opened.index), sites.index, object).mask(net.sites.is_customer)
    sites["throughput"] = opened["throughput"]
    sites["delivered"] = result.deliveries.groupby("customer")["delivered"].sum()
    if net.sites.measure.any():
        sites["measure"] = opened["measure"]
    if len(net.options):
        sites["option"] = opened["option"].mask(opened["option"] == "")
    unused = [name for name in ("duty", "goods_in_transit") if not result.flows[name].any()]
    flows = result.flows.drop(columns=unused if net.has_lead_times else [*unused, "arrival"])

    def features(table: pd.DataFrame, *ends: str) -> list[dict]:
        listed = []
        for row in table.astype(object).where(table.notna(), None).to_dict("records"):
            positions = [place[row[end]] for end in ends if row[end] in place]
            geometry = _geometry(positions) if len(positions) == len(ends) else None
            listed.append({"type": "Feature", "geometry": geometry, "properties": row})
        return listed

    every = features(sites.reset_index(), "site") + features(flows, "origin", "destination")
    return json.dumps({"type": "FeatureCollection", "features": every}, ensure_ascii=False, allow_nan=False).encode()


def _geometry(positions: list[_Position]) -> dict:
    if len(positions) == 1:
        return {"type": "Point", "coordinates": positions[0]}
    parts = cut_at_antimeridian(*positions)
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def cut_at_antimeridian(start: _Position, end: _Position) -> list[list[_Position]]:
    """The shorter way round, in parts of which none crosses it (RFC 7946, section 3.1.9)."""
    if abs(end[0] - start[0]) <= 180:
        return [[start, end]]
    edge = math.copysign(180, start[0])
    before, beyond = abs(edge - start[0]), abs(-edge - end[0])
    if before == 0:
        return [[[-edge, start[1]], end]]
    if beyond == 0:
        return [[start, [edge, end[1]]]]
    latitude = start[1] + (end[1] - start[1]) * before / (before + beyond)
    return [[start, [edge, latitude]], [[-edge, latitude], end]]
