"""What a change brings into being: an order, a return, a count of sites or a split that the baseline may lack."""

import pandas as pd

from clsc_core.network.names.vocabulary import Vocabulary
from clsc_core.network.scenarios.changes import Change
from clsc_core.tables.format import RETURNS
from clsc_core.tables.problems import NO_ROW


def with_created_rows(change: Change, frame: pd.DataFrame, words: Vocabulary) -> pd.DataFrame:
    """`frame` is the change's table. A row with only keys makes a thing exist, and overrides no value."""
    if not _creates(change, words):
        return frame
    rows = _of_stream(change, frame) if "stream" in change.where else pd.DataFrame(dict(change.where), [0])
    rows = rows.set_axis([NO_ROW] * len(rows)).reindex(columns=frame.columns)
    return pd.concat([frame, rows.astype(frame.dtypes)])


def _creates(change: Change, words: Vocabulary) -> bool:
    if change.action == "scale" or change.value is None:
        return False
    where, name = change.where, change.column.name
    if change.table == "roles":
        return "role" in where
    if change.table == "splits":
        return change.action == "set" and {"site", "destination"} <= where.keys()
    product = where.get("product")
    if product in words.used_groups or (product in words.product_groups and not _are_sold(product, words)):
        return False
    if change.table == "returns":
        # Streams add up, so an unnamed one would come on top of those that are meant.
        return name in ("rate", "quantity") and ("stream" in where or len(words.streams) == 1)
    names_customers = where.get("customer") in words.sites + words.site_groups
    names_product = product is not None or words.is_sold.sum() == 1
    return change.table == "demand" and name == "quantity" and names_customers and names_product


def _are_sold(group: str, words: Vocabulary) -> bool:
    return bool(words.is_sold[words.products_of(group)].all())


def _of_stream(change: Change, returns: pd.DataFrame) -> pd.DataFrame:
    """A stream spreads only to the customers, products and periods that the change names."""
    own = returns[returns["stream"] == change.where["stream"]]
    rows = own[list(RETURNS.keys)].assign(**change.where)
    if own["returned_as"].nunique(dropna=False) == 1 and rows["product"].tolist() == own["product"].tolist():
        rows["returned_as"] = own["returned_as"].tolist()
    return rows.drop_duplicates()
