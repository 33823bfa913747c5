"""The rules that Today breaks, as the audit finds them, in a planner's words."""

from collections.abc import Iterator

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, group
from clsc_core.network.data.as_run import AsRun
from clsc_core.network.network import Network, arrays_of, history_of
from clsc_core.plan.audit import Audit
from clsc_core.plan.history_flows import history_rows
from clsc_core.plan.ledger import Ledger
from clsc_core.plan.today import Breach
from clsc_core.tables.format import MEASURES
from clsc_core.wording import amount, count, listing, percent

# No history explains these. A plan that breaks one is a fault in the program, and is not shown.
NEVER_BROKEN = ("no negative amounts", "closed site", "backorders")
_WHOLE_NETWORK = ["the whole network"]
_SENTENCES = {
    "balance of arrivals": "What arrives does not match what is used or sent on, at {}. The difference has no cost.",
    "balance of departures": "More leaves {} than is made or handled there. Only its freight is costed.",
    "returns": "More is collected from {} than the table returns says comes back.",
    "split": "What leaves {} is not divided as the table splits asks.",
    "min_throughput": "The throughput is below min_throughput at {}.",
    "operation capacity": "An operation is over its capacity at {}.",
    "operation minimum": "An operation is below its minimum at {}.",
    "lane capacity": "A lane from {} is over its capacity.",
    "lane minimum": "A lane from {} carries less than its min_flow.",
    "stock capacity": "The stock is over its capacity at {}.",
    "stock minimum": "The stock is below its minimum at {}.",
    "stock at a closed site": "There is initial stock at {}, which is not open today. It is not used.",
    "min_open": "Fewer sites are open than min_open asks, among {}.",
    "max_open": "More sites are open than max_open allows, among {}.",
    "needs": "The site that is needed by {} is not open today.",
    "one option": "Today's option is not the one that the table sites asks for, at {}.",
    "single source": "Goods come from more than one origin, against single_source, at {}.",
    "single outlet": "Goods go to more than one destination, against single_outlet, from {}.",
}


def breaches_of(network: Network, today: AsRun, report: Audit) -> tuple[Breach, ...]:
    found = [
        Breach(rule, _sentence(rule, sites, report.ledger), () if sites == _WHOLE_NETWORK else tuple(sites))
        for rule, sites in report.broken.items()
    ]
    return (*found, *_of_lanes(today, report.ledger), *_of_sites(network, today))


def _sentence(rule: str, sites: list[str], ledger: Ledger) -> str:
    net, plan, names = ledger.net, ledger.plan, listing(sites)
    if rule == "demand":
        beyond = (ledger.delivered + plan.dropped + plan.owed - net.demand.quantity).sum() - plan.owed.sum()
        return f"History delivers {_units(beyond)} more than the demand, to {names}."
    if rule == "shortage":
        unmet = plan.dropped[np.isnan(net.demand.shortage_cost)].sum()
        share = percent(unmet / net.demand.quantity.sum())
        return f"Today delivers {_units(unmet)} less than the demand ({share} of it), to {names}. That has no cost."
    if rule == "uncollected returns":
        left = plan.uncollected[np.isnan(net.returns.uncollected_cost)].sum()
        return f"Today leaves {_units(left)} of returns that must be collected, at {names}. That has no cost."
    if rule == "site capacity":
        return _over_capacity("its capacity", sites, net.sites.capacity, ledger)
    if rule == "option capacity":
        return _over_capacity("the capacity of its option", sites, ledger.of_options(net.options.capacity), ledger)
    if rule == "status":
        return f"The status of {names} asks for a change that Today does not make."
    if rule == "co2 cap":
        return f"Emissions of {amount(ledger.co2)} are over the co2_cap of {amount(net.co2_cap)}."
    if rule.startswith("limit "):
        return f'The rule "{rule.removeprefix("limit ")}" of the table limits is not kept.'
    if rule.startswith("open sites of "):
        return f"The number of {rule} is not within min_open and max_open."
    return _SENTENCES[rule].format(names) if rule in _SENTENCES else f"The rule {rule} is broken at {names}."


