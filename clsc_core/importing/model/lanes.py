"""Lanes from every warehouse, each with the shipments that its customer has today."""

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.model.draft import NetworkDraft
from clsc_core.importing.model.naming import WAREHOUSE
from clsc_core.importing.model.pricing import AS_PAID, TOPIC
from clsc_core.importing.model.tariffs import Tariff
from clsc_core.importing.records.lines import DELIVERY, RETURN, TRANSFER
from clsc_core.tables.format import CUSTOMER
from clsc_core.wording import amount, count

KEPT, FREE = "keeps its mix", "takes the cheapest"
MIX_RULE = "Today's mix of modes"
_MOST_RULES = 1500


def usual_shipments(legs: pd.DataFrame, keys: list[str], draft: NetworkDraft) -> pd.DataFrame:
    """For each of the keys and modes, the mean shipment in the mode's measure, and its price by distance."""
    tariffs = draft.pricing.tariffs
    sizes = [name for name in ("units", "kg", "m3", "pallets") if name in legs]
    found = legs.groupby([*keys, "named"], sort=False, as_index=False)[[*sizes, "shipments"]].sum()
    found["shipment_size"] = found["cost_per_km"] = np.nan
    for mode, own in found.groupby("named", sort=False):
        tariff = tariffs[mode]
        draft.use(mode, tariff)
        size = np.fmin(own[tariff.measure] / own["shipments"], tariff.load).map(lambda each: float(f"{each:.6g}"))
        found.loc[own.index, "shipment_size"] = size if len(tariff.rates) else np.nan
        found.loc[own.index, "cost_per_km"] = tariff.cost_per_km
    return found.rename(columns={"named": "mode"})[[*keys, "mode", "shipment_size", "cost_per_km"]]


def open_warehouses(draft: NetworkDraft) -> list[str]:
    sites = draft.sites[draft.sites["role"] == WAREHOUSE]
    return [WAREHOUSE] if draft.all_placed and len(sites) else list(sites["name"][sites["latitude"].notna()])


def add_lanes(draft: NetworkDraft, account: Account) -> None:
    """Of deliveries and transfers."""
    sites, legs = draft.sites, draft.pricing.legs
    legs = legs[legs["kind"] != RETURN]
    is_placed, is_warehouse = (
        np.append(each, False) for each in (sites["latitude"].notna(), sites["role"] == WAREHOUSE)
    )
    priced = legs[legs["named"] != AS_PAID]
    sold = priced[priced["kind"] == DELIVERY]
    usual = usual_shipments(sold, ["end"], draft)
    placed = usual[is_placed[usual["end"]]]
    for origin in open_warehouses(draft):
        draft.add("lanes", placed.assign(origin=origin, destination=draft.site_names(placed["end"]).to_numpy()))
    # What is not between a placed warehouse and a placed customer has only the lanes of today.
    others = sold[~(is_warehouse[sold["start"]] & is_placed[sold["start"]] & is_placed[sold["end"]])]
    known = others[others["start"] >= 0]
    add_pairs(draft, known.drop_duplicates(["start", "end", "named"]).merge(usual.rename(columns={"mode": "named"})))
    _add_for_unknown_origins(draft, others[others["start"] < 0])
    moved = priced[(priced["kind"] == TRANSFER) & (priced["start"] >= 0)]
    usual_moves = usual_shipments(moved, ["start"], draft)
    is_open = is_placed[moved["start"]] & is_placed[moved["end"]] & is_warehouse[moved["end"]]
    reaching = usual_moves[usual_moves["start"].isin(moved["start"][is_open])]
    for destination in open_warehouses(draft):
        draft.add(
            "lanes", reaching.assign(origin=draft.site_names(reaching["start"]).to_numpy(), destination=destination)
        )
    add_pairs(
        draft,
        moved[~is_open].drop_duplicates(["start", "end", "named"]).merge(usual_moves.rename(columns={"mode": "named"})),
    )
    add_as_paid(draft, legs[legs["named"] == AS_PAID])
    if len(sold):
        measure = draft.pricing.measure
        mean = amount(float(f"{sold[measure].sum() / sold['shipments'].sum():.3g}"), measure)
        text = f"Any warehouse may serve a customer, in shipments of the size that it gets today: {mean} on average."
        text += " A shipment is one document, or else what goes one way on one day."
        account.assume(TOPIC, text)
    _keep_mix(draft, account)


def add_pairs(draft: NetworkDraft, legs: pd.DataFrame, is_back: bool = False) -> None:
    """Lanes between the ends of these legs, with a distance of their own where a place is unknown."""
    near, far = (draft.site_names(legs[end]).to_numpy() for end in ("start", "end"))
    rows = legs.assign(mode=legs["named"], distance=legs["km"].where(legs["stated"]))
    draft.add("lanes", rows.assign(origin=far if is_back else near, destination=near if is_back else far))


