"""Place a plan graph's boxes in columns, ordered so that few streams cross. `y` is in pixels, downward."""

from dataclasses import dataclass

import networkx as nx
import numpy as np

from clsc_core.network.data.arrays import Floats, Ints, group

_LEAST_HEIGHT = 300
_HEADING, _ROLE_GAP = 26, 14
_CROWDED_PITCH, _PITCH, _ROOMY_PITCH = 16, 28, 76
_CROWD = 24
_BYPASS_PITCH, _MOST_BYPASS_ROOM = 16, 120
_STARTS, _SWEEPS = 12, 6
_MOST_STREAMS_COMPARED = 1500


@dataclass(frozen=True)
class Layout:
    column: Ints  # box
    y: Floats
    thickness: Floats
    headings: list[tuple[str, int, float]]  # role, column, y
    # Where a stream that skips a column passes above its boxes, by start, end and column.
    bypasses: dict[tuple[int, int, int], float]
    height: float


def lay_out(graph: nx.MultiDiGraph, columns: list[list[str]], least_height: int = _LEAST_HEIGHT) -> Layout:
    """The graph's nodes must be 0, 1, 2 ..."""
    roles = [role for column in columns for role in column]
    column_of = {role: index for index, column in enumerate(columns) for role in column}
    role = np.array([roles.index(graph.nodes[box]["role"]) for box in range(len(graph))])
    column = np.array([column_of[name] for name in roles])[role]
    is_open = np.array([graph.nodes[box]["is_open"] for box in range(len(graph))])
    # Within a role the open sites come first, and the closed ones keep the order of the table.
    block = group(role, np.where(is_open, 0, 1 + np.arange(len(graph))))[0]
    rank = _untangled(graph, column, block)
    streams = sorted(set(graph.edges()), key=lambda ends: (rank[ends[0]], rank[ends[1]]))
    skipping = [
        [ends for ends in streams if column[ends[0]] < index < column[ends[1]]] for index in range(len(columns))
    ]
    bypass_room = np.minimum([_BYPASS_PITCH * len(each) for each in skipping], _MOST_BYPASS_ROOM)

    in_column = np.bincount(column)
    tight = np.where(in_column > _CROWD, _CROWDED_PITCH, _PITCH)
    headroom = bypass_room + np.array([len(names) * (_HEADING + _ROLE_GAP) for names in columns])
    height = max(least_height, float((in_column * tight + headroom).max()))
    y, thickness = np.zeros(len(graph)), np.zeros(len(graph))
    headings = []
    bypasses = {}
    for index, names in enumerate(columns):
        boxes = np.flatnonzero(column == index)
        boxes = boxes[np.argsort(rank[boxes])]
        # Closed sites stay close together. Open ones share the room that is left, to spread their streams.
        room = height - headroom[index] - tight[index] * (~is_open[boxes]).sum()
        spread = min(room / max(is_open[boxes].sum(), 1), max(_ROOMY_PITCH, height / 7))
        pitch = np.where(is_open[boxes], spread, tight[index])
        top = (height - headroom[index] - pitch.sum()) / 2
        for place, (start, end) in enumerate(skipping[index]):
            bypasses[start, end, index] = top + bypass_room[index] * (place + 0.5) / len(skipping[index])
        top += bypass_room[index]
        thickness[boxes] = np.minimum(pitch - (2 if tight[index] == _CROWDED_PITCH else 6), 30)
        for name in names:
            these = role[boxes] == roles.index(name)
            y[boxes[these]] = top + _HEADING + np.cumsum(pitch[these]) - pitch[these] / 2
            first = boxes[these][0]
            headings.append((name, index, y[first] - thickness[first] / 2 - _HEADING / 2))
            top += _HEADING + _ROLE_GAP + pitch[these].sum()
    return Layout(column, y, thickness, headings, bypasses, height)


def _untangled(graph: nx.MultiDiGraph, column: Ints, block: Ints) -> Floats:
    """Each box's place in its column: sweeps of the barycentre rule from several starts, the best kept."""
    if not len(graph.edges):
        return _ranked(np.arange(len(graph), dtype=float), column, block)
    weights = nx.to_scipy_sparse_array(graph, range(len(graph)), weight="quantity")
    start, end = weights.nonzero()
    neighbours = np.abs(column[start] - column[end]) == 1
    start, end = start[neighbours][:_MOST_STREAMS_COMPARED], end[neighbours][:_MOST_STREAMS_COMPARED]
    left, right = np.where(column[start] < column[end], [start, end], [end, start])
    same_gap = column[left, None] == column[left]
    # Boxes of one column do not pull each other, and those beyond the next column pull with a fifth of their flow.
    columns_apart = np.abs(column[:, None] - column)
    pulls = np.where(columns_apart >= 1, (weights + weights.T).toarray(), 0.0)
    pulls /= np.where(columns_apart > 1, 5, 1)
    pulls += np.diag(1e-6 * pulls.sum(axis=1) + 1e-12)
    pulls /= pulls.sum(axis=1, keepdims=True)

    def crossings(place: Floats) -> int:
        return int((same_gap & (place[left, None] < place[left]) & (place[right, None] > place[right])).sum())

    rng = np.random.default_rng(0)
    sweep = [*range(column.max() + 1), *range(column.max() - 1, 0, -1)]
    tried = []
    for _ in range(_STARTS):
        place = _ranked(rng.random(len(graph)), column, block)
        for index in sweep * _SWEEPS:
            place = _ranked(np.where(column == index, pulls @ place, place), column, block)
        tried.append(place)
    return min(tried, key=crossings)


def _ranked(wish: Floats, column: Ints, block: Ints) -> Floats:
    """Evenly spaced places from 0 to 1 in each column, in the order of block, then wish."""
    order = np.lexsort((wish, block, column))
    sizes = np.bincount(column)
    place = np.empty(len(order))
    place[order] = np.arange(len(order)) - (np.cumsum(sizes) - sizes)[column[order]]
    return (place + 0.5) / sizes[column]
