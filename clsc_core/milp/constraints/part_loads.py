"""The part-load surcharge `weight * r * ln(Q / r)`, bounded from below and exact at chosen rests."""

import numpy as np

from clsc_core.milp.constraints.draft import Draft
from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.unit_costs import full_load_freight, vehicle_units
from clsc_core.network.presolve.variable_bounds import VariableBounds
from clsc_core.plan.plan import Plan

_SAME_REST = 1e-7


def _curve(rest: Floats, vehicle: Floats | float) -> Floats:
    return rest * np.log(vehicle / np.where(rest > 0, rest, vehicle))


class PartLoads:
    def __init__(self, net: Resolved, most: VariableBounds) -> None:
        arcs, modes = net.arcs, net.modes
        self._net = net
        self._arcs = np.flatnonzero((modes.load_slope > 0)[arcs.mode] & (most.flow > 0) & (arcs.unit_cost != 0))
        mode = arcs.mode[self._arcs]
        self._weight = arcs.unit_cost[self._arcs] * modes.load_slope[mode]
        self._vehicle = vehicle_units(net, self._arcs)
        self._most = most.flow[self._arcs]
        self._largest_rest = np.minimum(self._most, self._vehicle)
        # By position in _arcs, the rests at which the bound is exact. An income needs one from the start.
        self._rests = {int(each): [self._largest_rest[each] / np.e] for each in np.flatnonzero(self._weight < 0)}

    @property
    def is_exact(self) -> bool:
        return not len(self._arcs)

    @property
    def has_tangents(self) -> bool:
        """The curve is vertical at a rest of 0, so no tangent is exact for an unused lane."""
        return bool((self._weight < 0).any())

    def linear_freight(self) -> Floats:
        """For a unit on each arc. Until an arc is refined, that includes the one chord over all its rests."""
        chord = self._weight * np.log(self._vehicle / self._largest_rest)
        chord[list(self._rests)] = 0.0
        cost = full_load_freight(self._net)
        cost[self._arcs] += chord
        return cost

    def refine(self, plan: Plan) -> bool:
        """Make the bound exact at this plan. Returns whether anything changed."""
        rests = np.mod(plan.flow[self._arcs], self._vehicle)
        near = _SAME_REST * self._vehicle
        # A chord is exact at both its ends; a tangent is only where it touches.
        at_an_end = (rests < near) | (rests > self._largest_rest - near)
        changed = False
        for each in np.flatnonzero(~at_an_end | (self._weight < 0)).tolist():
            known = self._rests.setdefault(each, [])
            rest = max(rests[each], near[each])
            if all(abs(rest - other) > near[each] for other in known):
                known.append(rest)
                changed = True
        return changed

    def add_to(self, draft: Draft) -> None:
        """flow = full vehicles + a rest, and the rest lies in exactly one piece."""
        if not self._rests:
            return
        refined = np.array(list(self._rests))
        pieces = [self._pieces(each) for each in refined]
        owner = np.repeat(np.arange(len(refined)), [len(piece[0]) for piece in pieces])
        start, end, intercept, slope = map(np.concatenate, zip(*pieces, strict=True))
        vehicle = self._vehicle[refined]
        full = np.floor(self._most[refined] / vehicle)
        vehicles = draft.matrix.columns("full_vehicles", full > 0, full, integer=True)
        discount = self._net.discount[self._net.arcs.period[self._arcs[refined[owner]]]]
        chosen = draft.matrix.binaries("rest_piece", len(owner), intercept * discount)
        rest = draft.matrix.columns("rest", len(owner), end, slope * discount)
        row = draft.matrix.rows("part_load", len(refined), 0.0, 0.0)
        draft.matrix.add(row, draft.x.flow[self._arcs[refined]], -1)
        draft.matrix.add(row, vehicles, vehicle)
        draft.matrix.add(row[owner], rest)
        draft.matrix.add(draft.matrix.rows("one_rest_piece", len(refined), 1.0, 1.0)[owner], chosen)
        for name, bound, lower, upper in (("rest_from", start, 0.0, np.inf), ("rest_to", end, -np.inf, 0.0)):
            row = draft.matrix.rows(name, bound > 0, lower, upper)
            draft.matrix.add(row, rest)
            draft.matrix.add(row, chosen, -bound)

    def _pieces(self, each: int) -> tuple[Floats, Floats, Floats, Floats]:
        """Each piece's start and end, and the intercept and slope of a line below the cost there."""
        rests, vehicle, weight = np.sort(self._rests[each]), self._vehicle[each], self._weight[each]
        if weight > 0:
            edges = np.concatenate([[0.0], rests, [self._largest_rest[each]]])
            touches, slope = edges[:-1], np.diff(_curve(edges, vehicle)) / np.diff(edges)
        else:
            edges = np.concatenate([[0.0], (rests[:-1] + rests[1:]) / 2, [self._largest_rest[each]]])
            touches, slope = rests, np.log(vehicle / rests) - 1
        return edges[:-1], edges[1:], weight * (_curve(touches, vehicle) - slope * touches), weight * slope
