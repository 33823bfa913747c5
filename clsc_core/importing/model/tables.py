"""Demand, history, products and settings, and what these tables add up to."""

import numpy as np
import pandas as pd

from clsc_core.importing.model.draft import NetworkDraft
from clsc_core.importing.records.grouping import totals_by
from clsc_core.importing.records.lines import DELIVERY, RETURN, TRANSFER
from clsc_core.tables.format import CUSTOMER


def _product_names(draft: NetworkDraft, items: pd.Series) -> pd.Series:
    return draft.catalogue.products["name"].take(items.to_numpy()).reset_index(drop=True)


def add_demand(draft: NetworkDraft) -> None:
    sold = draft.flows[draft.flows["kind"] == DELIVERY]
    rows = totals_by(sold, ["end", "item", "period"], ["units"])
    # A product or a period exists only if a row names it.
    named = totals_by(draft.flows, ["item"], [])["item"]
    anyone = draft.sites.index[draft.sites["role"] == CUSTOMER][0]
    spare = [(anyone, item, 0, 0.0) for item in np.setdiff1d(named, rows["item"])]
    spare += [(anyone, named[0], at, 0.0) for at in np.setdiff1d(np.arange(len(draft.calendar.names)), rows["period"])]
    if spare:
        rows = pd.concat([rows, pd.DataFrame(spare, columns=rows.columns)])
    rows = rows.iloc[np.lexsort((rows["item"], rows["end"], rows["period"]))].reset_index(drop=True)
    cells = {"customer": draft.site_names(rows["end"]), "product": _product_names(draft, rows["item"])}
    draft.add("demand", pd.DataFrame(cells | {"period": draft.period_names(rows["period"]), "quantity": rows["units"]}))


def add_history(draft: NetworkDraft, returned: pd.DataFrame) -> None:
    flows = draft.flows[(draft.flows["kind"] != RETURN) & (draft.flows["start"] >= 0)]
    for rows, ends in ((flows, ("start", "end")), (returned, ("end", "start"))):
        rows = rows[(rows["units"] > 0) | (rows["freight"].fillna(0) != 0)].reset_index(drop=True)
        cells = {
            "origin": draft.site_names(rows[ends[0]]),
            "destination": draft.site_names(rows[ends[1]]),
            "mode": rows["mode"],
            "product": rows["product"] if "product" in rows else _product_names(draft, rows["item"]),
            "period": draft.period_names(rows["period"]),
            "quantity": rows["units"],
            "freight_paid": rows["freight"].round(6),
        }
        draft.add("history", pd.DataFrame(cells))


def add_products(draft: NetworkDraft) -> None:
    """Last, since other tables may need a figure that the files lack."""
    products = draft.catalogue.products
    rows = products.assign(product=products["name"], units_per_pallet=(1 / products["pallets"]).round(9))
    draft.add("products", rows[products[["weight", "volume", "pallets", "value"]].notna().any(axis=1)])


def add_settings(draft: NetworkDraft, name: str, currency: str, unit: str) -> None:
    years, circuity = draft.calendar.years, draft.pricing.circuity
    values = {"name": name, "currency": currency, "unit": unit or "units", "circuity": f"{circuity:g}"}
    if len(draft.calendar.names) == 1 and years != 1:
        values["period_days"] = f"{365 * years:.6g}"
    draft.add("settings", pd.DataFrame([each for each in values.items() if each[1]], columns=["setting", "value"]))


def totals_in(tables: dict[str, pd.DataFrame], is_weighed: bool) -> dict[int, tuple[float, float, float]]:
    """By kind of line: quantity, kg and freight paid."""
    empty = pd.DataFrame(columns=["origin", "destination", "product", "quantity", "freight_paid"])
    history = tables.get("history", empty).reindex(columns=empty.columns)
    weights = tables["products"].set_index("product")["weight"] if is_weighed else {}
    customers = tables["sites"]["site"][tables["sites"]["role"] == CUSTOMER]
    is_sold, is_back = history["destination"].isin(customers), history["origin"].isin(customers)
    is_moved = ~is_sold & ~is_back
    found = {}
    for kind, rows, paid in (
        (DELIVERY, tables["demand"], is_sold),
        (RETURN, tables.get("returns", empty), is_back),
        (TRANSFER, history[is_moved], is_moved),
    ):
        units = rows.groupby("product")["quantity"].sum()
        found[kind] = (
            units.sum(),
            (units * units.index.map(weights).astype(float)).sum(),
            history["freight_paid"][paid].sum(),
        )
    return found
