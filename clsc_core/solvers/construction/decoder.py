"""Walk a network under a method's guidance, and cost the sketch that results.

A sketch keeps capacities, caps on sites and single sourcing. It knows nothing of stock, minimums or the CO2 cap,
so it is never a plan: it proposes the discrete choices, and the linear program settles the amounts.
"""

from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from clsc_core.network.data.arrays import Floats, Ints, group, join
from clsc_core.network.data.nodes import Nodes
from clsc_core.solvers.common.compiling import uniform
from clsc_core.solvers.construction.greedy import CHEAPEST, Ground, Guide, State, construct
from clsc_core.solvers.construction.hops import find_hops, shares_of
from clsc_core.solvers.evaluation.cost_data import pools_of
from clsc_core.solvers.evaluation.design import DesignSpace
from clsc_core.solvers.evaluation.schedule import cheapest_schedule
from clsc_core.solvers.evaluation.solution import Quantities, Solution, cost_solution

_MOST_PENDING = 4096
# A unit that must be served and is not counts as this many times the usual cost of a unit.
# Where stock or backorders may yet make room for it, it counts for less.
_UNSERVED, _UNSERVED_WITH_LEEWAY = 10.0, 2.0
# The penalty for each grows with their share of all units, or serving nothing would beat a costly design.
_STEEPNESS = 50.0
_SHARE_OF_TOLL_IN_ROUTING = 0.3


@dataclass(frozen=True, eq=False)
class Construction:
    solution: Solution
    is_whole: bool  # all that must be served is


