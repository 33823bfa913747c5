"""The sentences of a sweep."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import pandas as pd

from clsc_core.network.data.resolved import Resolved
from clsc_core.network.scenarios.places import sites_meant
from clsc_core.plan.money import Money
from clsc_core.plan.ties import highest, lowest
from clsc_core.studies.framework.axes import COUNT, Axis
from clsc_core.studies.framework.kind import joined
from clsc_core.studies.framework.points import Record, options_run
from clsc_core.wording import count, listing, told_apart

_MOST_TURNS, _MOST_NAMES = 3, 6


def range_sentence(net: Resolved, money: Money, axes: Sequence[Axis], planned: Sequence[Record], points: int) -> str:
    objectives = pd.Series([each.objective for each in planned])
    best = [planned[place] for place in lowest(objectives)]
    worst = [planned[place] for place in highest(objectives)]
    is_of_counts = axes[0].name == COUNT and len(axes) == 1
    if len(best) == len(planned) and not (is_of_counts and len(best) == 1 < points):
        if len(best) == 1:
            where = best[0].point.label
        else:
            where = "every point" if len(planned) == points else "every point with a plan"
        return f"The {money.noun} is {money.of(best[0].objective)} at {where}."
    if is_of_counts:
        *fewer, most = (int(each.point.facts[COUNT]) for each in best)
        number = " or ".join([*map(str, fewer), axes[0].sites_counted(most)])
        lead = "The best" if all(each.status == "optimal" for each in planned) else "The best found"
        is_counted = dict(zip(net.site_names, sites_meant(net, axes[0].where["site"]), strict=True))
        chosen = listing([site for site in best[0].sites if is_counted[site]], 2 * _MOST_NAMES)
        chosen = f": {chosen}" if chosen and not fewer else f". The {fewer[0]}: {chosen}" if chosen else ""
        return f"{lead} is {number}, at a {money.noun} of {money.of(best[0].objective)}{chosen}."

    def where_of(tied: Sequence[Record]) -> str:
        others = f", and {count(len(tied) - 1, 'other point')}" if len(tied) > 1 else ""
        return f"({tied[0].point.label}{others})"

    low, high = (worst, best) if money.earns else (best, worst)
    least, greatest = told_apart(money.sign * low[0].objective, money.sign * high[0].objective, money.currency)
    least = f"{least} {money.currency}".rstrip()
    return f"The {money.noun} runs from {least} {where_of(low)} to {greatest} {where_of(high)}."


def _with_changing_options(planned: Sequence[Record]) -> list[str]:
    """The sites that run different options, in the same period, at different points."""
    first: dict[tuple[str, str], str] = {}
    sites = set()
    for record in planned:
        for site, periods in record.sites.items():
            if any(first.setdefault((site, when), option) != option for when, option in options_run(periods).items()):
                sites.add(site)
    return sorted(sites)


def design_sentence(
    axes: Sequence[Axis], planned: Sequence[Record], designs: Mapping[str, str], sites: pd.DataFrame
) -> str:
    number = len(set(designs.values()))
    always, sometimes = (list(sites["site"][sites["open"] == each]) for each in ("always", "sometimes"))
    if number == 1:
        named = f": {listing(always, _MOST_NAMES)}" if always else ""
        lead = "The same sites are best wherever there is a plan" if len(planned) > 1 else "Its sites are"
        return f"{lead}{named}." if named or len(planned) > 1 else ""
    tally = [
        f"Open {how_often}: {listing(names, _MOST_NAMES)}."
        for how_often, names in (("always", always), ("sometimes", sometimes))
        if names
    ]
    if resized := _with_changing_options(planned):
        tally.append(f"The best option changes at {listing(resized)}.")
    turns = [(one, other) for one, other in pairwise(planned) if designs[one.point.key] != designs[other.point.key]]
    if len(axes) > 1 or len(turns) > _MOST_TURNS or axes[0].name == COUNT:
        return joined(f"{number} different designs are best.", *tally)
    (axis,) = axes
    intervals = []
    for one, other in turns:
        before, after = (axis.step_text(each.point.facts[axis.column]) for each in (one, other))
        gained, lost = (
            [each for each in sometimes if each in new.sites and each not in old.sites]
            for old, new in ((one, other), (other, one))
        )
        swap = "; ".join(
            f"{word} {listing(names, 3)}" for word, names in (("with", gained), ("without", lost)) if names
        )
        intervals.append(f"between {before} and {after}{f' (then {swap})' if swap else ''}")
    return joined(f"The best design changes {listing(intervals)}.", *tally)
