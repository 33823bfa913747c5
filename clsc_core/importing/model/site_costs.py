"""The table of sites, with their rent and capacity."""

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account, Blank
from clsc_core.importing.model.draft import NetworkDraft
from clsc_core.importing.model.naming import WAREHOUSE
from clsc_core.importing.model.sizes import add_options, peak_throughput
from clsc_core.importing.records.lines import POSITION
from clsc_core.importing.records.lists import PLACE
from clsc_core.wording import amount, listing

TOPIC = "Sites"


def add_sites(draft: NetworkDraft, quotes: pd.DataFrame, booked_rent: float, account: Account) -> None:
    sites, years = draft.sites.copy(), draft.calendar.years
    is_warehouse = sites["role"] == WAREHOUSE
    _offer_stated_rents(sites, account)
    _check_capacities(draft, sites, account)
    if len(quotes) and is_warehouse.any():
        add_options(draft, sites, quotes, booked_rent, account)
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
        needed = peak_throughput(draft, measure)[own.index]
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
