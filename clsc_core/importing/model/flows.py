"""The lines added up: by lane, product and period, and by shipment."""

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.model.places import km_between
from clsc_core.importing.records.grouping import groups_of, sums, totals_by
from clsc_core.importing.records.lines import DELIVERY, RETURN, TRANSFER
from clsc_core.wording import amount, count

LEG = ["kind", "start", "end", "mode"]


def turn_returns_round(lines: pd.DataFrame) -> None:
    """Some systems write what comes back as a negative sale."""
    is_return = (lines["kind"] == RETURN).to_numpy()
    for source in np.unique(lines["source"][is_return]):
        own = is_return & (lines["source"] == source).to_numpy()
        if lines["quantity"][own & (lines["reason"] == 0)].sum() < 0:
            lines.loc[own, ["quantity", "weight"]] *= -1
    is_credit = lines["quantity"] < 0
    lines["weight"] = lines["weight"].mask(is_credit, -lines["weight"].abs())


def flows_of(used: pd.DataFrame) -> pd.DataFrame:
    keys = [*LEG, "item", "grade", "period"]
    lines = used[[*keys, "units", "freight"]].assign(grade=used["grade"].where(used["kind"] == RETURN))
    flows = totals_by(lines, keys, ["units", "freight"])
    return flows.assign(
        **{name: flows[name].astype("str").fillna("") for name in ("mode", "grade")}, units=flows["units"].fillna(0)
    )


def net_credits(flows: pd.DataFrame, used: pd.DataFrame, account: Account) -> None:
    """A credit cancels deliveries on its own lane, else in its period, else at any time."""
    units = flows["units"].to_numpy().copy()
    for keys in (["period"], []):
        if (units < 0).any():
            group, first = groups_of(flows, "kind", "end", "item", "grade", *keys)
            net, positive = sums(group, units), sums(group, units.clip(0))
            share = np.divide(net.clip(0), positive, out=np.zeros(len(net)), where=positive > 0)
            units = units.clip(0) * share[group]
            if keys:
                units[first] += net.clip(max=0)
    flows["units"] = units
    credits = used["quantity"][(used["quantity"] < 0) & (used["kind"] == DELIVERY)]
    if len(credits):
        account.assume(
            "Lines",
            f"A quantity of {amount(-credits.sum())} on {count(len(credits), 'credit line')} is netted against the "
            "same customer's deliveries of that product. Freight on a credit line counts as it is written.",
        )


def shipments_of(used: pd.DataFrame, counts: dict[str, np.ndarray], points: np.ndarray) -> pd.DataFrame:
    """A row for each shipment, with its size in each measure of `counts`. Credits are no shipments.

    Its `straight` distance is to the customer's own `place` among the `points`, and not to that of its zone.
    """
    is_shipped = (used["units"] > 0).to_numpy()
    group, first = groups_of(used[[*LEG, "place"]].assign(trip=_trips(used)), *LEG, "place", "trip")
    units, item = np.where(is_shipped, used["units"], 0), used["item"].to_numpy()
    sizes = {measure: sums(group, units * each[item]) for measure, each in counts.items()}
    if "kg" in sizes:
        weighed = sums(group, np.where(is_shipped, used["weight"], 0))
        sizes["kg"] = np.where(weighed > 0, weighed, sizes["kg"])
    sizes["paid"] = sums(group, np.where(is_shipped, used["freight"], np.nan))
    is_real = np.bincount(group, is_shipped) > 0
    found = used[[*LEG, "place", "source", "row", "distance"]].take(first[is_real]).reset_index(drop=True)
    pair, some = groups_of(found, "start", "place")
    points = np.vstack([points, np.full(3, np.nan)])
    found["straight"] = km_between(*(points[found[end].to_numpy()[some]] for end in ("start", "place")))[pair]
    return found.assign(**{name: each[is_real] for name, each in sizes.items()})


def _trips(lines: pd.DataFrame) -> np.ndarray:
    """Without a document's number, what goes one way on one day travels together. A month is no day."""
    shipment = lines["shipment"].to_numpy()
    if shipment.min() >= 0:
        return shipment
    days = lines["day"].to_numpy().astype("datetime64[D]")
    is_daily = len(np.unique(days[:20_000])) > 2 * len(np.unique(days[:20_000].astype("datetime64[M]")))
    day = np.where(np.isnat(days) | (not is_daily), np.arange(len(lines)) + 2**20, days.view(np.int64) + 2**16)
    return np.where(shipment >= 0, 2 * shipment, 2 * day + 1)


def balance_transfers(flows: pd.DataFrame, fed: np.ndarray) -> None:
    """What a site received is scaled to what it sent, since the network keeps no stock. `fed` is by site."""
    is_transfer = (flows["kind"] == TRANSFER).to_numpy()
    if not is_transfer.any():
        return
    sends = ((flows["kind"] != RETURN) & (flows["start"] >= 0)).to_numpy()
    both = pd.concat([flows[["item", "period"]].assign(site=flows[end]) for end in ("start", "end")])
    node, first = groups_of(both, "site", "item", "period")
    out, into = node[: len(flows)][sends], node[len(flows) :][is_transfer]
    units = flows["units"].to_numpy().copy()
    before = units.copy()
    # Each round settles one more step on the way back from the customers.
    for _ in range(6):
        sent, received = np.bincount(out, units[sends], len(first)), np.bincount(into, before[is_transfer], len(first))
        factor = sent[into] / received[into].clip(1e-12)
        units[is_transfer] = before[is_transfer] * np.where(fed[flows["end"][is_transfer]], factor, factor.clip(max=1))
    flows["freight"] *= np.divide(units, before, out=np.ones(len(units)), where=before > 0)
    flows["units"] = units
