"""A plan's sites and flows for mapping programs."""

import json

import numpy as np
import pandas as pd

from clsc_core.network.network import arrays_of
from clsc_core.plan.breakdowns import open_sites, roles_of
from clsc_core.plan.result import Result


def plan_geojson(result: Result) -> bytes | None:
    """None if no site has a latitude and longitude. A feature that cannot be placed has no geometry."""
    net = arrays_of(result.network)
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

    def features(table: pd.DataFrame, kind: str, *ends: str) -> list[dict]:
        listed = []
        for row in table.astype(object).where(table.notna(), None).to_dict("records"):
            line = [place.get(row[end]) for end in ends]
            geometry = None if None in line else {"type": kind, "coordinates": line if len(ends) > 1 else line[0]}
            listed.append({"type": "Feature", "geometry": geometry, "properties": row})
        return listed

    every = features(sites.reset_index(), "Point", "site") + features(
        result.flows, "LineString", "origin", "destination"
    )
    return json.dumps({"type": "FeatureCollection", "features": every}, ensure_ascii=False, allow_nan=False).encode()