class Decoder:
    def __init__(self, choices: DesignSpace, co2_toll: float = 0.0) -> None:
        """With a toll, routes lean to clean ways, and each unit of CO2 above the cap costs that much."""
        nodes, net, cost_data = choices.nodes, choices.net, choices.cost_data
        self.choices, self._cost_data, self.co2_toll = choices, cost_data, co2_toll
        lean = _SHARE_OF_TOLL_IN_ROUTING * co2_toll
        costs = choices.arc_cost + lean * net.arcs.co2, cost_data.work_cost + lean * net.operations.co2
        self.hops = find_hops(nodes, *costs, choices.usable)
        self.arc_link, self.link_arc = _links(choices)
        self.ground = self._ground()
        ground = self.ground
        self.is_return = ground.order_slot >= nodes.count
        self.returns_first: Ints = np.lexsort((-ground.order_units, ~self.is_return, ground.order_period))
        self._all_units = float(ground.order_units.sum()) or 1.0
        self._whole = np.ones(len(self.returns_first))
        self._base_cost = net.demand.shortfall_cost - float((net.demand.price * net.demand.quantity).sum())
        self._blank = self._blank_state()
        shape = cost_data.must_open.shape
        self._guide = Guide(
            rule=CHEAPEST,
            allowed=~cost_data.must_close,
            repairs=True,
            rank=np.zeros(shape),
            toll=np.zeros(len(self.link_arc) + 1),
            trail=np.zeros(0),
            beta=0.0,
            path=np.zeros((0, 0), np.int64),
            draws=np.zeros(1),
        )

    def guide(self, **given: Any) -> Guide:
        return self._guide._replace(**given)

    def fresh_state(self, guide: Guide) -> State:
        state = self._blank._replace(**{name: getattr(self._blank, name).copy() for name in _RESET})
        state.allowed[:] = (guide.allowed | self._cost_data.must_open) & ~self._cost_data.must_close
        return state

    def decode(self, guide: Guide, orders: Ints | None = None, parts: Floats | None = None) -> Construction:
        """By default each order is served whole: period by period, returns first, the largest first."""
        state, ground = self.fresh_state(guide), self.ground
        orders = self.returns_first if orders is None else orders
        construct(self.hops, ground, guide, state, orders, self._whole if parts is None else parts)
        arcs = state.used_arcs[: state.counters[0]].copy()
        flow, state.flow[arcs], state.is_listed[arcs] = state.flow[arcs], 0.0, False
        # What was put off to an order that had already had its turn is not served.
        unserved, carries = state.unserved + state.carried, flow > ground.tolerance
        missed = float(unserved[~ground.order_optional].sum())
        unserved[~ground.order_optional] *= 1 + _STEEPNESS * missed / self._all_units
        other_cost = self._base_cost + float(ground.order_penalty @ unserved + ground.order_delay_cost @ state.delayed)
        if self.co2_toll:
            other_cost += self.co2_toll * self.excess_co2(arcs, flow, state.work)
        amounts = Quantities(arcs[carries], flow[carries], state.work, state.busy, other_cost)
        is_open = cheapest_schedule(self._cost_data, state.busy, state.allowed)
        return Construction(cost_solution(self._cost_data, amounts, is_open), not missed)

    def excess_co2(self, arcs: Ints, flow: Floats, work: Floats) -> float:
        net = self.choices.net
        return max(float(flow @ net.arcs.co2[arcs] + work @ net.operations.co2) - net.co2_cap, 0.0)

    def _ground(self) -> Ground:
        choices, cost_data, net = self.choices, self._cost_data, self.choices.net
        orders = _orders(choices.nodes)
        served = self.hops.first[orders["order_slot"]]
        served = served[served < self.hops.first[orders["order_slot"] + 1]]
        usual = np.abs(self.hops.full_cost[served]).max(initial=0.0) + choices.fixed_per_unit
        is_optional = ~np.isnan(orders["order_penalty"])
        times = _UNSERVED_WITH_LEEWAY if len(net.stock) or (orders["order_next"] >= 0).any() else _UNSERVED
        orders["order_penalty"][~is_optional] = times * (usual + np.abs(net.demand.price).max()) + 1
        return Ground(
            **uniform(
                **orders,
                order_optional=is_optional,
                arc_origin=net.arcs.origin,
                arc_pools=cost_data.arc_pools,
                arc_link=self.arc_link,
                pool_charge=cost_data.pool_charge,
                work_pools=pools_of(net.operations.pools, len(net.operations)),
                role=cost_data.role,
                opening_cost=cost_data.opening_cost.min(axis=1) * ~cost_data.open_before + cost_data.step_cost,
                fixed_cost=cost_data.fixed_cost,
                usual_units=choices.upper.throughput.clip(cost_data.tolerance),
                single_source=net.sites.single_source,
                must_close=cost_data.must_close,
                max_open=cost_data.max_open,
                stage=self._stages(),
                tolerance=cost_data.tolerance,
            )
        )

    def forward_roles(self) -> nx.DiGraph:
        """Which role sends new goods to which."""
        role, arcs = self._cost_data.role, self.choices.net.arcs
        arc = self.hops.arc[: self.hops.first[self.hops.fetching]]
        start, end = role[arcs.origin[arc]], role[arcs.destination[arc]]
        first = group(start, end)[1]
        return nx.DiGraph((a, b) for a, b in zip(start[first].tolist(), end[first].tolist(), strict=True) if a != b)

    def _stages(self) -> Ints:
        circles, stage = nx.condensation(self.forward_roles()), np.zeros(len(self._cost_data.min_open), np.int64)
        for number, generation in enumerate(nx.topological_generations(circles)):
            stage[[role for circle in generation for role in circles.nodes[circle]["members"]]] = number
        return stage

    def _blank_state(self) -> State:
        net, cost_data = self.choices.net, self._cost_data
        shape, count = cost_data.must_open.shape, np.zeros(cost_data.min_open.shape, np.int64)
        np.add.at(count, cost_data.role, cost_data.must_open)
        orders = len(self.ground.order_slot)
        return State(
            flow=np.zeros(len(net.arcs)),
            is_listed=np.zeros(len(net.arcs), bool),
            used_arcs=np.zeros(len(net.arcs), np.int64),
            work=np.zeros(len(net.operations)),
            arc_room=np.append(net.arcs.pools.capacity, np.inf),
            arc_load=np.zeros(len(cost_data.pool_charge)),
            work_room=np.append(net.operations.pools.capacity, np.inf),
            site_room=np.array(net.sites.capacity, order="C"),
            allowed=np.zeros(shape, bool),
            busy=cost_data.must_open.copy(),
            source=np.full(shape, -1),
            ever_busy=cost_data.must_open.max(axis=1),
            busy_sites=count,
            spare=np.zeros(self.hops.fetching),
            served=np.zeros(orders),
            unserved=np.zeros(orders),
            delayed=np.zeros(orders),
            carried=np.zeros(orders),
            slot_cost=self.hops.slot_cost,
            onward=self.hops.onward,
            chance=np.zeros(np.diff(self.hops.first).max()),
            pending_slot=np.zeros(_MOST_PENDING, np.int64),
            pending_site=np.zeros(_MOST_PENDING, np.int64),
            pending_units=np.zeros(_MOST_PENDING),
            pending_weight=np.zeros(_MOST_PENDING),
            step_arc=np.zeros(_MOST_PENDING, np.int64),
            step_hop=np.zeros(_MOST_PENDING, np.int64),
            step_node=np.zeros(_MOST_PENDING, np.int64),
            step_units=np.zeros(_MOST_PENDING),
            step_spare=np.zeros(_MOST_PENDING),
            counters=np.zeros(3, np.int64),
        )


