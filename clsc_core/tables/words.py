"""The words of a header, a file name or a role, whatever their letter case, accents and spacing."""

import re
import unicodedata
from collections.abc import Iterable

_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SPELLINGS = {"centre": "center", "kilometre": "kilometer", "metre": "meter"}


def words_in(text: str) -> list[str]:
    """`FixedCost (k€/year)` gives fixed, cost, k, €, per, year."""
    bare = "".join(sign for sign in unicodedata.normalize("NFKD", text) if not unicodedata.combining(sign))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)[,.' ](?=000)", lambda gap: "" if gap[0] else " ", bare)
    spaced = re.sub(r"(?i)\bp\. ?a\b", "pa", spaced)
    return re.findall(r"co2e?|[^\W\d_]+|\d+|[%$€£¥₹₩₽₺₪฿¢°]", spaced.replace("/", " per ").casefold())


def outside_and_inside(text: str) -> tuple[list[str], list[list[str]]]:
    """The words outside brackets, and those in each pair of them."""
    return words_in(_BRACKETED.sub(" ", text)), [words_in(part) for part in _BRACKETED.findall(text)]


def singular(word: str) -> str:
    """Good enough to compare words by, not to show them."""
    if word.endswith("ies"):
        stem = word[:-3] + "y"
    elif len(word) > 2:
        stem = word.removesuffix("s")
    else:
        stem = word
    return _SPELLINGS.get(stem, stem)


def phrase_key(words: Iterable[str]) -> str:
    return singular("".join(map(singular, words)))


def keyed(phrases: dict[str, str]) -> dict[str, str]:
    """From {meaning: "phrase, phrase"} to {a phrase's key: meaning}."""
    return {phrase_key(words_in(each)): meaning for meaning, text in phrases.items() for each in text.split(",")}
