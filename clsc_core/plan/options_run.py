"""Which option each site runs, in words."""

from itertools import groupby

import pandas as pd

from clsc_core.network.network import arrays_of
from clsc_core.plan.result import Result
from clsc_core.wording import listing


def span_in_words(periods: list[str]) -> str:
    first, *later = periods
    noun = ("periods " if later else "period ") if first.isdigit() and len(first) < 4 else ""
    return f"{noun}{first} to {later[-1]}" if later else f"{noun}{first}"


def options_by_site(result: Result) -> pd.Series:
    """Such as "small", or "small (2030 to 2031), large (2032)" if it changes. Sites with none are left out."""
    texts = {}
    has_option = result.sites["site"].isin(result.sites["site"][result.sites["option"] != ""])
    for site, rows in result.sites[has_option].groupby("site", sort=False):
        spans = []
        for option, run in groupby(zip(rows["option"], rows["period"], strict=True), lambda cells: cells[0]):
            if option:
                spans.append((option, span_in_words([period for _, period in run])))
        changes = len({option for option, _ in spans}) > 1
        texts[site] = ", ".join(f"{option} ({when})" for option, when in spans) if changes else spans[0][0]
    return pd.Series(texts, dtype="str")


def options_sentence(result: Result, most: int = 6) -> str:
    """Sites that run the same are named together. Empty if no site runs an option."""
    options = options_by_site(result)
    runs = [f"{listing(list(sites.index), most)}: {text}" for text, sites in options.groupby(options, sort=False)]
    more = "; others are not listed" if len(runs) > most else ""
    return f"Options at {'; at '.join(runs[:most])}{more}." if runs else ""


def resized_since_today(result: Result) -> list[str]:
    """The sites that are open today, and at some time run another option than today's."""
    net = arrays_of(result.network)
    options = net.options
    today = {net.site_names[options.site[each]]: options.name[each] for each in options.is_current.nonzero()[0]}
    rows = result.sites[result.sites["site"].isin(today) & (result.sites["option"] != "")]
    return list(dict.fromkeys(site for site, option in rows[["site", "option"]].to_numpy() if option != today[site]))


def option_changes_sentence(result: Result) -> str:
    """Empty if no site changes its option from one period to another."""
    counts = result.sites[result.sites["option"] != ""].groupby("site", sort=False)["option"].nunique()
    changing = list(counts.index[counts > 1])
    return f"The option changes at {listing(changing, 8)}." if changing else ""