def _units(quantity: float) -> str:
    return amount(quantity, "unit" if amount(quantity) == "1" else "units")


def _over_capacity(what: str, sites: list[str], capacity: Floats, ledger: Ledger) -> str:
    net, peaks = ledger.net, []
    for name in sites:
        site = net.site_names.index(name)
        period = int(np.argmax(ledger.throughput[site] - capacity[site]))
        when = f" in period {net.period_names[period]}" if net.shape[2] > 1 else ""
        used = amount(ledger.throughput[site, period], MEASURES[net.sites.measure[site]])
        peaks.append(f"{name} ({used} against {amount(capacity[site, period])}{when})")
    return f"The throughput of a site is over {what}: {listing(peaks)}."


def _of_lanes(today: AsRun, ledger: Ledger) -> Iterator[Breach]:
    net, arcs, is_used = today.net, today.net.arcs, ledger.plan.flow > 0

    def breach(rule: str, which: Flags, sentence: str) -> Iterator[Breach]:
        if len(arc := np.flatnonzero(which & is_used)):
            first = arc[group(arcs.origin[arc], arcs.destination[arc], arcs.mode[arc])[1]]
            origins = [net.site_names[site] for site in arcs.origin[first]]
            lanes = [
                f"{origin} to {net.site_names[end]}" + (f" by {net.mode_names[mode]}" if mode else "")
                for origin, end, mode in zip(origins, arcs.destination[first], arcs.mode[first], strict=True)
            ]
            yield Breach(
                rule, sentence.format(count(len(lanes), "lane"), listing(lanes, 3)), (*dict.fromkeys(origins),)
            )

    yield from breach("max_distance", arcs.too_far_by > 0, "History uses {} beyond max_distance: {}.")
    yield from breach(
        "no lane",
        today.is_lacking,
        "History uses {} that the network does not have for those goods: {}. Such a flow costs what was paid for it, "
        "or else what the product's other lanes cost on average.",
    )


def _of_sites(network: Network, today: AsRun) -> Iterator[Breach]:
    net = arrays_of(network)
    if len(unmarked := np.flatnonzero(today.net.sites.open_before & ~net.sites.open_before)):
        sites = tuple(net.site_names[site] for site in unmarked)
        sentence = (
            f"History uses {listing(sites)}, which the table sites does not mark as there today. Today pays the "
            "running costs and no opening cost, while a plan pays both. To fix that, set the status to existing."
        )
        yield Breach("not there today", sentence, sites)
    rows, frame = history_rows(network), history_of(network)
    is_unknown = ~rows.is_known
    if is_unknown.any():
        columns = ("origin", "destination", "product", "period")
        names = [f'"{name}"' for each in columns for name in frame[each][getattr(rows, each) < 0].unique()]
        why = [f"the network has no {listing(list(dict.fromkeys(names)))}"] if names else []
        why += ["a site ships to itself"] if ((rows.origin == rows.destination) & (rows.origin >= 0)).any() else []
        paid = np.nansum(rows.paid[is_unknown])
        freight = f" and {amount(paid, network.currency)} of freight paid" if paid else ""
        sentence = (
            f"Today leaves out {count(int(is_unknown.sum()), 'row')} of history, with "
            f"{_units(rows.quantity[is_unknown].sum())}{freight}, since {' and '.join(why)}."
        )
        yield Breach("not in the network", sentence)


def top_up_note(today: AsRun, ledger: Ledger) -> list[str]:
    extra = np.where(today.may_top_up, ledger.plan.flow - np.nan_to_num(today.shipped), 0.0)
    is_more = ledger.exceeds(extra, 0.0)
    if not is_more.any():
        return []
    sites = listing([today.net.site_names[site] for site in np.unique(today.net.arcs.destination[is_more])])
    return [f"History brings too little to {sites} for what must leave, so Today adds {_units(extra[is_more].sum())}."]
