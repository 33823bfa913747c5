"""Try a point's sites on samples, or on the network as its changes leave it."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from clsc_core.diagnosis.diagnose import quick_causes
from clsc_core.milp.engines.contract import EngineError
from clsc_core.network.data.arrays import Flags, Floats, Ints, sum_by
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.network import Network, arrays_of, with_changes_in_force
from clsc_core.network.scenarios.levers import Row
from clsc_core.plan.progress import Progress
from clsc_core.plan.read_back import read_table
from clsc_core.plan.result import Result
from clsc_core.runs.conclude import Outcome, conclude
from clsc_core.runs.journal import ExitReport
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.solvers.registry import choose_method
from clsc_core.studies.framework.missed_orders import MissedCost, firm_orders, has_mixed_orders
from clsc_core.studies.framework.points import Point, Records, Trials, change
from clsc_core.studies.framework.rules import rule_names
from clsc_core.studies.framework.spread import batch_key
from clsc_core.studies.routing.rerouting import MOST_SECONDS_TO_BRANCH, Rerouter, Routed
from clsc_core.studies.routing.sampling import Sample, Spreads, Trapezoids, as_stated, sampler
from clsc_core.wording import rounded

_KEPT = "The sites were kept, and the goods routed anew."
_NO_ROUTES = "With these sites, no routes keep the network's minimums and limits, even if demand is given up."


def _planned_flow(flows: bytes | None, net: Resolved) -> Floats | None:
    """From a result's flows.csv."""
    if flows is None:
        return None
    table, arcs = read_table(flows), net.arcs
    names = {"origin": net.site_names, "destination": net.site_names, "mode": net.mode_names}
    names |= {"product": net.product_names, "period": net.period_names}
    used = pd.MultiIndex.from_arrays([pd.Index(each).get_indexer(table[key]) for key, each in names.items()])
    arc = pd.MultiIndex.from_arrays([getattr(arcs, key) for key in names]).get_indexer(used)
    return sum_by(arc[arc >= 0], table["quantity"].to_numpy()[arc >= 0], len(arcs))


def _missed_cost(trials: Trials) -> MissedCost:
    return MissedCost(trials.missed_cost, trials.by_worth)


@lru_cache(maxsize=1)
def _prepared(
    network: Network, flows: bytes | None, missed_cost: MissedCost, sampling: tuple
) -> tuple[Rerouter, Spreads | Trapezoids]:
    """Kept, so that all the samples that a worker gets go through one program."""
    net, samples = arrays_of(network), sampler(network, dict(sampling))
    return Rerouter(net, samples.largest, _planned_flow(flows, net), missed_cost), samples


def sample_rows(network: Network, trials: Trials, flows: bytes | None, seconds: float) -> list[dict[str, Any]]:
    assert trials.sampling is not None
    rerouter, samples = _prepared(network, flows, _missed_cost(trials), tuple(trials.sampling.items()))
    net, rows = arrays_of(network), []
    stated, firm = net.demand.quantity.sum(), firm_orders(net) if has_mixed_orders(net) else None
    for number in range(trials.first, trials.first + trials.count):
        sample = samples.draw(number)
        wanted = float(sample.quantity.sum())
        row = {"sample": number + 1, "demand": wanted / (stated or 1), "returns": sample.returns, "wanted": wanted}
        rows.append(row | {"freight": sample.charges} | _figures(rerouter, sample, seconds, firm))
    return rows


def _figures(rerouter: Rerouter, sample: Sample, seconds: float, firm: Flags | None) -> dict[str, Any]:
    """`firm` are the firm orders, where there are others too."""
    try:
        routed = rerouter.route(sample, seconds)
    except EngineError as error:
        return {"status": "no_plan", "cause": str(error)}
    if routed is None:
        return {"status": "infeasible", "cause": _NO_ROUTES}
    costing, plan = routed.report.costing, routed.report.ledger.plan
    net, of_firm = routed.report.ledger.net, {}
    if firm is not None:
        of_firm = {"firm_wanted": float(sample.quantity[firm].sum()), "firm_missed": float(plan.dropped[firm].sum())}
    return {
        **of_firm,
        "status": "optimal" if rerouter.is_exact and routed.keeps_all else "feasible",
        **({"rules_missed": rule_names(net, routed.missed > 0)} if len(net.limits) else {}),
        "objective": costing.objective,
        "co2": costing.co2,
        "demand_missed": float(plan.dropped.sum()),
        "returns_left": float(plan.uncollected.sum()),
    }


