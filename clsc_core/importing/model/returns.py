"""What comes back, by grade, and where it goes."""

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.model.draft import NetworkDraft
from clsc_core.importing.model.lanes import add_as_paid, add_pairs, open_warehouses, usual_shipments
from clsc_core.importing.model.naming import WAREHOUSE
from clsc_core.importing.model.pricing import AS_PAID
from clsc_core.importing.records.lines import RETURN
from clsc_core.tables.format import CUSTOMER

TOPIC = "Returns"
NOT_COLLECTED, AS_IN_FILES, ANY_WAREHOUSE = "left with the customer", "as in the files", "any warehouse"
_MOST_GRADES = 12


def add_returns(draft: NetworkDraft, account: Account) -> pd.DataFrame:
    """Returns the flows that go where the files say, with the `product` as which they come back."""
    flows = draft.flows[draft.flows["kind"] == RETURN].reset_index(drop=True)
    if flows.empty:
        return flows.assign(product="")
    grades = flows["grade"]
    usual = flows.groupby(grades)["units"].sum().nlargest(_MOST_GRADES).index
    flows["grade"] = grades.where(grades.isin(usual), "other")
    sold = draft.catalogue.products["name"]
    kinds = flows[["item", "grade"]].drop_duplicates().sort_values(["grade", "item"])
    kinds["product"] = [
        draft.names.take(f"used {sold[each.item]}" + (f", {each.grade}" if each.grade else ""))
        for each in kinds.itertuples()
    ]
    flows = flows.merge(kinds, "left")
    own = draft.sites[draft.sites["role"] != CUSTOMER]
    choices = [
        NOT_COLLECTED,
        *([ANY_WAREHOUSE] if open_warehouses(draft) else []),
        *own["name"][own["latitude"].notna()],
    ]
    blanks, ways, costs = [], {}, {}
    for grade, rows in flows.groupby("grade"):
        label = f"Grade {grade}" if grade else "Returns with no grade" if (flows["grade"] != "").any() else "Returns"
        is_known = (rows["start"] >= 0).mean() > 0.5
        key = f"returns/{grade or 'no grade'}"
        way = account.choice(
            f"{key}/to",
            f"{label} to",
            [AS_IN_FILES, *choices] if is_known else choices,
            AS_IN_FILES if is_known else NOT_COLLECTED,
        )
        cost = account.number(f"{key}/cost", f"{label}, cost a unit", lowest=-np.inf)
        blanks += [way, cost]
        ways[grade], costs[grade] = way.text, np.nan_to_num(cost.number)
        group = draft.names.take(f"returned, grade {grade}" if grade else "returned goods")
        draft.add("groups", pd.DataFrame({"group": group, "member": rows["product"].unique()}))
        ends = {
            AS_IN_FILES: draft.site_names(rows["start"][rows["start"] >= 0].unique()),
            ANY_WAREHOUSE: [WAREHOUSE],
            NOT_COLLECTED: [],
        }
        sinks = list(ends.get(way.text, [way.text]))
        draft.add(
            "operations",
            pd.DataFrame({"site": sinks, "operation": "dispose", "product": group, "unit_cost": cost.number}),
        )
    way = flows["grade"].map(ways)
    is_reached = _add_lanes_back(draft, flows, way)
    _add_table(draft, flows.assign(is_left=~is_reached, cost=flows["grade"].map(costs)))
    text = f"The return lines{f', in {len(ways)} grades,' if len(ways) > 1 else ''} are no demand."
    if NOT_COLLECTED in ways.values():
        text += " The files do not say where they go, and what is left with the customer travels nowhere."
        account.lack(TOPIC, f"{text} A negative cost is an income.", *blanks)
    else:
        account.assume(TOPIC, f"{text} Each grade ends at the sites that it goes to.", *blanks)
    return flows[(way == AS_IN_FILES) & (flows["start"] >= 0)]


def _add_lanes_back(draft: NetworkDraft, flows: pd.DataFrame, way: pd.Series) -> pd.Series:
    """Returns which of the flows have a lane."""
    sites, legs = draft.sites, draft.pricing.legs
    legs = legs[legs["kind"] == RETURN]
    is_placed = np.append(sites["latitude"].notna(), False)
    is_known = (way == AS_IN_FILES) & (flows["start"] >= 0)
    known = legs.merge(flows[is_known][["start", "end"]].drop_duplicates())
    priced = legs[(legs["named"] != AS_PAID) & legs["end"].isin(flows["end"][way != NOT_COLLECTED])]
    usual = usual_shipments(priced, ["end"], draft)
    placed = usual[is_placed[usual["end"]]]
    is_reached = is_known.copy()
    for _, own in flows[way != NOT_COLLECTED].groupby("grade"):
        receivers = draft.site_names(own["start"][is_placed[own["start"]]].unique())
        chosen = way[own.index[0]]
        sinks = list({AS_IN_FILES: receivers, ANY_WAREHOUSE: open_warehouses(draft)}.get(chosen, [chosen]))
        senders = placed[placed["end"].isin(own["end"])]
        for sink in sinks:
            draft.add("lanes", senders.assign(origin=draft.site_names(senders["end"]).to_numpy(), destination=sink))
        is_reached[own.index] |= own["end"].isin(senders["end"]) & bool(sinks)
    apart = known[(known["named"] != AS_PAID) & ~(is_placed[known["start"]] & is_placed[known["end"]])]
    apart = apart.drop_duplicates(["start", "end", "named"]).merge(usual.rename(columns={"mode": "named"}))
    add_pairs(draft, apart, is_back=True)
    add_as_paid(draft, known[known["named"] == AS_PAID], is_back=True)
    return is_reached


def _add_table(draft: NetworkDraft, flows: pd.DataFrame) -> None:
    keys = ["end", "item", "period", "grade", "product"]
    rows = flows.groupby(keys, as_index=False).agg({"units": "sum", "is_left": "all", "cost": "first"})
    cells = {
        "customer": draft.site_names(rows["end"]),
        "product": draft.catalogue.products["name"].take(rows["item"]).to_numpy(),
        "period": draft.period_names(rows["period"]),
        "stream": rows["grade"],
        "quantity": rows["units"],
        "returned_as": rows["product"],
        "uncollected_cost": np.where(rows["is_left"], rows["cost"], np.nan),
    }
    draft.add("returns", pd.DataFrame(cells))
