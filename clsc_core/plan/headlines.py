"""A result in a planner's words, for the terminal and the dashboard alike."""

from dataclasses import dataclass

from clsc_core.plan.progress import Progress
from clsc_core.plan.result import Result
from clsc_core.wording import amount, count, gap_percent, percent


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    meaning: str


def money_headline(objective: float, has_revenue: bool, currency: str) -> tuple[str, str]:
    """The objective's name and amount. With revenue it is a profit, so its sign turns."""
    return ("Profit", amount(-objective, currency)) if has_revenue else ("Total cost", amount(objective, currency))


def gap_sentence(progress: Progress, has_revenue: bool) -> str:
    if progress.gap is None:
        return "How far it is from the best possible is not known."
    if progress.gap == 0:
        return "It is proven that no plan is better."
    margin = gap_percent(max(progress.gap, 1e-4))
    return (
        f"No plan can be more than {margin} better." if has_revenue else f"No plan can be more than {margin} cheaper."
    )


def plan_sentence(result: Result) -> str:
    assert result.objective is not None
    opened = result.sites.groupby("site")["open"].any()
    earns = bool(result.revenue)
    money = amount(abs(result.objective) if earns else result.objective, result.network.currency)
    outcome = f"costs {money}" if not earns else f"makes a {'profit' if result.objective <= 0 else 'loss'} of {money}"
    proof = gap_sentence(Progress(result.seconds, result.objective, result.bound), earns)
    return f"This plan uses {opened.sum():,} of {count(len(opened), 'site')} and {outcome}. {proof}"


def headlines(result: Result) -> list[Headline]:
    assert result.objective is not None
    network = result.network
    opened = result.sites.groupby("site")["open"].any()
    wanted, unmet = result.deliveries[["wanted", "unmet"]].sum()
    returned, left = result.collections[["returned", "uncollected"]].sum()
    unit = network.unit or "units"
    return [
        Headline(
            *money_headline(result.objective, bool(result.revenue), network.currency),
            f"Revenue {amount(result.revenue)} less costs {amount(result.total_cost or 0)}."
            if result.revenue
            else "All costs, over all periods.",
        ),
        Headline(
            "Gap to the best possible",
            "unknown" if result.gap is None else gap_percent(result.gap),
            "The most by which any other plan can be better. This is proven, not estimated.",
        ),
        Headline("Sites open", f"{opened.sum():,} of {len(opened):,}", "Open in at least one period."),
        Headline(
            "Demand served",
            percent(1 - unmet / wanted) if wanted else "no demand",
            f"{amount(wanted - unmet)} of {amount(wanted, unit)}.",
        ),
        Headline(
            "Returns collected",
            percent(max(1 - left / returned, 0)) if returned else "no returns",
            f"{amount(returned - left)} of {amount(returned, unit)}.",
        ),
        Headline(
            "CO2",
            amount(result.co2 or 0) if len(result.emissions) else "none counted",
            "Of lanes and operations, over all periods, in the unit of your co2 columns.",
        ),
    ]
