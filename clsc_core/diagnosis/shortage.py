"""Why a plan drops demand: it could not be served, or it did not pay."""

from collections.abc import Iterator

import numpy as np

from clsc_core.diagnosis.checks.dead_ends import ALIVE, Reachability
from clsc_core.diagnosis.elastic.clock import Clock
from clsc_core.diagnosis.elastic.model import build_elastic, minimise, only_rules
from clsc_core.diagnosis.findings import phrases
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.ledger import Ledger
from clsc_core.wording import amount

DROPS_DEMAND = "The plan drops"


def least_dropped(net: Resolved, clock: Clock) -> float | None:
    """Over all plans, whatever they cost. None if it is not proven."""
    model = build_elastic(only_rules(net), {}, [])
    columns = model.variables.dropped[model.variables.dropped != ABSENT]
    least = minimise(model.minimising(columns, np.ones(len(columns))), clock)
    if not (least and least.is_proven):
        return None
    dropped = float(least.solution[columns].sum())
    return None if model.is_capped and dropped else dropped


def shortage_notes(ledger: Ledger, least: float | None) -> Iterator[str]:
    """`least` is what `least_dropped` gave."""
    net, dropped = ledger.net, ledger.plan.dropped
    total = float(dropped.sum())
    if not ledger.exceeds(total, 0.0):
        return
    by_customer = dropped.sum(axis=(1, 2))
    largest_first = np.argsort(-by_customer, kind="stable")[: np.count_nonzero(by_customer)]
    cut_off = dropped * (Reachability(Nodes(net)).blame_for_demand() != ALIVE)
    if least is None and not ledger.exceeds(total, cut_off.sum()):
        least = total
    reasons = []
    if cut_off.any():
        names = phrases.sites_named(net, np.nonzero(cut_off)[0])
        in_time = " in time" if net.has_lead_times or (net.missing_arcs.arrival >= net.shape[2]).any() else ""
        reasons.append(f"no lanes lead from a supply to {names}{in_time} ({amount(cut_off.sum())})")
    if least is not None and ledger.exceeds(least, cut_off.sum()):
        reasons.append("the capacities and other limits allow no more")
    why, did_not_pay = ", and ".join(reasons), "could have been served, but at its shortage cost that did not pay"
    if least is None:
        verdict = "It is not known whether it could not be served or did not pay"
        if why:
            verdict += f", but {why}"
    elif not ledger.exceeds(total, least):
        verdict = f"It could not be served: {why}"
    elif not ledger.exceeds(least, 0.0):
        verdict = f"It {did_not_pay}"
    else:
        verdict = (
            f"Of that, {amount(least)} could not be served: {why}. The other {amount(total - least)} {did_not_pay}"
        )
    yield f"{DROPS_DEMAND} {amount(total)} of demand, at {phrases.sites_named(net, largest_first)}. {verdict}."
