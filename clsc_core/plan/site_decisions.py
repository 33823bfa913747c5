"""What a plan does with each site: one that is there today is kept or closed, and a candidate is opened or not."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.minimums import has_minimums
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.site_options import has_options
from clsc_core.network.network import arrays_of
from clsc_core.plan.options_run import span_in_words
from clsc_core.plan.result import Result
from clsc_core.wording import capitalised, listing

KEPT, OPENED, CLOSED, NOT_OPENED = "kept", "opened", "closed", "not opened"
IDLE = "kept but not used"
DECISIONS = (KEPT, OPENED, CLOSED, IDLE, NOT_OPENED)


def has_sites_today(result: Result) -> bool:
    """Without any, every open site is opened, and saying so tells nothing."""
    return bool(arrays_of(result.network).sites.open_before.any())


def _free_to_keep(net: Resolved) -> Flags:
    """Today's sites that cost nothing to keep or to close, and need do no work."""
    sites, options = net.sites, net.options
    is_free = (options.fixed_cost == 0) & (options.is_current | (options.opening_cost == 0))
    can_run_free = ~has_options(net)
    can_run_free[options.site[is_free & options.is_allowed.all(axis=1)]] = True
    has_cost = ((sites.fixed_cost != 0) | (sites.closing_cost != 0)).any(axis=1)
    return sites.open_before & can_run_free & ~has_cost & ~has_minimums(net)


def with_idle_kept(net: Resolved, is_open: Flags, periods: Sequence[int] | None = None) -> Flags:
    """By site and period. A solver may leave a site shut where neither cost nor rule asks it: that closes nothing."""
    sites, groups = net.sites, net.groups
    shown = slice(None) if periods is None else list(periods)
    may_stay = ~np.logical_or.accumulate(sites.must_close, axis=1)[:, shown]
    idle = _free_to_keep(net)[:, None] & may_stay & ~is_open
    if not idle.any():
        return is_open
    members = np.vstack([sites.role == np.arange(len(sites.max_open))[:, None], groups.sites])
    is_crowded = members.astype(int) @ (is_open | idle) > np.vstack([sites.max_open, groups.max_open])[:, shown]
    idle &= ~(members.T @ is_crowded)
    needed = sites.needs[:, shown]
    while (stranded := idle & (needed >= 0) & ~np.take_along_axis(is_open | idle, needed.clip(0), 0)).any():
        idle &= ~stranded
    return is_open | idle


def in_words(is_open: Flags, was_open: Flags) -> np.ndarray:
    """`was_open` is whether the site has been open before, which tells a closed site from one that is not opened."""
    return np.where(is_open, np.where(was_open, KEPT, OPENED), np.where(was_open, CLOSED, NOT_OPENED))


def standing(result: Result) -> pd.DataFrame:
    """Whether each site is there in each of the result's periods."""
    net, rows = arrays_of(result.network), result.sites
    shown = set(rows["period"])
    places = [place for place, name in enumerate(net.period_names) if name in shown]
    periods = pd.Index([net.period_names[place] for place in places], name="period")
    names = pd.Index(net.site_names, name="site")
    is_open = np.zeros((len(names), len(periods)), bool)
    is_open[names.get_indexer(rows["site"]), periods.get_indexer(rows["period"])] = rows["open"]
    return pd.DataFrame(with_idle_kept(net, is_open, places), names, periods)[~net.sites.is_customer]


def is_there_today(result: Result) -> pd.Series:
    sites = (net := arrays_of(result.network)).sites
    return pd.Series(sites.open_before, list(net.site_names))[~sites.is_customer]


def decisions_by_period(result: Result) -> pd.DataFrame:
    stands = standing(result)
    cells, today = stands.to_numpy(bool), is_there_today(result).to_numpy()[:, None]
    has_gone = ~cells & np.logical_or.accumulate(cells, axis=1)
    return pd.DataFrame(in_words(cells, today | has_gone), stands.index, stands.columns)


def site_decisions(result: Result) -> pd.DataFrame:
    """By site: `role`, `decision`, `is_ever_open`, and `when`, which is empty unless that depends on the period."""
    net, stands = arrays_of(result.network), standing(result)
    cells, today = stands.to_numpy(bool), is_there_today(result).to_numpy()
    facilities, is_ever_open = ~net.sites.is_customer, cells.any(axis=1)
    # One of today's is kept if it is still there at the end.
    decision = in_words(np.where(today, cells[:, -1:].any(axis=1), is_ever_open), today).astype(object)
    busy = [result.sites["site"][result.sites["throughput"] > 0], result.stock["site"], result.flows["origin"]]
    is_busy = stands.index.isin(pd.concat(busy).unique())
    decision[(decision == KEPT) & _free_to_keep(net)[facilities] & ~is_busy] = IDLE
    table = pd.DataFrame({"decision": decision, "is_ever_open": is_ever_open, "when": ""}, stands.index)
    for row in np.flatnonzero(is_ever_open & ~cells.all(axis=1)):
        table.loc[stands.index[row], "when"] = _when(cells[row], list(stands), today[row])
    return table.assign(role=np.array(net.role_names)[net.sites.role[facilities]])


def idle_sites(result: Result) -> list[str]:
    decisions = site_decisions(result)
    return list(decisions.index[decisions["decision"] == IDLE])


def _when(is_open: Flags, periods: list[str], is_there_today: bool) -> str:
    spans: dict[bool, list[list[str]]] = {True: [], False: []}
    for state, run in groupby(zip(is_open, periods, strict=True), lambda cell: bool(cell[0])):
        spans[state].append([period for _, period in run])
    changes_once = len(spans[True]) == len(spans[False]) == 1
    if changes_once and is_open[0] == is_there_today:
        return f"from {span_in_words(spans[not is_there_today][0][:1])}"
    is_kept = is_there_today and bool(is_open[-1])
    named = listing([span_in_words(span) for span in spans[not is_kept]])
    return f"but closed in {named}" if is_kept else f"open only in {named}"


def _with_when(names: pd.Series, decisions: pd.DataFrame) -> pd.Series:
    """Such as "Lyon (from 2028)"."""
    return names.where(decisions["when"] == "", names + " (" + decisions["when"] + ")")


def decision_texts(result: Result) -> pd.Series:
    """By site, such as "kept" or "closed (from 2028)"."""
    decisions = site_decisions(result)
    return _with_when(decisions["decision"], decisions)


def sites_by_decision(result: Result, among: Sequence[str] | None = None) -> dict[str, pd.DataFrame]:
    """The rows of `site_decisions` for each decision that is taken, with a `text` that names the site and says when."""
    decisions = site_decisions(result).loc[slice(None) if among is None else list(among)]
    decisions["text"] = _with_when(decisions.index.to_series(), decisions)
    return {each: rows for each in DECISIONS if len(rows := decisions[decisions["decision"] == each])}


def decisions_sentence(
    result: Result, most: int = 8, among: Sequence[str] | None = None, with_unopened: bool = True
) -> str:
    return " ".join(
        f"{capitalised(decision)}: {listing(list(rows['text']), most)}."
        for decision, rows in sites_by_decision(result, among).items()
        if with_unopened or decision != NOT_OPENED
    )


def decisions_tally(result: Result) -> str:
    return ", ".join(f"{len(rows):,} {decision}" for decision, rows in sites_by_decision(result).items())
