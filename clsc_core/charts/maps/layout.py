"""Where a scene's sites, customers, streams and labels lie on its map, and in which colours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np
import pandas as pd

from clsc_core.charts import scenes
from clsc_core.charts.graph_data import merged_graph
from clsc_core.charts.maps.frame import Frame, Size, frame_around, is_near_demand, projected, unwrapped
from clsc_core.charts.maps.labels import Label, place_labels
from clsc_core.charts.style import GREEN, MUTED, ORANGE, PURPLE, SKY, hover_label, shortened
from clsc_core.network.data.arrays import Floats
from clsc_core.wording import count, listing, rounded

MOST_DOTS, _MOST_DOTS_WITH_STREAMS = 1500, 120
# Without the blue and the vermilion of the streams.
_TERRITORIES = (GREEN, ORANGE, PURPLE, SKY, "#8064C8", "#A6761D", "#E7298A", "#7CB518", "#1F8A9E", "#C03A3A")
_SUFFIXES = {scenes.OPENED: "new", scenes.CLOSED: "closed", scenes.CLOSED_LATER: "closes later"}
_UNNAMED = (scenes.NOT_OPENED, scenes.NOT_OPEN, scenes.IN_NEITHER)
_LONGEST_LABEL, _FEW_PLACES, _MOST_UNSOLVED_NAMED, _MOST_LABELS = 28, 12, 30, 300
SITE_RADIUS, SMALL_RADIUS = 7.5, 4.0


@dataclass(frozen=True, eq=False)
class MapLayout:
    """The tables have `left` and `top` in pixels, `radius`, `colour` and `hover`."""

    frame: Frame
    sites: pd.DataFrame  # by name, with `role` and `kind`; the largest first
    dots: pd.DataFrame  # customers, alone or with their neighbours; with `site`, `kind` and `served_by`
    labels: list[Label]
    graph: nx.MultiDiGraph  # of the streams that are drawn
    routes: dict[tuple, Floats]
    far: list[str]  # drawn at the edge
    caption: str  # what is grouped or left out


def lay_out_maps(shown: Sequence[scenes.Scene], size: Size, shows_all: bool = False) -> list[MapLayout]:
    """They share a frame, a scale for volumes, and the colour of each site."""
    on_globe = shown[-1].on_globe
    located = [scene.places.dropna(subset=["x", "y"]) for scene in shown]
    every = pd.concat(located, keys=range(len(shown)))
    demand = (every["volume"].fillna(0) + 1e-9).where(every["is_customer"], 0).to_numpy(float)
    if on_globe:
        every["x"] = unwrapped(every["x"].to_numpy(), demand)
    is_framed = ~every["kind"].isin(_UNNAMED).to_numpy()
    if not shows_all:
        is_framed &= is_near_demand(projected(every["x"], every["y"], on_globe), demand, on_globe)
    frame = frame_around(every["x"][is_framed], every["y"][is_framed], size, on_globe)
    pixels, every["is_far"] = frame.pinned(frame.pixels(every["x"], every["y"]))
    every[["left", "top"]] = pixels
    every = every[~(every["is_far"] & every["kind"].isin(_UNNAMED))]
    colours, number = _colours(every), every.index.get_level_values(0)
    return [_layout(scene, every[number == place].droplevel(0), frame, colours) for place, scene in enumerate(shown)]


def _colours(every: pd.DataFrame) -> dict[str, str]:
    """For each site that serves customers. Where colours run out, the same one is used as far away as can be."""
    at = every.droplevel(0)[["left", "top"]].groupby(level=0).first()
    served = every[every["served_by"] != ""].groupby("served_by")["volume"].sum()
    serving = served.sort_values(ascending=False, kind="stable").index
    points, chosen = at.reindex(serving).fillna(0).to_numpy(), np.zeros(0, int)
    for place, point in enumerate(points):
        nearest = np.full(len(_TERRITORIES), np.inf)
        np.minimum.at(nearest, chosen, np.linalg.norm(points[:place] - point, axis=1))
        chosen = np.append(chosen, nearest.argmax())
    return {site: _TERRITORIES[each] for site, each in zip(serving, chosen, strict=True)}


def _layout(scene: scenes.Scene, places: pd.DataFrame, frame: Frame, colours: Mapping[str, str]) -> MapLayout:
    customers, facilities = places[places["is_customer"]], places[~places["is_customer"]]
    has_streams = scene.draws_customer_streams
    cell = _cells(customers, _MOST_DOTS_WITH_STREAMS if has_streams else MOST_DOTS)
    cluster = pd.Series("", places.index, "str")
    cluster[customers.index] = cell
    drawn = places if has_streams else facilities
    graph = merged_graph(replace(scene, places=drawn.assign(x=drawn["left"], y=drawn["top"])), cluster[drawn.index])
    ends = dict(graph.nodes(data="at"))
    routes = {
        (one, other, way): _bow(ends[one], ends[other]) for one, other, way in graph.edges if ends[one] != ends[other]
    }
    hovers = {box["site"]: box["hover"] for box in graph.nodes.values()}
    sites = facilities.assign(
        hover=facilities.index.map(hovers), colour=[colours.get(name, "") for name in facilities.index]
    )
    sites["radius"] = np.where(sites["kind"].isin(scenes.LEFT_OUT), SMALL_RADIUS, SITE_RADIUS)
    sites["rank"] = sites["kind"].isin(scenes.LEFT_OUT).astype(int) + sites["kind"].isin([scenes.CLOSED, *_UNNAMED])
    sites = sites.sort_values(["rank", "volume"], ascending=[True, False], kind="stable")
    dots = _dots(scene, customers.assign(cell=cell), frame.size, colours)
    texts = _texts(sites, len(places))
    named_dots = dots if len(places) <= _FEW_PLACES else dots[:0]
    marks = pd.concat([sites, named_dots])
    texts += [shortened(name, _LONGEST_LABEL) for name in named_dots["site"]]
    at, customers_at = (each[["left", "top"]].to_numpy(float) for each in (marks, dots))
    labels = place_labels(texts, at, marks["radius"].to_numpy(float), frame.size, customers_at)
    far = list(places.index[places["is_far"]])
    remarks = []
    if len(dots) < len(customers):
        remarks.append(f"Neighbouring customers are grouped: {len(customers):,} are shown as {len(dots):,} dots.")
    if far:
        remarks.append(f"Far away, and drawn at the edge: {listing(far)}.")
    if crowded := sum(bool(text) and label is None for text, label in zip(texts, labels, strict=True)):
        remarks.append(f"There is no room to name {count(crowded, 'smaller site')}.")
    if missing := scene.places["x"].isna().sum():
        remarks.append(f"{count(missing, 'site')} with no coordinates, and any flows there, cannot be shown.")
    return MapLayout(frame, sites, dots, [*filter(None, labels)], graph, routes, far, " ".join(remarks))


def _texts(sites: pd.DataFrame, places: int) -> list[str]:
    is_named = ~sites["kind"].isin(_UNNAMED) | (places <= _FEW_PLACES)
    if (is_unsolved := sites["kind"] == scenes.POSSIBLE).sum() > _MOST_UNSOLVED_NAMED:
        is_named &= ~is_unsolved
    is_named &= is_named.cumsum() <= _MOST_LABELS
    texts = []
    for name, kind, is_far, is_wanted in zip(sites.index, sites["kind"], sites["is_far"], is_named, strict=True):
        notes = ", ".join(filter(None, [_SUFFIXES.get(kind), "far" * is_far]))
        texts.append(f"{shortened(name, _LONGEST_LABEL)}{f' ({notes})' if notes else ''}" if is_wanted else "")
    return texts


def _cells(customers: pd.DataFrame, most: int) -> np.ndarray:
    """The square of the finest grid that leaves few enough dots. Empty where each customer has its own."""
    if len(customers) <= most:
        return np.full(len(customers), "")
    points, side = customers[["left", "top"]].to_numpy(), 2.0
    while True:
        column, row = (points // side).astype(np.int64).T
        squares, square = np.unique(column * 10_000 + row, return_inverse=True)
        if len(squares) <= most:
            return square.astype(str)
        side *= 1.15


def _dots(scene: scenes.Scene, customers: pd.DataFrame, size: Size, colours: Mapping[str, str]) -> pd.DataFrame:
    """A dot's area goes with its volume. The largest come first, so that they hide no others."""
    customers = customers.rename_axis("site").reset_index().fillna({"volume": 0.0})
    cell = customers["cell"].mask(customers["cell"] == "", customers["site"])
    dots = customers.groupby([cell, "served_by", "kind"], sort=False).agg(
        site=("site", "first"), left=("left", "mean"), top=("top", "mean"), volume=("volume", "sum"), n=("site", "size")
    )
    dots = dots.reset_index(["served_by", "kind"]).sort_values("volume", ascending=False, ignore_index=True)
    largest = np.clip(0.1 * np.sqrt(size.width * size.height / max(len(dots), 1)) * _spread(dots["volume"]), 2.5, 11)
    dots["radius"] = np.maximum(largest * np.sqrt(dots["volume"] / (dots["volume"].max() or 1)), 1.6)
    has_territories = bool(colours) or scene.served_words != ""
    dots["colour"] = [colours.get(site, MUTED if has_territories else ORANGE) for site in dots["served_by"]]
    dots["hover"] = [
        hover_label(
            site if n == 1 else f"{site} and {n - 1:,} more",
            [f"{scene.volume_words}: {rounded(volume, scene.volume_unit)}", *[f"{scene.served_words} {by}"] * bool(by)],
        )
        for site, n, volume, by in dots[["site", "n", "volume", "served_by"]].itertuples(index=False)
    ]
    return dots.assign(site=dots["site"].where(dots["n"] == 1, ""))


def _spread(volume: pd.Series) -> float:
    """How much larger than a dot of the mean volume the largest is."""
    return float(np.sqrt(volume.max() / volume.mean())) if volume.any() else 1.0


def _bow(start: tuple[float, float], end: tuple[float, float]) -> Floats:
    """Bent to the right of travel, so that the way there and the way back both show."""
    t = np.linspace(0, 1, 9)[:, None]
    along = np.subtract(end, start)
    return start + t * along + 0.3 * t * (1 - t) * np.array([-along[1], along[0]])
