"""A result in a planner's words, for the terminal and the dashboard alike."""

from collections.abc import Iterator
from dataclasses import dataclass

from clsc_core.network.network import Network, arrays_of
from clsc_core.plan.distances import DELIVERIES, MEAN_LABELS, RETURNS, Distances, distances_of
from clsc_core.plan.measures import measure_of, unit_of
from clsc_core.plan.money import money_of, priced_share
from clsc_core.plan.progress import Progress
from clsc_core.plan.result import Result
from clsc_core.plan.returns import fate_of_returns, returns_sentence
from clsc_core.plan.service import FIRM, OPTIONAL, orders_by_firmness, share_served
from clsc_core.plan.site_decisions import decisions_tally, has_sites_today, idle_sites, standing
from clsc_core.plan.tables import UNITS
from clsc_core.plan.today_sentences import flows_sentence
from clsc_core.wording import amount, capitalised, count, gap_percent, percent, rounded, signed, told_apart

GAP = "Gap to the best possible"
_FIRMNESS = {
    FIRM: " These orders have no shortage cost, so they must be served.",
    OPTIONAL: " These orders have a shortage cost, so a plan may drop them.",
}


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    meaning: str
    detail: str = ""  # a few words under the value
    exact: str = ""  # where the value is rounded


def gap_sentence(progress: Progress, has_revenue: bool) -> str:
    if progress.gap is None:
        return "How far it is from the best possible is not known."
    if progress.gap == 0:
        return "It is proven that no plan is better."
    margin = gap_percent(max(progress.gap, 1e-4))
    better = "better" if has_revenue else "cheaper"
    return f"No plan can be more than {margin} {better}."


def plan_sentence(result: Result, with_proof: bool = True) -> str:
    assert result.objective is not None
    used = standing(result).any(axis=1)
    if result.as_run and result.today:
        has = f"Today has {used.sum():,} of {count(len(used), 'site')}"
        return f"{has} and {_outcome(result)}. {flows_sentence(result.today)}"
    used[idle_sites(result)] = False
    proof = gap_sentence(Progress(result.seconds, result.objective, result.bound), bool(result.revenue))
    finding = f"This plan uses {used.sum():,} of {count(len(used), 'site')} and {_outcome(result)}."
    return f"{finding} {proof}" if with_proof else finding


def _outcome(result: Result) -> str:
    assert result.objective is not None
    money = money_of(result.network)
    if money.earns:
        outcome = "profit" if result.objective <= 0 else "loss"
        return f"makes a {outcome} of {rounded(abs(result.objective), money.currency)}{money.basis}"
    if not money.is_net:
        return f"costs {money.of(result.objective)}{money.basis}"
    return f"has a net cost of {money.of(result.objective)}{money.basis}: {_net_cost(result)}"


def _net_cost(result: Result) -> str:
    return (
        f"costs of {rounded(result.total_cost or 0)} less a revenue of {rounded(result.revenue or 0)} from the "
        f"{percent(priced_share(result.network))} of demand that has a price"
    )


def _money_headline(result: Result) -> Headline:
    assert result.objective is not None
    money, meaning = money_of(result.network), "All costs, over all periods."
    if money.earns:
        meaning = f"Revenue {rounded(result.revenue or 0)} less costs {rounded(result.total_cost or 0)}."
    elif money.is_net:
        meaning = f"{capitalised(_net_cost(result))}. To see a profit, give all demand a price."
    if money.is_discounted:
        meaning += f" Later periods are discounted at {percent(result.network.discount_rate)} a year."
    exact = money.exactly(result.objective)
    return Headline(money.label, money.of(result.objective), f"{exact}. {meaning}", exact=exact)


def _gap_headline(gap: float | None) -> Headline:
    if gap is None:
        return Headline(GAP, "unknown", "No limit was proven on how much better another plan can be.")
    meaning = "The most by which any other plan can be better. This is proven, not estimated."
    return Headline(GAP, gap_percent(gap), meaning)


def _sites_headline(result: Result) -> Headline:
    opened = standing(result).any(axis=1)
    tally = f" Of all sites: {decisions_tally(result)}." if has_sites_today(result) else ""
    idle = 0 if result.as_run else len(idle_sites(result))
    detail = f"{idle:,} of them not used" if idle else ""
    return Headline(
        "Sites open", f"{opened.sum():,} of {len(opened):,}", f"Open in at least one period.{tally}", detail
    )


def _demand_headlines(result: Result, counted: str) -> Iterator[Headline]:
    for label, orders in orders_by_firmness(result).items():
        wanted, unmet = orders[["wanted", "unmet"]].sum()
        late = ", some of it late" if orders["backordered"].sum() > 1e-7 * wanted else ""
        served, of_all = (
            told_apart(wanted - unmet, wanted, unit_of(result) or "units")
            if unmet
            else (rounded(wanted), rounded(wanted, unit_of(result) or "units"))
        )
        meaning = f"{served} of {of_all}{late}.{_FIRMNESS.get(label, '')}"
        yield Headline(label + counted, percent(share_served(orders)), meaning)


def _distance_headline(distances: Distances) -> Headline:
    meaning = f"{distances.sentence} Each flow counts by its quantity. The tab Service has the bands."
    return Headline(MEAN_LABELS[distances.goods], rounded(distances.mean, "km"), meaning, distances.coverage)


def counts_co2(network: Network) -> bool:
    net = arrays_of(network)
    return bool(net.arcs.co2.any() or net.operations.co2.any())


def headlines(result: Result) -> list[Headline]:
    """Only those that the network has something to say about."""
    network, unit = result.network, unit_of(result) or "units"
    counted = "" if measure_of(result) == UNITS else f", in {unit}"
    distances = {goods: [_distance_headline(each)] for goods, each in distances_of(result.flows, network).items()}
    found = [_money_headline(result), *([] if result.as_run else [_gap_headline(result.gap)]), _sites_headline(result)]
    found += [*_demand_headlines(result, counted), *distances.get(DELIVERIES, [])]
    returned, left = result.collections[["returned", "uncollected"]].sum()
    if returned:
        meaning = returns_sentence(fate_of_returns(result), unit)
        found.append(Headline(f"Returns collected{counted}", percent(max(1 - left / returned, 0)), meaning))
    found += distances.get(RETURNS, [])
    if counts_co2(network):
        meaning = f"Of lanes and operations, over all periods, in {network.co2_unit or 'the unit of your co2 columns'}."
        co2 = result.co2 or 0, network.co2_unit
        found.append(Headline("CO2", rounded(*co2), meaning, exact=amount(*co2)))
    return found


def saving_headline(result: Result) -> Headline | None:
    today, money = result.today, money_of(result.network)
    if today is None or today.objective is None or today.saving is None:
        return None
    value = (rounded if today.saving >= 0 else signed)(today.saving, money.currency)
    label = f"{'Gain' if money.earns else 'Saving'} against Today"
    meaning = "Over all periods, after the costs of opening and closing."
    return Headline(label, value, meaning, f"Today: {money.of(today.objective)}")
