"""The sentences of the stress test. Those on samples and lost sites are about its first design."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.ties import highest, lowest
from clsc_core.studies.framework.kind import Setup, joined, matter_most, same, unlike_service
from clsc_core.studies.framework.points import Record
from clsc_core.studies.framework.rules import must_hold, rule_names, the_rules
from clsc_core.wording import count, listing, percent, rounded, told_apart

# With fewer samples, the best and the worst 5% are not even one.
_ENOUGH_FOR_PERCENTILES = 20
_ROUNDING = 1e-6
_MOST_CASES_NAMED = 3


def samples_sentence(setup: Setup, designs: pd.DataFrame, samples: pd.DataFrame) -> str:
    money, first = setup.money, designs.iloc[0]
    own = samples["objective"][samples["design"] == first["design"]]
    whose = f' of "{first["design"]}"' if len(designs) > 1 else ""
    sentence = f"Over {count(len(own), 'sample')} the mean {money.noun}{whose} is {money.of(first['mean'])}"
    if len(own) > 1:
        which, ends = "all", [own.min(), own.max()]
        if len(own) >= _ENOUGH_FOR_PERCENTILES:
            which, ends = "about nine in ten", [first["best_5_percent"], first["worst_5_percent"]]
        least, most = np.sort(money.sign * np.array(ends))
        low, high = told_apart(least, most, money.currency)
        sentence += f", and {which} lie between {low} and {high}"
    if not setup.net.demand.quantity.any():
        left = samples["returns_left"][samples["design"] == first["design"]]
        is_short = left > _ROUNDING
        outcome = f"Returns are left uncollected in {percent(is_short.mean())} of them" if is_short.any() else ""
        return f"{sentence}. {outcome or 'All returns are collected in them'}."
    is_firm = "firm_wanted" in samples
    if not first["share_short"]:
        return f"{sentence}. No {'firm order' if is_firm else 'demand'} is missed in them."
    short, missed = percent(first["share_short"]), percent(first["share_missed"])
    return f"{sentence}. {'Firm demand' if is_firm else 'Demand'} is missed in {short} of them, {missed} of it in all."


def rules_broken(net: Resolved, record: Record) -> list[str]:
    """The rules that must hold and that these routes miss. Only for those has the point been given a penalty."""
    allowed = {row.get("rule") for row in record.point.changes if row["table"] == "limits"}
    return [rule for rule in rule_names(net, must_hold(net)) if rule in allowed]


def broken_rules_sentence(setup: Setup, records: Sequence[Record]) -> str:
    """`records` are as for `losses_sentence`."""
    broken = {each.point.facts.get("lost_site", ""): rules_broken(setup.net, each) for each in records}
    anyway = broken.pop("", [])
    sites_of: dict[tuple[str, ...], list[str]] = {}
    for site in sorted(broken):
        if further := tuple(rule for rule in broken[site] if rule not in anyway):
            sites_of.setdefault(further, []).append(site)
    sentences = [f"Even with all its sites, the plan misses {the_rules(anyway)}."] if anyway else []
    if len(sites_of) > _MOST_CASES_NAMED:
        sites = sorted(site for each in sites_of.values() for site in each)
        return joined(*sentences, f"Without {_any_of(sites)}, a rule is missed. The table of lost sites says which.")
    for rules, sites in sites_of.items():
        sentences.append(f"Without {_any_of(sites)}, the routes miss {the_rules(rules)}.")
    return joined(*sentences)


def losses_sentence(setup: Setup, records: Sequence[Record]) -> str:
    """`records` are those of one design: with all its sites, and without each."""
    intact = next((each for each in records if "lost_site" not in each.point.facts), None)
    losses = {each.point.facts["lost_site"]: each for each in records if each is not intact}
    if intact is None or not intact.has_plan:
        return ""
    planned = {site: losses[site] for site in sorted(losses) if losses[site].has_plan}
    fatal = sorted(losses.keys() - planned.keys())
    blocked = f"No routes were found after the loss of {_any_of(fatal)}." if fatal else ""
    if not planned:
        return blocked
    sites = highest(pd.Series({site: each.objective for site, each in planned.items()}))
    worst = planned[sites[0]]
    unlike = unlike_service(setup, [intact, *planned.values()])
    if worst.objective < intact.objective or same(worst.objective, intact.objective):
        return joined(blocked, f"Losing any {'other' if fatal else 'one'} site costs nothing more.", unlike)
    lead = f"Of the other sites, {matter_most(sites)}" if fatal else matter_most(sites)
    cost = setup.money.difference(worst.objective, intact.objective)
    sentence = f"{lead}: losing {'it' if len(sites) == 1 else 'any one'} costs {cost}"
    unserved, uncollected = (
        _beyond(setup, intact.figures[name], [planned[site].figures[name] for site in sites])
        for name in ("demand_missed", "returns_left")
    )
    lacks = []
    if unserved:
        lacks.append(f"{unserved} of demand unserved")
    if uncollected:
        lacks.append(f"{uncollected} of returns uncollected")
    if lacks:
        sentence += f" and leaves {listing(lacks)}"
    return joined(blocked, f"{sentence}.", "" if unserved else unlike)


def _any_of(sites: Sequence[str]) -> str:
    return sites[0] if len(sites) == 1 else f"any one of {listing(sites)}"


def _beyond(setup: Setup, before: float, missed: Sequence[float]) -> str:
    """What the losses miss beyond what is missed with all the sites. Empty if that is nothing."""
    if max(missed) < before or same(max(missed), before):
        return ""
    words = rounded(max(missed) - before, setup.network.unit or "units")
    words = words if same(before, 0) else f"a further {words}"
    return words if same(min(missed), max(missed)) else f"up to {words}"


def designs_sentence(designs: pd.DataFrame) -> str:
    if len(designs) < 2:
        return ""
    named = designs.set_index("design").rename(lambda name: f'"{name}"')
    best, safest = lowest(named["mean"]), lowest(named["worst_5_percent"])
    lead = f"{best[0]} does best on average" if len(best) == 1 else f"{listing(best)} tie for the best on average"
    if best == safest:
        return f"{lead}, and in bad cases too."
    return f"{lead}, and {listing(safest)} {'does' if len(safest) == 1 else 'do'} best in bad cases."
