"""The table of sites, with their rent and capacity, and the quotes as their options."""

from itertools import islice, product

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account, Blank
from clsc_core.importing.model.draft import NetworkDraft
from clsc_core.importing.model.naming import WAREHOUSE
from clsc_core.importing.records.lines import POSITION, RETURN
from clsc_core.importing.records.lists import PLACE
from clsc_core.importing.sources.source import id_key
from clsc_core.wording import amount, listing

TOPIC = "Sites"
AS_TODAY = "as today"
_MOST_COMBINATIONS = 50_000
_BOOKS_TOLERANCE = 0.002


def add_sites(draft: NetworkDraft, quotes: pd.DataFrame, booked_rent: float, account: Account) -> None:
    sites, years = draft.sites.copy(), draft.calendar.years
    is_warehouse = sites["role"] == WAREHOUSE
    _offer_stated_rents(sites, account)
    _check_capacities(draft, sites, account)
    if len(quotes) and is_warehouse.any():
        _add_options(draft, sites, quotes, booked_rent, account)
    else:
        _ask_for_rent(draft, sites, booked_rent, account)
    counts_some = sites["capacity"].notna() | sites["handling"].notna() | (is_warehouse & (len(quotes) > 0))
    measure = sites["measure"].where(counts_some & (sites["measure"] != "units"))
    for each in measure.dropna().unique():
        draft.catalogue.counts(each)
    cells = {"site": sites["name"], "fixed_cost": sites["rent"] * years, "capacity": sites["capacity"] * years}
    kept = sites[["role", "status", *POSITION, *PLACE, "found_for"]]
    draft.add("sites", kept.assign(**cells, unit_cost=sites["handling"], measure=measure))
    if len(draft.calendar.names) > 1:
        dearest = np.nansum([sites["rent"].max(), quotes["rent"].max()])
        _hold_over_periods(draft, dearest, account)


def _offer_stated_rents(sites: pd.DataFrame, account: Account) -> None:
    stated = sites[sites["rent"].notna()]
    if len(stated):
        blanks = [_rent_blank(name, rent, account) for name, rent in zip(stated["name"], stated["rent"], strict=True)]
        sites.loc[stated.index, "rent"] = [blank.number for blank in blanks]
        text = "A rent or a capacity in the site list is a year's, unless its header says otherwise."
        account.assume(TOPIC, text, *blanks)


def _rent_blank(name: str, usual: float, account: Account) -> Blank:
    return account.number(f"rent/{name}", f"{name}, rent a year", usual)


def _hold_over_periods(draft: NetworkDraft, rent: float, account: Account) -> None:
    """A change that costs the rent of all periods never pays, so no plan shuts a site for its quiet months."""
    ways = ("for all periods", "period by period")
    blank = account.choice("site decisions", "A site is kept or closed", ways, ways[0])
    text = f"A site is kept or closed {blank.text}."
    if blank.text == ways[0] and rent > 0:
        cost = np.ceil(1.01 * rent * draft.calendar.years * len(draft.calendar.names))
        draft.add(
            "sites", pd.DataFrame({"period": draft.calendar.names[1:], "opening_cost": cost, "closing_cost": cost})
        )
        text += " To that end, opening or closing after the first costs more than all its rent."
    account.assume(TOPIC, text, blank)


def _check_capacities(draft: NetworkDraft, sites: pd.DataFrame, account: Account) -> None:
    """Capacities that together cannot hold today's volume are not what they seem, and would leave no plan."""
    limited = sites[sites["capacity"].notna() & (sites["status"] == "existing")]
    for (measure, role), own in limited.groupby(["measure", "role"]):
        needed = _peak_throughput(draft, measure)[own.index]
        if own["capacity"].sum() >= needed.sum():
            continue
        total = (
            f"{amount(own['capacity'].sum(), measure)} in all, but today's volume takes {amount(needed.sum())} a year"
        )
        text = f"The capacities of {listing(list(own['name']), 3)} are {total}."
        if own["is_timed"].any():
            ways = ("raised to what each handled", "kept, though no plan can meet them")
            blank = account.choice(f"capacities/{role}/{measure}", "They are", ways, ways[0])
            if blank.text == ways[0]:
                sites.loc[own.index, "capacity"] = np.maximum(own["capacity"], np.ceil(needed))
            account.lack("Capacity", f"{text} They are {blank.text}.", blank)
        else:
            turns = account.number(f"turns/{role}/{measure}", "Stock turns a year", lowest=1e-9)
            sites.loc[(sites["role"] == role) & (sites["measure"] == measure), "capacity"] *= turns.number
            account.lack(
                "Capacity", f"{text} They are taken as storage, and limit nothing until you give the turns.", turns
            )


