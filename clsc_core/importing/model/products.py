"""The network's products: the articles on the lines, or their families."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.model.naming import FreeNames
from clsc_core.importing.records.grouping import groups_of, sums, text_rows
from clsc_core.importing.records.lines import RETURN
from clsc_core.importing.sources.source import id_key
from clsc_core.tables.limits import MOST_PRODUCTS
from clsc_core.wording import amount, count, listing, percent

TOPIC = "Articles"
SKU, FAMILY = "sku", "family"
# Of lanes × products × periods. A network beyond it takes minutes to give a first plan.
_COMFORTABLE = 2_500_000
_FIGURES = {"kg": "weight", "m3": "volume", "pallets": "pallets"}
_USUAL = {"kg": 1.0, "pallets": 500.0, "m3": 200.0}
_MOST_ASKED = 12
_UNEVEN = 0.1


@dataclass
class Catalogue:
    # name and family; and for one unit weight, volume, pallets and value, nan where they are unknown.
    products: pd.DataFrame
    account: Account

    @property
    def is_weighed(self) -> bool:
        return bool(self.products["weight"].notna().any())

    def counts(self, measure: str) -> np.ndarray:
        """What a unit of each product is in this measure. A figure that the files lack is asked for here."""
        if measure == "units":
            return np.ones(len(self.products))
        figures = self.products[_FIGURES[measure]]
        if figures.isna().any():
            self.products[_FIGURES[measure]] = figures.fillna(self._stand_in(measure, figures))
        return self.products[_FIGURES[measure]].to_numpy()

    def _stand_in(self, measure: str, known: pd.Series) -> pd.Series:
        lacking = listing(list(self.products["name"][known.isna()]), 3)
        if measure == "kg":
            blank = self.account.number("kg a unit", "kg a unit", _USUAL[measure], lowest=1e-9)
            self.account.lack(TOPIC, f"No article has a weight. Each counts as {blank.number:g} kg.", blank)
            return pd.Series(blank.number, known.index)
        weights = pd.Series(self.counts("kg"), known.index)
        usual = (weights / known).median() if known.notna().any() else _USUAL[measure]
        one = "pallet" if measure == "pallets" else measure
        blank = self.account.number(f"kg a {one}", f"kg a {one}", float(f"{usual:.3g}"), lowest=1e-9)
        what = "how many fill a pallet" if measure == "pallets" else "the volume"
        self.account.lack(TOPIC, f"The files do not say {what} of {lacking}. A {one} is {blank.number:g} kg.", blank)
        return weights / blank.number


def assign_products(
    lines: pd.DataFrame, items: pd.DataFrame, lanes: int, names: FreeNames, account: Account
) -> Catalogue:
    """Adds to the lines `item`, and `units` of that. `lanes` is about how many the network will have in all periods."""
    articles = _articles(lines, items, account)
    is_large = len(articles) * lanes > _COMFORTABLE or len(articles) > MOST_PRODUCTS / 4
    blank = account.choice("products", "Products", (SKU, FAMILY), FAMILY if is_large else SKU)
    article = lines["item"].to_numpy()
    weights = np.append(articles["weight"], np.nan)[article]
    lines["kg"] = lines["quantity"] * weights
    lines["weight"] = lines["weight"].fillna(lines["kg"])
    lines["units"] = lines["quantity"]
    if blank.text == FAMILY:
        how = "by family" if (articles["family"] != "").any() else "as the files name no families"
        articles = _rolled_up(lines, articles)
        why = "" if blank.is_answered else ", since the network would otherwise be very large"
        text = f"The articles are rolled up to {count(len(articles), 'product')} {how}{why}."
        if articles["weight"].notna().any():
            text += (
                " A unit is the family's average article, so every customer keeps its weight, the totals stay, and no "
                "distance changes."
            )
        account.assume(TOPIC, text, blank)
    else:
        account.assume(TOPIC, f"Each article is a product: {len(articles):,} in all.", blank)
        _count_by_weight(lines, articles, account)
    if articles["weight"].isna().all():
        account.assume(TOPIC, "The files give no weights, so freight goes by the number of units.")
    articles["name"] = [names.take(each, "product") for each in articles["name"]]
    return Catalogue(articles, account)


def _count_by_weight(lines: pd.DataFrame, articles: pd.DataFrame, account: Account) -> None:
    """Where one article is light on some lines and heavy on others, its units are no measure of the freight."""
    is_used = lines["reason"] == 0
    off = (lines["kg"] - lines["weight"]).abs()[is_used].sum() / max(lines["weight"].abs()[is_used].sum(), 1e-9)
    if off > _UNEVEN:
        ways = ("as on the lines", "by their weight")
        blank = account.choice("units", "Units are counted", ways, ways[0])
        text = f"The lines' weights differ from their articles' usual weight by {percent(round(off, 2))} on average."
        account.assume(TOPIC, f"{text} Units are counted {blank.text}.", blank)
        if blank.text == ways[1]:
            lines["units"] = (lines["quantity"] * lines["weight"] / lines["kg"]).fillna(lines["quantity"])
            lines["kg"] = lines["weight"].where(lines["kg"].fillna(0) != 0, lines["kg"])


def _articles(lines: pd.DataFrame, items: pd.DataFrame, account: Account) -> pd.DataFrame:
    is_used = (lines["reason"] == 0).to_numpy()
    group, first = groups_of(lines, "product", "quantity_unit")
    found = text_rows(lines, first, ["product", "quantity_unit", "family"]).assign(lines=np.bincount(group, is_used))
    items = pd.concat([items.assign(key=items[name].map(id_key)) for name in ("product", "name")])
    items = items[items["key"] != ""].drop_duplicates("key").set_index("key")
    keys = found["product"].map(id_key)
    known = items.reindex(keys).reset_index(drop=True)
    found["name"] = known["product"].replace("", np.nan).fillna(found["product"]).replace("", "goods")
    found["family"] = known["family"].replace("", np.nan).fillna(found["family"])
    found = found.assign(**known[["weight", "volume", "value"]], pallets=1 / known["units_per_pallet"])
    _set_other_units_apart(found, account)
    number = pd.factorize(found["name"].map(id_key))[0]
    is_shipped = np.bincount(number, found["lines"]) > 0
    lines["item"] = np.where(is_shipped, np.cumsum(is_shipped) - 1, -1).astype(np.int32)[number][group]
    articles = found.groupby(number).first()[is_shipped].reset_index(drop=True)
    unlisted = list(found["name"][known["product"].isna() & (found["lines"] > 0)].unique())
    if unlisted and len(items):
        account.assume(TOPIC, f"The item list lacks {listing(unlisted, 3)}. Their figures come from the lines.")
    _measure_by_lines(lines[is_used] if not is_used.all() else lines, articles, account)
    return articles[["name", "family", "weight", "volume", "pallets", "value"]]


def _set_other_units_apart(found: pd.DataFrame, account: Account) -> None:
    """Pieces and cases of one article cannot be added up."""
    named = found[found["quantity_unit"] != ""].sort_values("lines", ascending=False, kind="stable")
    units = named["quantity_unit"].map(id_key)
    others = named.index[(units != units.groupby(named["name"].map(id_key)).transform("first")) & (named["lines"] > 0)]
    if len(others):
        found.loc[others, "name"] += " (" + found["quantity_unit"][others] + ")"
        found.loc[others, ["weight", "volume", "pallets", "value"]] = np.nan
        text = "An article that is counted in several units is a product for each, such as"
        account.assume(TOPIC, f"{text} {found['name'][others[0]]}.")


def _measure_by_lines(lines: pd.DataFrame, articles: pd.DataFrame, account: Account) -> None:
    article, quantity = lines["item"].to_numpy(), lines["quantity"].abs().to_numpy()
    for name in ("weight", "volume", "pallets"):
        figures = lines[name].abs().to_numpy()
        known = (figures > 0) & (quantity > 0)
        if not known.any():
            continue
        units = sums(article[known], quantity[known], len(articles))
        total = sums(article[known], figures[known], len(articles))
        by_lines = pd.Series(total / np.where(units > 0, units, np.nan))
        both = (articles[name] * by_lines).notna()
        if name == "weight" and both.any():
            off = (articles[name] * units)[both].sum() / total[both].sum() - 1
            if abs(off) > 0.005:
                blank = account.choice("weights", "Weights come from", ("the lines", "the item list"), "the lines")
                text = f"The item list's weights are {percent(abs(off))} {'above' if off > 0 else 'below'} the lines'."
                account.assume(TOPIC, f"{text} Those of {blank.text} are used.", blank)
                articles[name] = by_lines.fillna(articles[name]) if blank.text == "the lines" else articles[name]
        articles[name] = articles[name].fillna(by_lines)
    _ask_for_weights(articles, account)


def _ask_for_weights(articles: pd.DataFrame, account: Account) -> None:
    weights = articles["weight"]
    if weights.isna().all() or weights.notna().all():
        return
    usual = weights.groupby(articles["family"]).transform("median").fillna(weights.median())
    lacking = articles[weights.isna()]
    blanks = [account.number(f"kg/{name}", f"{name}, kg", usual[at], 1e-9) for at, name in lacking["name"].items()]
    articles.loc[lacking.index, "weight"] = [blank.number for blank in blanks]
    text = f"The files give no weight for {listing(list(lacking['name']), 3)}. Until you give one, each weighs"
    account.lack(
        TOPIC, f"{text} what is usual in its family, such as {amount(blanks[0].number, 'kg')}.", *blanks[:_MOST_ASKED]
    )


def _rolled_up(lines: pd.DataFrame, articles: pd.DataFrame) -> pd.DataFrame:
    names = articles["family"].replace("", "other goods" if (articles["family"] != "").any() else "goods")
    family, _ = pd.factorize(names.map(id_key))
    article = lines["item"].to_numpy()
    is_sale = (lines["reason"] == 0).to_numpy() & (lines["kind"] != RETURN).to_numpy() & (lines["end"] >= 0).to_numpy()
    sold = np.nan_to_num(sums(article[is_sale], lines["quantity"][is_sale], len(articles))).clip(1e-9)
    families = pd.DataFrame({"name": names.groupby(family).first(), "family": ""})
    for name in ("weight", "volume", "pallets", "value"):
        known = articles[name].notna().to_numpy()
        families[name] = sums(family, articles[name] * sold) / sums(family, np.where(known, sold, np.nan))
    ratio = np.nan_to_num(articles["weight"].to_numpy() / families["weight"].to_numpy()[family], nan=1)
    lines["units"] = lines["quantity"] * np.append(ratio, 1)[article]
    lines["item"] = np.append(family, -1).astype(np.int32)[article]
    return families