def rerouted(network: Network, trials: Trials, flows: bytes | None, limits: Limits) -> Result:
    """The result for the network as it is, or for the one sample `trials.first`."""
    started, net, changes = time.monotonic(), arrays_of(network), []
    if trials.sampling is None:
        rerouter = Rerouter(net, as_stated(net), _planned_flow(flows, net), _missed_cost(trials))
        routed = rerouter.route(as_stated(net), limits.time_limit, min(limits.time_limit, MOST_SECONDS_TO_BRANCH))
    else:
        samples = Spreads(net, trials.sampling)
        rerouter = Rerouter(net, samples.largest, _planned_flow(flows, net), _missed_cost(trials))
        routed, changes = rerouter.route(samples.draw(trials.first), limits.time_limit), samples.changes(trials.first)
    if changes := [*changes, *prices_of_giving_up(routed, _missed_cost(trials), net)]:
        network = with_changes_in_force(network, str(network.scenario), changes)
    seconds = time.monotonic() - started
    if routed is None:
        ending = ExitReport(is_infeasible=True) if quick_causes(network) else ExitReport(ending=_NO_ROUTES)
        outcome = Outcome(None, [], seconds, ending)
    else:
        objective, plan = routed.report.costing.objective, rerouter.whole(routed.report.ledger.plan)
        bound = objective if rerouter.is_exact and routed.keeps_all else None
        ending = ExitReport(ending=_KEPT, notes=_firm_orders_missed(net, plan.dropped))
        outcome = Outcome(plan, [Progress(seconds, objective, bound)], seconds, ending)
    return conclude(network, choose_method("exact", {}), limits, outcome)


def _firm_orders_missed(net: Resolved, dropped: Floats) -> tuple[str, ...]:
    """They get a shortage cost, and so would pass for optional demand."""
    if not (missed := dropped[firm_orders(net)].sum()) or not has_mixed_orders(net):
        return ()
    return (f"Firm orders for {rounded(missed)} units cannot be served. This result counts them as optional demand.",)


def prices_of_giving_up(routed: Routed | None, missed_cost: MissedCost, net: Resolved) -> Sequence[Row]:
    """The changes that allow what the routes gave up, and the rules that they missed."""
    if routed is None:
        return []
    plan, returns = routed.report.ledger.plan, net.returns
    must_collect = np.isnan(returns.uncollected_cost)
    orders = np.array([returns.site, returns.product, returns.period]).T
    left = orders[must_collect & (plan.uncollected > 0)]
    if len(net.stream_names) > 1:
        left = np.unique(left, axis=0)
    price, rows = missed_cost.each, _shortage_costs(net, plan.dropped, missed_cost.of_demand(net))
    places = [{}] if len(left) and must_collect.all() else [_filters(net, *cell) for cell in left]
    rows += [change("returns", "uncollected_cost", "set", price, **where) for where in places]
    if len(net.stream_names) > 1:
        rows += _own_uncollected_costs(net, left, price)
    limits = net.limits
    missed = {(limits.rules.name[limits.rule[each]], limits.period[each]) for each in np.flatnonzero(routed.missed)}
    return rows + [
        change("limits", "penalty", "set", 0, rule=rule, period=net.period_names[period])
        for rule, period in sorted(missed)
    ]


def _shortage_costs(net: Resolved, dropped: Floats, price: Floats) -> list[Row]:
    """As few rows as give the firm orders that were missed their price."""
    must_serve, listed = np.isnan(net.demand.shortage_cost), net.demand.listed
    cells = np.argwhere(must_serve & (dropped > 0))
    priced = [(price[*cell], _filters(net, *cell)) for cell in cells]
    by_product = {name: np.unique(price[:, place][listed[:, place]]) for place, name in enumerate(net.product_names)}
    if len(cells) and must_serve.all() and all(len(each) <= 1 for each in by_product.values()):
        priced = [(each[0], {"product": name}) for name, each in by_product.items() if len(each)]
        priced = [(priced[0][0], {})] if len({each for each, _ in priced}) == 1 else priced
    return [change("demand", "shortage_cost", "set", float(each), **where) for each, where in priced]


def _filters(net: Resolved, site: int, product: int, period: int) -> dict[str, str]:
    return {"site": net.site_names[site], "product": net.product_names[product], "period": net.period_names[period]}


def _own_uncollected_costs(net: Resolved, priced: Ints, price: float) -> list[Row]:
    """A price for a customer's returns reaches all their streams, so those with a cost of their own get it back."""
    returns, rows = net.returns, []
    for site, product, period in priced:
        here = np.flatnonzero((returns.site == site) & (returns.product == product) & (returns.period == period))
        costs = returns.uncollected_cost[here]
        if np.isnan(costs).all():
            continue
        # No filter picks the unnamed stream, which comes first: its row is for all, and the others then follow.
        for each, cost in zip(here, costs, strict=True):
            stream = net.stream_names[returns.stream[each]]
            where = _filters(net, site, product, period) | ({"stream": stream} if stream else {})
            rows.append(change("returns", "uncollected_cost", "set", price if np.isnan(cost) else cost, **where))
    return rows


def sample_of(key: str, done: Records) -> Point:
    """From its key in the results: PLANNED-sample-NUMBER."""
    planned, _, number = key.rpartition("-sample-")
    batch = done[batch_key(planned, int(number) - 1)].point
    assert batch.trials is not None
    trials = replace(batch.trials, first=int(number) - 1, count=1)
    return replace(batch, key=key, label=f"{batch.label}, sample {number}", trials=trials)
