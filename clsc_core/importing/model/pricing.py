"""Which prices each of today's lanes has: the rate card's, a fit to the freight paid, or just what it was paid."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.model.fit import TERMS, FreightFit, fit_freight
from clsc_core.importing.model.flows import LEG
from clsc_core.importing.model.places import km_between, unit_vectors
from clsc_core.importing.model.tariffs import RATE_COLUMNS, Tariff, card_tariff, shipment_costs
from clsc_core.importing.records.grouping import groups_of, sums, text_rows
from clsc_core.importing.records.lines import DELIVERY, RETURN, TRANSFER
from clsc_core.importing.sources.source import id_key
from clsc_core.tables.words import words_in
from clsc_core.wording import amount, count, listing

TOPIC = "Freight"
AS_PAID, UNNAMED = "as paid", "freight"
FITTED, CHEAPEST = "a fit to the freight paid", "the card's cheapest service"
_CIRCUITY = 1.2
_CARD_REMARK = (
    " Its last band has no end. A lane is priced at its mean shipment, so minimum charges and weight breaks can put "
    "the model some way off the invoices."
)
_NOMINAL = {"kg": 1e-4, "units": 1e-3}
_PLAIN_MODES = {DELIVERY: UNNAMED, RETURN: "return freight", TRANSFER: "inbound freight"}


@dataclass
class Pricing:
    # Today's lanes: LEG, with `named`, the mode in the network; km, shipments, paid, and a total in each measure.
    legs: pd.DataFrame
    measure: str  # the usual one: kg, or units if nothing is weighed
    circuity: float
    tariffs: dict[str, Tariff] = field(default_factory=dict)  # by the network's mode
    services: dict[str, Tariff] = field(default_factory=dict)  # of the card
    fits: list[FreightFit] = field(default_factory=list)


@dataclass(frozen=True)
class Market:
    """What there is to price by."""

    card: pd.DataFrame
    groups: pd.DataFrame
    measures: list[str]  # the usual one first
    booked: float  # outbound freight in the books
    currency: str


def price_lanes(
    flows: pd.DataFrame, shipments: pd.DataFrame, sites: pd.DataFrame, market: Market, account: Account
) -> Pricing:
    """Gives the flows their mode in the network."""
    points, measure = np.vstack([unit_vectors(sites), np.full(3, np.nan)]), market.measures[0]
    figures = [*market.measures, "paid", "shipments", "paid_for", "distance", "measured"]
    counted = shipments.assign(
        shipments=1.0,
        paid_for=shipments[measure].where(shipments["paid"].notna()),
        measured=shipments["distance"] * 0 + 1,
    )
    leg, first = groups_of(shipments, *LEG)
    shipped = text_rows(shipments, first, LEG).assign(
        **{name: sums(leg, counted[name], len(first)) for name in figures}
    )
    leg_of_flow, first_flow = groups_of(flows, *LEG)
    legs = flows[LEG].iloc[first_flow].merge(shipped, "left", LEG)
    straight = km_between(points[legs["start"]], points[legs["end"]])
    measured = legs.groupby(["start", "end"])[["distance", "measured"]].transform("sum")
    stated = (measured["distance"] / measured["measured"]).to_numpy()
    circuity = _circuity(shipments["straight"].to_numpy(), shipments["distance"].to_numpy(), account)
    legs["km"], legs["stated"] = np.where(np.isnan(straight), stated, straight * circuity), np.isnan(straight)
    # A lane with nothing but credits has no shipment of its own to go by.
    for name in market.measures:
        legs[name] = legs[name].fillna(legs[name].sum() / max(legs["shipments"].sum(), 1) or 1.0)
    legs["shipments"] = legs["shipments"].fillna(1)
    pricing = Pricing(legs, measure, circuity)
    size_of = {name: float(legs[name].sum()) for name in market.measures}
    for service, rows in market.card.groupby("mode", sort=False):
        pricing.services[service or UNNAMED] = card_tariff(service or "The freight", rows, size_of, account)
    legs["way"] = _ways(legs, pricing, account)
    legs["named"] = legs["mode"].mask(legs["mode"] == "", legs["kind"].map(_PLAIN_MODES))
    _by_card(pricing, sites, market)
    own = shipped[LEG].merge(legs[[*LEG, "km", "named"]], "left", LEG)
    km = (shipments["straight"] * circuity).fillna(pd.Series(own["km"].to_numpy()[leg]))
    _by_fit(pricing, shipments.assign(km=km, named=own["named"].astype("category").array[leg]), market, account)
    _as_paid(pricing, sites, account)
    flows["mode"] = legs["named"].array.take(leg_of_flow)
    return pricing


def _circuity(straight: np.ndarray, stated: np.ndarray, account: Account) -> float:
    both = (straight > 50) & (stated > 0)
    usual = float(np.median(stated[both] / straight[both]).round(3)) if both.sum() >= 5 else _CIRCUITY
    blank = account.number("circuity", "Road km for each straight km", usual if 0.9 < usual < 2 else _CIRCUITY, 0.1)
    why = ", as the distances on the lines show" if blank.number == usual and both.sum() >= 5 else ""
    account.assume(TOPIC, f"Roads are {blank.number:g} times as long as the straight line{why}.", blank)
    return blank.number


def _ways(legs: pd.DataFrame, pricing: Pricing, account: Account) -> pd.Series:
    """For each leg, a service of the card, CHEAPEST or FITTED."""
    services, ways = list(pricing.services), {}
    for mode, own in legs.groupby("mode", sort=False):
        ways[mode] = FITTED
        if services:
            words = set(words_in(mode))
            alike = [each for each in services if id_key(each) == id_key(mode)]
            alike = alike or [each for each in services if words and words <= set(words_in(each))]
            alike = alike or [each for each in services if set(words_in(each)) <= words]
            has_own_prices = mode and services != [UNNAMED] and own["paid"].notna().any()
            usual = alike[0] if alike else FITTED if has_own_prices else CHEAPEST if len(services) > 1 else services[0]
            choices = [*services, *([CHEAPEST] if len(services) > 1 else []), FITTED]
            what = f"Shipments by {mode}" if mode else "Shipments"
            blank = account.choice(f"prices of/{mode or 'shipments'}", f"{what} are priced by", choices, usual)
            ways[mode] = blank.text
            how = {FITTED: FITTED, CHEAPEST: f"{CHEAPEST} for each customer's usual shipment", UNNAMED: "the rate card"}
            text = f"{what} are priced by {how.get(blank.text, f'the service {blank.text} of the rate card')}."
            last = "" if blank.text == FITTED else _CARD_REMARK
            account.assume(TOPIC, text + last, blank)
    return legs["mode"].map(ways).astype("str")


def _card_costs(legs: pd.DataFrame, pricing: Pricing, sites: pd.DataFrame, market: Market) -> pd.DataFrame:
    """By leg and service, what the usual shipment between its ends costs; nan where there is no price."""
    near, far, is_back = legs["start"].to_numpy(), legs["end"].to_numpy(), (legs["kind"] == RETURN).to_numpy()
    ways = legs.assign(start=np.where(is_back, far, near), end=np.where(is_back, near, far))
    totals = dict.fromkeys([*market.measures, "shipments"], "sum") | {"km": "first"}
    pairs = ways[near >= 0].groupby(["start", "end"]).agg(totals)
    if pairs.empty:
        return pd.DataFrame(np.nan, legs.index, list(pricing.services))
    pairs[market.measures] = pairs[market.measures].div(pairs["shipments"], axis=0)
    costs = shipment_costs(pairs.reset_index(), pricing.services, list(sites["name"]), market.groups)
    return costs.set_axis(pairs.index).reindex(pd.MultiIndex.from_frame(ways[["start", "end"]])).set_axis(legs.index)


def _by_card(pricing: Pricing, sites: pd.DataFrame, market: Market) -> None:
    legs = pricing.legs
    carded = legs[legs["way"] != FITTED]
    if carded.empty:
        return
    costs = _card_costs(carded, pricing, sites, market)
    has_price = costs.notna().any(axis=1)
    spent = costs.mul(carded["shipments"], axis=0).fillna(np.inf).where(has_price, 0, axis=0)
    cheapest = spent.groupby([carded["kind"], carded["end"]]).transform("sum").idxmin(axis=1)
    # With nothing to compare, whole vehicles are the last guess.
    by_the_piece = min(pricing.services, key=lambda each: pricing.services[each].load > 0)
    usual = cheapest[has_price].mode()[0] if has_price.any() else by_the_piece
    service = carded["way"].mask(carded["way"] == CHEAPEST, cheapest.where(has_price, usual))
    named = service.where((carded["mode"] == "") | (carded["way"] == CHEAPEST), carded["mode"])
    pricing.tariffs |= {mode: pricing.services[each] for mode, each in zip(named, service, strict=True)}
    cost = costs.to_numpy()[np.arange(len(costs)), costs.columns.get_indexer(service)]
    is_priced = (carded["start"] < 0) | ~np.isnan(cost)
    legs.loc[carded.index, "named"] = named.where(is_priced, AS_PAID)
    # A card for deliveries says nothing of the way from the plants, which can be fitted all the same.
    fitted = carded.index[~is_priced & (carded["kind"] != DELIVERY) & carded["km"].notna() & (carded["paid"] > 0)]
    legs.loc[fitted, "way"], legs.loc[fitted, "named"] = FITTED, legs["kind"][fitted].map(_PLAIN_MODES)


def _by_fit(pricing: Pricing, shipments: pd.DataFrame, market: Market, account: Account) -> None:
    legs, measure = pricing.legs, pricing.measure
    if not (legs["way"] == FITTED).any():
        return
    is_paid = (shipments["paid"] > 0) & (shipments[measure] > 0)
    is_measured = is_paid & shipments["km"].notna()
    paid = shipments[["source", "row", "start", "end", "km", "paid", "named"]].assign(size=shipments[measure])
    paid = paid[is_measured if is_measured.any() else is_paid]
    for mode in legs["named"][legs["way"] == FITTED].unique():
        is_own = (legs["way"] == FITTED) & (legs["named"] == mode)
        own = paid[paid["named"] == mode]
        if paid.empty or (paid["km"].isna().all() and legs["km"].notna().any()):
            pricing.tariffs[mode] = _by_rule_of_thumb(pricing, market, account)
        elif paid["km"].isna().all():
            legs.loc[is_own & (legs["start"] >= 0), "named"] = AS_PAID
            rates = pd.DataFrame({"unit_cost": [paid["paid"].sum() / paid["size"].sum()]})
            pricing.tariffs[mode] = Tariff(measure, rates.reindex(columns=RATE_COLUMNS))
        else:
            fit = fit_freight(mode, measure, own if len(own) else paid)
            rates = pd.DataFrame([{name: fit.costs[name] for name in TERMS[:3]}]).reindex(columns=RATE_COLUMNS)
            pricing.tariffs[mode] = Tariff(measure, rates, fit.costs["cost_per_km"] or np.nan)
            if len(fit.shipments) == len(own):
                pricing.fits.append(fit)
                account.assume(TOPIC, fit.sentence(market.currency))
            elif (legs["start"][is_own] >= 0).any():
                account.assume(TOPIC, f"{mode} has no freight paid, and takes the fit to all shipments.")
        if pricing.tariffs[mode].needs_distance:
            legs.loc[is_own & legs["km"].isna() & (legs["start"] >= 0), "named"] = AS_PAID


def _by_rule_of_thumb(pricing: Pricing, market: Market, account: Account) -> Tariff:
    legs, measure = pricing.legs[pricing.legs["kind"] == DELIVERY], pricing.measure
    one, work = "kg" if measure == "kg" else "unit", (legs[measure] * legs["km"]).sum()
    by_books = market.booked > 0 and work > 0
    usual = float(f"{market.booked / work:.4g}") if by_books else _NOMINAL[measure]
    blank = account.number("freight rate", f"Freight for one {one} and km", usual)
    text = f"{np.format_float_positional(blank.number)} {market.currency}".strip() + f" a {one} and km"
    if by_books and not blank.is_answered:
        account.assume(TOPIC, f"Freight costs {text}, which comes to the books' {amount(market.booked)}.", blank)
    else:
        then = "Freight costs" if blank.is_answered else "No cost of a plan means much until you give a rate. It is now"
        account.lack(TOPIC, f"The files have no rate card, and no freight paid on a known lane. {then} {text}.", blank)
    return Tariff(measure, cost_per_km=blank.number)


def _as_paid(pricing: Pricing, sites: pd.DataFrame, account: Account) -> None:
    legs = pricing.legs[pricing.legs["named"] == AS_PAID]
    if len(legs):
        names = sites["name"].to_numpy()
        pairs = legs.drop_duplicates(["start", "end"])
        examples = listing([f"{names[each.start]} to {names[each.end]}" for each in pairs.head(2).itertuples()])
        cost = "what was paid on it, or else the average" if pricing.legs["paid"].notna().any() else "nothing"
        account.assume(
            TOPIC,
            f"There is no distance or no rate for {count(len(pairs), 'lane')}, such as {examples}. Each costs {cost}, "
            f'under the mode "{AS_PAID}".',
        )
