"""Quotes as the warehouses' options, and the size that each has today."""

from itertools import islice, product

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account, Blank
from clsc_core.importing.model.draft import NetworkDraft
from clsc_core.importing.model.naming import WAREHOUSE
from clsc_core.importing.records.lines import RETURN
from clsc_core.importing.sources.source import id_key
from clsc_core.wording import amount, listing

AS_TODAY = "as today"
_MOST_COMBINATIONS = 50_000
_BOOKS_TOLERANCE = 0.002


def peak_throughput(draft: NetworkDraft, measure: str) -> np.ndarray:
    """By site, at a year's rate."""
    flows = draft.flows[(draft.flows["start"] >= 0) | (draft.flows["kind"] != RETURN)]
    size = flows["units"] * draft.catalogue.counts(measure)[flows["item"]]
    peaks = size.groupby([flows["start"], flows["period"]]).sum().groupby("start").max()
    # What left from nobody knows where is shared among today's warehouses.
    shares = ((draft.sites["role"] == WAREHOUSE) & (draft.sites["status"] == "existing")).to_numpy()
    unknown = peaks.get(-1, 0) * shares / max(shares.sum(), 1)
    return (peaks.reindex(draft.sites.index, fill_value=0).to_numpy() + unknown) / draft.calendar.years


def add_options(
    draft: NetworkDraft, sites: pd.DataFrame, quotes: pd.DataFrame, booked: float, account: Account
) -> None:
    measure, years = quotes["measure"].iloc[0], draft.calendar.years
    quotes = quotes[quotes["measure"] == measure].sort_values("capacity", kind="stable")
    offers = {}
    for at, site in sites[sites["role"] == WAREHOUSE].iterrows():
        keys = ["", *(id_key(site[name]) for name in ("site", "name", "city"))]
        own = quotes[quotes["site"].map(id_key).isin(keys)]
        # A quote for the site itself goes before a general one of that name.
        offers[at] = own.sort_values("site").drop_duplicates("option", keep="last").sort_values("capacity")
        if site["measure"] != measure:
            factor = draft.ratio(measure) / draft.ratio(site["measure"]) if site[["capacity", "handling"]].any() else 1
            sites.loc[at, ["capacity", "handling", "measure"]] = (
                site["capacity"] * factor,
                site["handling"] / factor,
                measure,
            )
    rows = [quotes[quotes["site"] == ""].assign(site=WAREHOUSE)]
    rows += [own[own["site"] != ""].assign(site=sites["name"][at]) for at, own in offers.items()]
    rows.append(_todays_sizes(sites, offers, peak_throughput(draft, measure), booked, account))
    options = (
        pd.concat(each for each in rows if len(each)).groupby(["site", "option"], sort=False, as_index=False).last()
    )
    costs = {"capacity": options["capacity"] * years, "fixed_cost": options["rent"] * years}
    draft.add("options", options.assign(**costs, unit_cost=options["handling"]))
    text = f"A warehouse may have any of the quoted sizes: {listing(list(quotes['option'].unique()))}."
    if quotes["opening_cost"].notna().any():
        text += " A change of size pays its one-off cost in full within these periods."
    account.assume("Sites", text)


def _todays_sizes(
    sites: pd.DataFrame, offers: dict[int, pd.DataFrame], needed: np.ndarray, booked: float, account: Account
) -> pd.DataFrame:
    """The `current` rows. A site with a rent of its own gets that as one more option."""
    existing = sites.loc[[at for at, own in offers.items() if len(own) and sites["status"][at] == "existing"]]
    fitting = {
        at: offers[at][offers[at]["capacity"] >= min(needed[at], offers[at]["capacity"].max())] for at in existing.index
    }
    unknown = existing.index[existing["rent"].isna()]
    by_books = _matching_books([fitting[at] for at in unknown], booked - existing["rent"].sum())
    blanks: list[Blank] = []
    rows = []
    for at, site in existing.iterrows():
        least = fitting[at].iloc[0]
        if at in unknown:
            usual = by_books[len(blanks)] if by_books else least["option"]
            label = f"{site['name']} ({amount(round(needed[at]), site['measure'])} a year)"
            blanks.append(account.choice(f"size/{site['name']}", label, list(offers[at]["option"]), usual))
            today = {"option": blanks[-1].text}
            if needed[at] > least["capacity"] and blanks[-1].text == least["option"]:
                today["capacity"] = np.ceil(needed[at])
        else:
            capacity = site["capacity"] if site["capacity"] > 0 else max(least["capacity"], np.ceil(needed[at]))
            handling = site["handling"] if site["handling"] >= 0 else least["handling"]
            today = {"option": AS_TODAY, "capacity": capacity, "rent": site["rent"], "handling": handling}
            sites.loc[at, ["rent", "capacity", "handling"]] = np.nan
        rows.append(today | {"site": site["name"], "current": "yes"})
    if blanks:
        text = "The files do not say which size, and so which rent, each warehouse has today."
        if by_books and not any(blank.is_answered for blank in blanks):
            text += f" These sizes hold today's volume, and their rents add up to the books' {amount(booked)}."
        elif not by_books:
            text += " Unless you say, each is the smallest that holds its volume, or the largest, stretched to hold it."
        account.lack("Rent", text, *blanks)
    return pd.DataFrame(rows)


def _matching_books(fitting: list[pd.DataFrame], booked: float) -> list[str]:
    """The sizes whose rents add up to the books', if only one choice does."""
    if not booked > 0:
        return []
    choices = product(*(list(zip(each["option"], each["rent"], strict=True)) for each in fitting))
    found = [
        each
        for each in islice(choices, _MOST_COMBINATIONS)
        if abs(sum(rent for _, rent in each) - booked) <= _BOOKS_TOLERANCE * booked
    ]
    return [option for option, _ in found[0]] if len(found) == 1 else []