def add_as_paid(draft: NetworkDraft, legs: pd.DataFrame, is_back: bool = False) -> None:
    if legs.empty:
        return
    every = draft.pricing.legs
    mean = every["paid"].sum() / every["paid_for"].sum() if every["paid_for"].sum() > 0 else 0.0
    pairs = legs.groupby(["start", "end", "named"], as_index=False).agg(
        {"paid": "sum", "paid_for": "sum", "km": "first", "stated": "first"}
    )
    draft.use(AS_PAID, Tariff(draft.pricing.measure))
    unit_cost = (pairs["paid"] / pairs["paid_for"].where(pairs["paid_for"] > 0)).fillna(mean).clip(0)
    add_pairs(draft, pairs.assign(unit_cost=unit_cost), is_back)


def _add_for_unknown_origins(draft: NetworkDraft, legs: pd.DataFrame) -> None:
    """A customer with neither a ship-from nor a way to measure one is served by any site, at the average cost."""
    sites = draft.sites
    lost = legs["end"][sites["latitude"].isna().to_numpy()[legs["end"]] | (not open_warehouses(draft))].unique()
    every = draft.pricing.legs
    lost = np.setdiff1d(lost, every["end"][(every["kind"] == DELIVERY) & (every["start"] >= 0)])
    able = sites.index[sites["role"] == WAREHOUSE]
    able = able if len(able) else sites.index[sites["role"] != CUSTOMER]
    pairs = pd.merge(pd.DataFrame({"start": able}), legs[legs["end"].isin(lost)].drop(columns="start"), "cross")
    add_as_paid(draft, pairs.assign(named=AS_PAID))


def _keep_mix(draft: NetworkDraft, account: Account) -> None:
    """Left free, a plan would send a customer's parcels at the price of its full loads, and call that a saving."""
    flows, measure = draft.flows, draft.pricing.measure
    sold = flows[(flows["kind"] == DELIVERY) & (flows["mode"] != AS_PAID)]
    sold = sold.assign(size=sold["units"] * draft.catalogue.counts(measure)[sold["item"]])
    is_mixed = sold.groupby("end")["mode"].transform("nunique") > 1
    # A lane that costs what was paid on it stands for all modes.
    is_lost = (flows["start"] < 0) & (
        draft.sites["latitude"].isna().to_numpy()[flows["end"]] | (not open_warehouses(draft))
    )
    is_mixed &= ~sold["end"].isin(flows["end"][(flows["mode"] == AS_PAID) | (is_lost & (flows["kind"] == DELIVERY))])
    if not is_mixed.any():
        return
    mixed = sold[is_mixed]
    blank = account.choice("modes", "Such a customer", (KEPT, FREE), KEPT)
    text = f"Several modes serve {count(mixed['end'].nunique(), 'customer')}."
    if blank.text == FREE:
        account.assume(TOPIC, f"{text} A plan may send all by the cheapest, in that mode's usual shipments.", blank)
        return
    shares = _shares(mixed.assign(destination=draft.site_names(mixed["end"]).to_numpy()), draft)
    whose = "Each keeps its own mix"
    if len(shares) > _MOST_RULES:
        group, whose = draft.names.take("customers with several modes"), "Together they keep their mix"
        draft.add("groups", pd.DataFrame({"group": group, "member": draft.site_names(mixed["end"].unique())}))
        shares = _shares(mixed.assign(destination=group), draft)
    draft.add("limits", shares.assign(name=MIX_RULE, measure=measure))
    account.assume(TOPIC, f"{text} {whose}, so that no plan sends parcels at the price of full loads.", blank)


def _shares(mixed: pd.DataFrame, draft: NetworkDraft) -> pd.DataFrame:
    """A least share for all modes but that with the largest shipments, which a plan will prefer by itself."""
    totals = draft.pricing.legs.groupby("named")[[draft.pricing.measure, "shipments"]].sum()
    shipment = totals[draft.pricing.measure] / totals["shipments"]
    rows = mixed.groupby(["destination", "period", "mode"], as_index=False)["size"].sum()
    share = rows["size"] / rows.groupby(["destination", "period"])["size"].transform("sum")
    size = rows["mode"].map(shipment)
    is_held = (size < size.groupby(rows["destination"]).transform("max")) & (share >= 1e-6)
    rows = rows.assign(min_share=np.floor(share * 1e6) / 1e6)[is_held].reset_index(drop=True)
    return rows.assign(period=draft.period_names(rows["period"]) if len(draft.calendar.names) > 1 else "")
