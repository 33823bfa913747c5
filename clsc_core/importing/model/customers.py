"""The customers that the lines name, one for each place to which they have goods delivered."""

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.records.grouping import groups_of, text_rows
from clsc_core.importing.records.lines import DELIVERY, POSITION
from clsc_core.importing.records.lists import PLACE
from clsc_core.importing.sources.source import id_key
from clsc_core.places.addresses import Address, Place, PlaceMatch
from clsc_core.wording import count

_TEXTS = ["customer", "customer_name", *PLACE, "zone"]
_SAME_TOWN_KM = 25


def spellings_in(lines: pd.DataFrame, listed: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """Each line's way of writing its customer and address, or -1, and those ways with what the customer list adds."""
    is_own = ((lines["end"] < 0) & (lines["reason"] == 0)).to_numpy()
    rounded = {name: lines[name].round(2) for name in POSITION if lines[name].notna().any()}
    group, first = groups_of(lines.assign(own=is_own.astype(np.int8), **rounded), "own", *_TEXTS, *rounded)
    found = text_rows(lines, first, [*_TEXTS, *POSITION])
    found["lines"] = np.bincount(group, (lines["kind"] == DELIVERY).to_numpy() + 1e-9)
    kept = is_own[first]
    found = _with_list(found[kept].reset_index(drop=True), listed)
    return np.where(kept, np.cumsum(kept) - 1, -1)[group], found


def _with_list(found: pd.DataFrame, listed: pd.DataFrame) -> pd.DataFrame:
    """A file may name a customer where another has its number."""
    pairs = pd.concat([listed, found])[["customer", "customer_name"]].drop_duplicates()
    pairs = pairs[(pairs != "").all(axis=1)].map(id_key).drop_duplicates()
    numbers = set(pairs["customer"])
    number_of = dict(pairs.drop_duplicates("customer_name", keep=False)[["customer_name", "customer"]].to_numpy())

    def keys_of(frame: pd.DataFrame) -> pd.Series:
        keys = frame["customer"].mask(frame["customer"] == "", frame["customer_name"]).map(id_key)
        return keys.map(lambda key: key if key in numbers else number_of.get(key, key)).astype("str")

    found["key"] = keys_of(found)
    master = listed.assign(key=keys_of(listed)).drop_duplicates("key").set_index("key").reindex(found["key"])
    master = master.reset_index(drop=True).fillna(dict.fromkeys(_TEXTS, ""))
    is_bare = (found["city"] == "") & (found["postcode"] == "") & found["latitude"].isna()
    agrees = is_bare | (found["city"].map(id_key) == master["city"].map(id_key))
    for name in _TEXTS[1:]:
        found[name] = found[name].mask((found[name] == "") & (agrees | (name == "customer_name")), master[name])
    return found.assign(**{name: found[name].fillna(master[name].where(agrees)) for name in POSITION})


def addresses_of(frame: pd.DataFrame) -> list[Address]:
    """Empty for a row that has coordinates."""
    cells = frame[list(PLACE)].mask(frame["latitude"].notna() & frame["longitude"].notna(), "", axis=0)
    return [Address(*row) for row in cells.to_numpy()]


def customers_from(
    spellings: pd.DataFrame, matches: list[PlaceMatch], account: Account
) -> tuple[np.ndarray, pd.DataFrame]:
    """Each spelling's customer, and the customers. A misspelt or missing town is the customer's usual one."""
    rows = spellings.assign(match=pd.Series(matches, dtype=object)).to_dict("records")
    for row in rows:
        has_own = row["latitude"] == row["latitude"] and row["longitude"] == row["longitude"]
        row["place"] = (
            Place(row["city"], "", "", row["latitude"], row["longitude"], 0) if has_own else row["match"].place
        )
        is_bare = not (has_own or row["city"] or row["postcode"])
        row["rank"] = 3 if is_bare else 2 if row["place"] is None else int(bool(row["match"].doubt) and not has_own)
    customers: list[dict] = []
    of_key: dict[str, list[int]] = {}
    numbers = np.zeros(len(rows), np.int32)
    for at in sorted(range(len(rows)), key=lambda at: (rows[at]["rank"], -rows[at]["lines"])):
        row = rows[at]
        own = of_key.setdefault(row["key"] or f"/{id_key(row['city'] or row['postcode'])}", [])
        same = next((each for each in own if _is_same(row, customers[each])), None)
        if same is None:
            same = len(customers)
            own.append(same)
            customers.append(row)
        numbers[at] = same
        customers[same] |= {name: row[name] for name in _TEXTS if not customers[same][name]}
    frame = pd.DataFrame(customers, columns=[*spellings.columns, "match"])
    if split := sum(len(own) > 1 for key, own in of_key.items() if not key.startswith("/")):
        text = (
            f"Goods go to several places of {count(split, 'customer')}. Each place counts as a customer, and a line "
            "that names none goes to the one with the most lines."
        )
        account.assume("Customers", text)
    return numbers, _named(frame)


def _is_same(row: dict, customer: dict) -> bool:
    if row["rank"] == 3 or (row["city"] and id_key(row["city"]) == id_key(customer["city"]) and row["rank"]):
        return True
    if row["place"] and customer["place"]:
        is_one_town = id_key(row["city"]) == id_key(customer["city"]) or row["key"]
        return bool(is_one_town) and row["place"].km_to(customer["place"]) <= _SAME_TOWN_KM
    # A rare spelling that is no known place is a slip. A frequent one may be a village.
    is_rare = row["lines"] <= customer["lines"] / 4
    return bool(row["key"]) and (is_rare or (row["city"], row["postcode"]) == (customer["city"], customer["postcode"]))


def _named(frame: pd.DataFrame) -> pd.DataFrame:
    """`detail` tells apart those that share a name."""
    name = frame["customer_name"]
    position = frame["latitude"].round(2).astype("str") + ", " + frame["longitude"].round(2).astype("str")
    for other in (frame["customer"], frame["city"], frame["postcode"], position):
        name = name.mask(name == "", other)
    town = frame["city"].mask(frame["city"] == "", frame["postcode"])
    keys = name.map(id_key)
    by_town = (town != "") & ~pd.concat([keys, town.map(id_key)], axis=1).duplicated(keep=False)
    detail = town.where(by_town, frame["customer"].mask(frame["customer"] == name, "").replace("", np.nan))
    detail = detail.fillna(frame["region"].mask(frame["region"] == "", frame["postcode"]))
    is_shared = keys.duplicated(keep=False) & (detail != "")
    return frame.assign(name=name.mask(is_shared, name + " (" + detail + ")"), site=frame["customer"])
