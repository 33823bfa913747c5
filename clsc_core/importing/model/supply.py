"""Where goods enter the network, and how they reach the sites that ship."""

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account, Blank
from clsc_core.importing.model.draft import NetworkDraft
from clsc_core.importing.model.naming import WAREHOUSE
from clsc_core.importing.model.tariffs import Tariff
from clsc_core.importing.records.lines import RETURN, TRANSFER
from clsc_core.tables.format import CUSTOMER
from clsc_core.wording import listing

TOPIC = "Inbound freight"
ON_SITE = "the warehouses themselves"
_FLAT = "inbound"
_MOST_FAMILIES = 12
_FED_SHARE = 0.85


def fed_sites(flows: pd.DataFrame, sites: pd.DataFrame) -> np.ndarray:
    """Those whose inbound the lines show. A site that received much less than it sent has other sources."""
    sent = flows[(flows["kind"] != RETURN) & (flows["start"] >= 0)]
    moved = flows[flows["kind"] == TRANSFER]
    received = np.bincount(moved["end"], moved["units"], len(sites))
    fed = (received > 0) & (received >= np.bincount(sent["start"], sent["units"], len(sites)) * _FED_SHARE)
    # Sites that only pass goods among themselves need a source all the same.
    return fed if not fed[moved["start"][moved["start"] >= 0]].all() else np.zeros(len(sites), bool)


def add_supply(draft: NetworkDraft, fed: np.ndarray, account: Account) -> None:
    flows, sites, products = draft.flows, draft.sites, draft.catalogue.products
    is_warehouse = (sites["role"] == WAREHOUSE).to_numpy()
    sent = flows[(flows["kind"] != RETURN) & (flows["start"] >= 0)]
    moved = sent[(sent["kind"] == TRANSFER) & ~fed[sent["start"]]]
    has_inbound = np.isin(np.arange(len(products)), moved["item"]) & fed.any()
    if (flows["kind"] == TRANSFER).any():
        text = "What a site received is scaled to what it sent of each product, since stock levels are not known."
        account.assume(TOPIC, text)
    # A plant or a supplier has only the products that it has sent.
    for site, own in sent[~is_warehouse[sent["start"]]].groupby("start"):
        items = np.unique(own["item"])
        draft.operate(sites["name"][site], "supply", items[~has_inbound[items]] if fed[site] else items)
    for site in np.unique(flows["end"][flows["kind"] == TRANSFER]):
        if not is_warehouse[site]:
            draft.operate(sites["name"][site], "handle", np.arange(len(products)))
    if not is_warehouse.any():
        if not len(sent):
            draft.operate(sites["name"][sites["role"] != CUSTOMER], "supply", np.arange(len(products)))
        return
    is_source = np.isin(sites.index, sent["start"]) & is_warehouse & ~fed & fed.any()
    draft.operate(sites["name"][is_source], "supply", np.flatnonzero(has_inbound))
    if is_source.any():
        text = f"The lines show little or nothing that goes to {listing(list(sites['name'][is_source]))}"
        account.lack(TOPIC, f"{text}, so goods start there at no cost. Add such lines to the files to count them.")
    on_site = _ask_for_sources(draft, np.flatnonzero(~has_inbound), account)
    draft.operate(WAREHOUSE, "supply", on_site)
    draft.operate(WAREHOUSE, "handle", np.arange(len(products)))