# The other fields are scratch space, or are wiped where they were written.
_RESET = [
    name for name in State._fields if not name.startswith(("flow", "is_listed", "used", "chance", "pending", "step"))
]


def _links(choices: DesignSpace) -> tuple[Ints, Ints]:
    """Lanes whose use is a choice of its own. Returns each arc's link (one past the last if none), and one arc each."""
    net, cost_data = choices.net, choices.cost_data
    arcs = net.arcs
    is_chosen = (cost_data.pool_charge[cost_data.arc_pools] > 0).any(axis=1) | (cost_data.arc_curve != 0)
    chosen = np.flatnonzero(choices.usable & (is_chosen | net.sites.single_source[arcs.destination, arcs.period]))
    link, first = group(arcs.origin[chosen], arcs.destination[chosen], arcs.mode[chosen], arcs.period[chosen])
    arc_link = np.full(len(arcs), len(first))
    arc_link[chosen] = link
    return arc_link, chosen[first]


def _orders(nodes: Nodes) -> dict[str, Any]:
    """One for each demand, and one for each share of each return. The penalty is nan where it must be served."""
    net, shares = nodes.net, shares_of(nodes)
    demand, returns = net.demand, net.returns
    wanted = np.flatnonzero(demand.quantity)
    site, _, period = np.unravel_index(wanted, net.shape)
    order_at = np.full(nodes.count + 1, -1)
    order_at[wanted] = np.arange(len(wanted))
    cause, delay_cost = order_at[nodes.sold], demand.backorder_cost.ravel()[wanted]
    following = np.where(np.isnan(delay_cost) | (period == net.shape[2] - 1), -1, order_at[wanted + 1])
    returned = returns.quantity + returns.rate * np.append(demand.quantity, 0.0)[nodes.sold]
    each, share = join(np.where(returned > 0, nodes.returned, -1), shares.node)
    return {
        "order_slot": np.append(wanted, shares.slot[share]),
        "order_site": np.append(site, returns.site[each]),
        "order_period": np.append(period, returns.period[each]),
        "order_units": np.append(demand.quantity.ravel()[wanted], returned[each] * shares.share[share]),
        "order_next": np.append(following, np.full(len(each), -1)),
        "order_delay_cost": np.append(np.nan_to_num(delay_cost), np.zeros(len(each))),
        "order_cause": np.append(np.full(len(wanted), -1), cause[each]),
        "order_rate": np.append(np.zeros(len(wanted)), returns.rate[each] * shares.share[share]),
        "order_penalty": np.append(
            (demand.shortage_cost + demand.price).ravel()[wanted], returns.uncollected_cost[each]
        ),
    }
