"""The company's own sites: those on its list, and those that only the lines name."""

import re

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.model.naming import WAREHOUSE
from clsc_core.importing.records.grouping import groups_of, text_rows
from clsc_core.importing.records.lines import DELIVERY, POSITION, RETURN, TRANSFER
from clsc_core.importing.records.lists import PLACE
from clsc_core.importing.sources.source import id_key
from clsc_core.tables.format import CUSTOMER
from clsc_core.tables.roles import family_of
from clsc_core.tables.words import words_in
from clsc_core.wording import count, listing

_PLANNED = r"candidate|propos|potential|planned|option|geplant|consider"
_GONE = r"closed|inactive|geschlossen|ferme"
_SITE_WORDS = r"(?i)\b(dc|rdc|cdc|fc|wh|warehouse|depot|plant|werk|lager|hub|entrep[oô]t|distribution|cent(er|re))\b"


def own_sites(lines: pd.DataFrame, listed: pd.DataFrame, customers: pd.DataFrame, account: Account) -> pd.DataFrame:
    """Adds to the lines `start`, the site at their near end, and `end` where that is a site too. Else they are -1."""
    sites = listed.assign(name=listed["name"].mask(listed["name"] == "", listed["site"]))
    sites = sites.assign(role=_roles(sites), status=sites["status"].map(_status).astype("str"))
    sites = sites[sites["role"] != CUSTOMER].drop_duplicates(["site", "name", "city"]).reset_index(drop=True)
    sites = _add_origins(lines, sites, account)
    _find_transfers(lines, sites, customers, account)
    sites.loc[np.unique(lines["start"][(lines["start"] >= 0) & (lines["reason"] == 0)]), "status"] = "existing"
    return sites


def _roles(sites: pd.DataFrame) -> pd.Series:
    """Without a type, a name such as "Plant Brno" gives the role."""
    by_name = sites["name"].map(_role).replace(CUSTOMER, WAREHOUSE)
    return sites["role"].map(_role).where(sites["role"] != "", by_name).astype("str")


def with_quoted_sites(listed: pd.DataFrame, quotes: pd.DataFrame) -> pd.DataFrame:
    """A quote for a town in which the company has no site is for a candidate there."""
    known = set(listed[["site", "name", "city"]].stack().map(id_key))
    new = quotes[(quotes["site"] != "") & ~quotes["site"].map(id_key).isin(known)].drop_duplicates("site")
    cells = new[["site", "region", "country"]].assign(
        name=new["site"], city=new["city"].mask(new["city"] == "", new["site"].map(town_in_name)), postcode=""
    )
    added = cells.assign(role=WAREHOUSE, status="candidate", measure="units").astype("str")
    return pd.concat([listed, added], ignore_index=True)


def _role(text: str) -> str:
    words = words_in(text)
    found = family_of(text) or next(filter(None, map(family_of, words)), None)
    if found is None and re.search(r"produ|fabri|manufact|assembl", text.casefold()):
        return "plant"
    return WAREHOUSE if found in (None, "hub", "retailer") else str(found)


def _status(text: str) -> str:
    text = text.casefold()
    return "candidate" if re.search(_PLANNED, text) else "closed" if re.search(_GONE, text) else "existing"


def _index(sites: pd.DataFrame, *columns: str) -> dict[str, int]:
    """The earlier column wins, and a text that several sites share finds none."""
    found: dict[str, int] = {}
    for name in reversed(columns):
        keys = sites[name][sites[name] != ""].map(id_key)
        found |= {key: at for at, key in keys[~keys.duplicated(keep=False)].items()}
    return found


def _add_origins(lines: pd.DataFrame, sites: pd.DataFrame, account: Account) -> pd.DataFrame:
    is_received = (lines["kind"] == RETURN) & lines["received_at"].notna()
    keys = ["received_at", "origin", "origin_name", "origin_city", "origin_region", "origin_postcode"]
    group, first = groups_of(lines.assign(used=(lines["reason"] == 0).astype(np.int8)), *keys, "used")
    named = text_rows(lines, first, [*keys, "origin_country", "reason", *(f"origin_{each}" for each in POSITION)])
    known, rows, starts, added = _index(sites, "site", "name", "city"), sites.to_dict("records"), [], []
    for at, line in zip(first, named.to_dict("records"), strict=True):
        own = {name: line[f"origin_{name}"] for name in (*PLACE, *POSITION)}
        place = ", ".join(filter(None, [own["city"], own["region"]])) or own["postcode"]
        texts = [line["origin"], line["origin_name"]]
        if is_received.iloc[at]:
            texts, own = [line["received_at"]], dict.fromkeys(PLACE, "") | dict.fromkeys(POSITION, np.nan)
        texts = [each for each in texts if each] or [
            each for each in (own["city"] if len(sites) else "", place) if each
        ]
        start = next((known[key] for key in map(id_key, texts) if key in known), -1)
        if start < 0 and texts and line["reason"] == 0:
            start = known[id_key(texts[0])] = known[id_key(texts[-1])] = len(rows)
            role = _role(texts[-1]).replace(CUSTOMER, WAREHOUSE)
            rows.append({"site": texts[0], "name": texts[-1], "role": role, "measure": "units"} | own)
            added.append(texts[-1])
        elif start >= 0 and not any(rows[start][name] for name in PLACE):
            rows[start] |= {name: value for name, value in own.items() if value and value == value}
        starts.append(start)
    lines["start"] = np.array(starts, np.int32)[group]
    if added and len(sites):
        account.assume("Sites", f"Added from the lines, since the site list lacks them: {listing(added)}.")
    if all(row.get("status") == "candidate" for row in rows):
        rows.append({"site": "", "name": "Our site", "role": WAREHOUSE, "measure": "units"} | dict.fromkeys(PLACE, ""))
    return pd.DataFrame(rows, columns=sites.columns).astype(sites.dtypes).fillna({"status": "existing"})