def _ask_for_rent(draft: NetworkDraft, sites: pd.DataFrame, booked: float, account: Account) -> None:
    is_warehouse = sites["role"] == WAREHOUSE
    bare = sites[is_warehouse & sites["rent"].isna() & (sites["status"] != "closed")]
    if bare.empty:
        return
    rest, existing = booked - sites["rent"][is_warehouse].sum(), bare["status"] == "existing"
    usual = np.where(existing, rest / max(existing.sum(), 1), np.nan) if rest > 0 else np.full(len(bare), np.nan)
    blanks = [_rent_blank(name, each, account) for name, each in zip(bare["name"], usual, strict=True)]
    sites.loc[bare.index, "rent"] = [blank.number for blank in blanks]
    then = (
        f"they share the books' {amount(rest)} equally"
        if rest > 0
        else "a site costs nothing, and closing one saves nothing"
    )
    text = f"The files give no rent for {listing(list(bare['name']))}."
    text += "" if all(blank.is_answered for blank in blanks) else f" Until you give it, {then}."
    account.lack("Rent", text, *blanks)


def _peak_throughput(draft: NetworkDraft, measure: str) -> np.ndarray:
    """By site, at a year's rate."""
    flows = draft.flows[(draft.flows["start"] >= 0) | (draft.flows["kind"] != RETURN)]
    size = flows["units"] * draft.catalogue.counts(measure)[flows["item"]]
    peaks = size.groupby([flows["start"], flows["period"]]).sum().groupby("start").max()
    # What left from nobody knows where is shared among today's warehouses.
    shares = ((draft.sites["role"] == WAREHOUSE) & (draft.sites["status"] == "existing")).to_numpy()
    unknown = peaks.get(-1, 0) * shares / max(shares.sum(), 1)
    return (peaks.reindex(draft.sites.index, fill_value=0).to_numpy() + unknown) / draft.calendar.years


def _add_options(
    draft: NetworkDraft, sites: pd.DataFrame, quotes: pd.DataFrame, booked: float, account: Account
) -> None:
    measure, years = quotes["measure"].iloc[0], draft.calendar.years
    quotes = quotes[quotes["measure"] == measure].sort_values("capacity", kind="stable")
    warehouses = sites[sites["role"] == WAREHOUSE]
    needed = _peak_throughput(draft, measure)
    general = quotes[quotes["site"] == ""].drop_duplicates("option")
    offers = {}
    for at, site in warehouses.iterrows():
        own = quotes[
            (quotes["site"] != "")
            & quotes["site"].map(id_key).isin([id_key(site[name]) for name in ("site", "name", "city")])
        ]
        offers[at] = pd.concat([own, general]).drop_duplicates("option").sort_values("capacity", kind="stable")
        if site["measure"] != measure and site["capacity"] > 0:
            factor = draft.ratio(measure) / draft.ratio(site["measure"])
            sites.loc[at, ["capacity", "handling"]] = site["capacity"] * factor, site["handling"] / factor
    sites.loc[warehouses.index, "measure"] = measure
    existing = warehouses[(warehouses["status"] == "existing") & np.array([len(each) > 0 for each in offers.values()])]
    unknown = existing[existing["rent"].isna()]
    fitting = {
        at: offers[at][offers[at]["capacity"] >= min(needed[at], offers[at]["capacity"].max())] for at in existing.index
    }
    by_books = _matching_books([fitting[at] for at in unknown.index], booked - existing["rent"].sum())
    blanks: list[Blank] = []
    rows = [general.assign(site=WAREHOUSE)]
    rows += [own[own["site"] != ""].assign(site=sites["name"][at]) for at, own in offers.items()]
    for at, site in sites.loc[existing.index].iterrows():
        least = fitting[at].iloc[0]
        if at in unknown.index:
            usual = by_books[len(blanks)] if by_books else least["option"]
            label = f"{site['name']} ({amount(round(needed[at]), measure)} a year)"
            blanks.append(account.choice(f"size/{site['name']}", label, list(offers[at]["option"]), usual))
            today = {"option": blanks[-1].text}
            if needed[at] > offers[at]["capacity"].max() and not blanks[-1].is_answered:
                today["capacity"] = np.ceil(needed[at])
        else:
            capacity = site["capacity"] if site["capacity"] > 0 else max(least["capacity"], np.ceil(needed[at]))
            handling = site["handling"] if site["handling"] >= 0 else least["handling"]
            today = {"option": AS_TODAY, "capacity": capacity, "rent": site["rent"], "handling": handling}
            sites.loc[at, ["rent", "capacity", "handling"]] = np.nan
        rows.append(pd.DataFrame([today | {"site": site["name"], "current": "yes"}]))
    options = (
        pd.concat([each for each in rows if len(each)]).groupby(["site", "option"], sort=False, as_index=False).last()
    )
    draft.add(
        "options",
        options.assign(
            capacity=options["capacity"] * years, fixed_cost=options["rent"] * years, unit_cost=options["handling"]
        ),
    )
    one_off = (
        " A change of size pays its one-off cost in full within these periods."
        if quotes["opening_cost"].notna().any()
        else ""
    )
    account.assume(
        TOPIC, f"A warehouse may have any of the quoted sizes: {listing(list(quotes['option'].unique()))}.{one_off}"
    )
    if blanks:
        how = (
            f"These sizes hold today's volume, and their rents add up to the books' {amount(booked)}."
            if by_books
            else "Each is taken as the smallest that holds today's volume."
        )
        how = "" if any(blank.is_answered for blank in blanks) else f" {how}"
        account.lack(
            "Rent", f"The files do not say which size, and so which rent, each warehouse has today.{how}", *blanks
        )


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
