"""Refuse a network that would not fit in memory, before its arrays are made."""

from clsc_core.network.names.vocabulary import Vocabulary
from clsc_core.tables.limits import MOST_PRODUCTS, MOST_RESOLVED, too_large

_ADVICE = "Group customers, products or periods, or list only the lanes that could be used."
# Whether a row covers a product takes a byte, where a resolved cell takes over a hundred.
_FLAGS_A_CELL = 20


def check_shape(words: Vocabulary) -> None:
    if len(words.products) > MOST_PRODUCTS:
        raise too_large("The network has {} products", len(words.products), MOST_PRODUCTS, "Group them in families.")
    if (cells := len(words.sites) * len(words.products) * len(words.periods)) > MOST_RESOLVED:
        raise too_large("Sites × products × periods come to {}", cells, MOST_RESOLVED, _ADVICE)


def check_spread(table: str, entries: float) -> None:
    if entries > MOST_RESOLVED:
        what = "lanes" if table == "lanes" else "sites"
        raise too_large(
            f"Its rows cover {{}} or more {what} × products × periods", entries, MOST_RESOLVED, _ADVICE, table
        )


def check_product_table(table: str, entries: int, words: Vocabulary) -> None:
    flags = entries * len(words.products)
    most = _FLAGS_A_CELL * MOST_RESOLVED
    if flags > most:
        raise too_large("What its rows cover, times all products, comes to {}", flags, most, _ADVICE, table)