def town_in_name(name: str) -> str:
    """Kassel, for "DC Kassel"."""
    return " ".join(re.sub(rf"{_SITE_WORDS}|[\d_]+", " ", name).strip(" -").split())


def _find_transfers(lines: pd.DataFrame, sites: pd.DataFrame, customers: pd.DataFrame, account: Account) -> None:
    """A customer's number may equal a site's by chance, so a number alone needs more evidence than a name."""
    group, first = groups_of(lines, "customer", "customer_name", "city", "kind")
    by_code, by_name = _index(sites, "site", "name"), _index(sites, "name")
    listed = set(customers["customer"].map(id_key))
    ends = []
    for line in text_rows(lines, first, ["customer", "customer_name", "city", "kind"]).itertuples():
        key = id_key(line.customer)
        end = by_name.get(id_key(line.customer_name), by_code.get(key, -1))
        if end >= 0 and line.kind == DELIVERY and id_key(line.customer_name) not in by_name:
            site = sites.loc[end]
            is_elsewhere = line.city and site["city"] and id_key(line.city) != id_key(site["city"])
            # Lines may name both ends after their towns.
            towns = (site["city"], town_in_name(site["name"]) if site["site"] == site["name"] else "")
            is_vague = (key.isdecimal() and len(key) < 3) or key in map(id_key, towns)
            if line.customer_name or is_elsewhere or is_vague or key in listed:
                end = -1
        ends.append(-1 if line.kind == RETURN else end)
    found = np.array(ends, np.int32)[group]
    found[(found == lines["start"].to_numpy()) & (lines["kind"] == DELIVERY).to_numpy()] = -1
    if (found >= 0).any():
        names = listing(list(sites["name"][np.unique(found[found >= 0])]))
        blank = account.choice("lines to sites", "These are", ("our own sites", "customers"), "our own sites")
        moves = "They are moves within the network, and no demand" if blank.text != "customers" else "They are demand"
        account.assume("Lines", f"{count((found >= 0).sum(), 'line')} go to {names}. {moves}.", blank)
        found = found if blank.text != "customers" else np.full(len(found), -1, np.int32)
    lines["end"] = found
    lines["kind"] = np.where(found >= 0, TRANSFER, lines["kind"]).astype(np.int8)


def fill_ship_from(lines: pd.DataFrame, sites: pd.DataFrame, account: Account) -> None:
    """A line that names no ship-from takes its customer's usual one, or else the only site that can have shipped."""
    start, end = lines["start"].to_numpy(), lines["end"].to_numpy()
    is_used, is_return = (lines["reason"] == 0).to_numpy(), (lines["kind"] == RETURN).to_numpy()
    before = start
    for own in (is_used & ~is_return, is_used & is_return):
        if (own & (start < 0)).any() and (own & (start >= 0)).any():
            pairs = pd.DataFrame({"start": start, "end": end})[own & (start >= 0)].value_counts().reset_index()
            usual = pairs.drop_duplicates("end").set_index("end")["start"].reindex(sites.index, fill_value=-1)
            start = np.where(own & (start < 0), usual.to_numpy()[end], start)
    if filled := int((start != before).sum()):
        text = f"None of the company's sites is named on {count(filled, 'line')}. The customer's usual one is taken."
        account.assume("Sites", text)
    if (unknown := is_used & ~is_return & (start < 0)).any():
        ours = sites[sites["role"] != CUSTOMER]
        able = ours[(ours["role"] == WAREHOUSE) & (ours["status"] == "existing")]
        able, best = able if len(able) else ours, "the best of today's sites"
        only = best if len(able) > 1 else able["name"].iloc[0]
        blank = account.choice("ship-from", "They left from", [best, *ours["name"]], only)
        text = f"No ship-from is known for {count(unknown.sum(), 'line')}."
        if blank.text == best:
            account.lack(
                "Ship-from", f"{text} Today serves them from {best}, and leaves their freight paid out.", blank
            )
        else:
            account.assume("Sites", f"{text} They left from {blank.text}.", blank)
            start = np.where(unknown, list(ours["name"]).index(blank.text), start)
    lines["start"] = start.astype(np.int32)