def _ask_for_sources(draft: NetworkDraft, items: np.ndarray, account: Account) -> np.ndarray:
    """Returns the products that the warehouses supply themselves."""
    sites, pricing = draft.sites, draft.pricing
    one = "kg" if pricing.measure == "kg" else "unit"
    sources = sites[sites["role"].isin(["plant", "supplier"]) & (sites["status"] != "closed")]
    if sources.empty or not len(items):
        return _ask_for_costs(draft, items, one, account) if len(items) else items
    tariffs = pricing.services | {mode: each for mode, each in pricing.tariffs.items() if each.needs_distance}
    by_vehicle = [mode for mode, each in tariffs.items() if each.load > 0]
    mode = account.choice("inbound/mode", "Rates to go by", list(tariffs), next(iter([*by_vehicle, *tariffs]), None))
    size = account.number("inbound/size", f"Usual shipment in {pricing.measure}, if no full load", lowest=1e-9)
    blanks, on_site, free = [], [], []
    for label, own in _families(draft, items).items():
        source = account.choice(f"inbound/{label}/from", f"{label} from", [ON_SITE, *sources["name"]], ON_SITE)
        cost = account.number(f"inbound/{label}/cost", f"{label}, cost a {one}")
        blanks += [source, cost]
        is_rated = source.text in set(sources["name"][sources["latitude"].notna()]) and mode.text and draft.all_placed
        if not (cost.is_answered or is_rated):
            free.append(label)
        if source.text == ON_SITE:
            on_site += list(own)
            _charge_supply(draft, WAREHOUSE, own, cost)
            continue
        draft.operate(source.text, "supply", own)
        lanes = pd.DataFrame({"origin": source.text, "destination": WAREHOUSE, "product": draft.product_cells(own)})
        if is_rated and not cost.is_answered:
            # A mode of its own, so that scaling the outbound rates to the books leaves it alone.
            tariff, name = tariffs[mode.text], f"{mode.text} inbound"
            usual = size.number * draft.ratio(tariff.measure) if size.is_answered else draft.full_load(tariff)
            lanes = lanes.assign(shipment_size=np.fmin(usual, tariff.load), cost_per_km=tariff.cost_per_km)
        else:
            tariff, name, lanes = Tariff(pricing.measure), _FLAT, lanes.assign(unit_cost=np.nan_to_num(cost.number))
        draft.use(name, tariff)
        draft.add("lanes", lanes.assign(mode=name))
    text = "The files do not say how goods reach the warehouses."
    if free:
        text += (
            f" For {listing(free)} that costs nothing so far, which flatters a warehouse far from the source. Choose "
            f"where each comes from, and give a cost a {one} or leave that to the rates."
        )
    account.lack(TOPIC, text, *blanks, *([mode, size] if tariffs else []))
    return np.array(sorted(on_site), int)


def _families(draft: NetworkDraft, items: np.ndarray) -> dict[str, np.ndarray]:
    """Few enough to ask about each."""
    labels = draft.catalogue.products["family" if draft.families else "name"].iloc[items].replace("", "other goods")
    groups = {label: items[labels == label] for label in sorted(labels.unique())}
    return groups if 1 < len(groups) <= _MOST_FAMILIES else {"all goods": items}


def _charge_supply(draft: NetworkDraft, site: str, items: np.ndarray, cost: Blank) -> None:
    if cost.is_answered:
        unit_cost = cost.number * draft.catalogue.counts(draft.pricing.measure)[items]
        cells = {"site": site, "operation": "supply", "product": draft.catalogue.products["name"][items]}
        draft.add("operations", pd.DataFrame(cells | {"unit_cost": unit_cost}))


def _ask_for_costs(draft: NetworkDraft, items: np.ndarray, one: str, account: Account) -> np.ndarray:
    names = draft.sites["name"][draft.sites["role"] == WAREHOUSE]
    blanks = [account.number(f"inbound/{name}/cost", f"{name}, cost a {one}") for name in names]
    text = "No site in the files supplies the warehouses, so goods start there."
    account.lack(TOPIC, f"{text} Give what it costs to bring them to each, or that cost is left out.", *blanks)
    for name, blank in zip(names, blanks, strict=True):
        _charge_supply(draft, name, items, blank)
    return items


def rule_out_defaults(draft: NetworkDraft) -> None:
    """What a plant or a supplier would do by its role, and does not, gets a capacity of 0. That shows it is meant."""
    sites, every = draft.sites, set(range(len(draft.catalogue.products)))
    has_supplier, has_returns = (sites["role"] == "supplier").any(), (draft.flows["kind"] == RETURN).any()
    busy = sites[sites["role"].isin(["plant", "supplier"]) & sites["name"].isin(draft.named_in("operations", "site"))]
    for name, role in zip(busy["name"], busy["role"], strict=True):
        usual = "handle" if role == "plant" and has_supplier else "supply"
        rest = every - draft.operated[name, usual]
        rows = [(usual, cell) for cell in ([""] if rest == every else draft.product_cells(np.array(sorted(rest), int)))]
        rows += [("recover", "")] if role == "plant" and has_returns else []
        draft.add("operations", pd.DataFrame(rows, columns=["operation", "product"]).assign(site=name, capacity=0.0))
