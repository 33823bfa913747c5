"""A result in a planner's words, for the terminal and the dashboard alike."""

from dataclasses import dataclass

from clsc_core.network.network import arrays_of
from clsc_core.plan.measures import measure_of, unit_of
from clsc_core.plan.money import money_of, priced_share
from clsc_core.plan.progress import Progress
from clsc_core.plan.result import Result
from clsc_core.plan.returns import fate_of_returns, returns_sentence
from clsc_core.plan.site_decisions import decisions_tally, has_sites_today, idle_sites, standing
from clsc_core.plan.tables import UNITS
from clsc_core.plan.today_sentences import flows_sentence
from clsc_core.wording import amount, capitalised, count, gap_percent, percent


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    meaning: str


def gap_sentence(progress: Progress, has_revenue: bool) -> str:
    if progress.gap is None:
        return "How far it is from the best possible is not known."
    if progress.gap == 0:
        return "It is proven that no plan is better."
    margin = gap_percent(max(progress.gap, 1e-4))
    better = "better" if has_revenue else "cheaper"
    return f"No plan can be more than {margin} {better}."


def plan_sentence(result: Result) -> str:
    assert result.objective is not None
    used = standing(result).any(axis=1)
    if result.as_run and result.today:
        has = f"Today has {used.sum():,} of {count(len(used), 'site')}"
        return f"{has} and {_outcome(result)}. {flows_sentence(result.today)}"
    used[idle_sites(result)] = False
    proof = gap_sentence(Progress(result.seconds, result.objective, result.bound), bool(result.revenue))
    return f"This plan uses {used.sum():,} of {count(len(used), 'site')} and {_outcome(result)}. {proof}"


def _outcome(result: Result) -> str:
    assert result.objective is not None
    money = money_of(result.network)
    if money.earns:
        outcome = "profit" if result.objective <= 0 else "loss"
        return f"makes a {outcome} of {amount(abs(result.objective), money.currency)}{money.basis}"
    if not money.is_net:
        return f"costs {money.of(result.objective)}{money.basis}"
    return f"has a net cost of {money.of(result.objective)}{money.basis}: {_net_cost(result)}"


def _net_cost(result: Result) -> str:
    return (
        f"costs of {amount(result.total_cost or 0)} less a revenue of {amount(result.revenue or 0)} from the "
        f"{percent(priced_share(result.network))} of demand that has a price"
    )


def _money_headline(result: Result) -> Headline:
    assert result.objective is not None
    money, meaning = money_of(result.network), "All costs, over all periods."
    if money.earns:
        meaning = f"Revenue {amount(result.revenue or 0)} less costs {amount(result.total_cost or 0)}."
    elif money.is_net:
        meaning = f"{capitalised(_net_cost(result))}. To see a profit, give all demand a price."
    if money.is_discounted:
        meaning += f" Later periods are discounted at {percent(result.network.discount_rate)} a year."
    return Headline(money.label, money.of(result.objective), meaning)


def _gap_headline(gap: float | None) -> Headline:
    label = "Gap to the best possible"
    if gap is None:
        return Headline(label, "unknown", "No limit was proven on how much better another plan can be.")
    meaning = "The most by which any other plan can be better. This is proven, not estimated."
    return Headline(label, gap_percent(gap), meaning)


def headlines(result: Result) -> list[Headline]:
    network, net = result.network, arrays_of(result.network)
    opened = standing(result).any(axis=1)
    wanted, unmet = result.deliveries[["wanted", "unmet"]].sum()
    returned, left = result.collections[["returned", "uncollected"]].sum()
    unit = unit_of(result) or "units"
    counted = "" if measure_of(result) == UNITS else f", in {unit}"
    late = ", some of it late" if result.deliveries["backordered"].sum() > 1e-7 * wanted else ""
    tally = f" Of all sites: {decisions_tally(result)}." if has_sites_today(result) else ""
    counts_co2 = net.arcs.co2.any() or net.operations.co2.any()
    return [
        _money_headline(result),
        *([] if result.as_run else [_gap_headline(result.gap)]),
        Headline("Sites open", f"{opened.sum():,} of {len(opened):,}", f"Open in at least one period.{tally}"),
        Headline(
            f"Demand served{counted}",
            percent(1 - unmet / wanted) if wanted else "no demand",
            f"{amount(wanted - unmet)} of {amount(wanted, unit)}{late}.",
        ),
        Headline(
            f"Returns collected{counted}",
            percent(max(1 - left / returned, 0)) if returned else "no returns",
            returns_sentence(fate_of_returns(result), unit),
        ),
        Headline(
            "CO2",
            amount(result.co2 or 0, network.co2_unit) if counts_co2 else "none counted",
            f"Of lanes and operations, over all periods, in {network.co2_unit or 'the unit of your co2 columns'}.",
        ),
    ]
