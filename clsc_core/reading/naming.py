"""A name for a network, from the names of its files."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import PurePosixPath

from clsc_core.reading.files.sources import PACKED_SUFFIXES, TEXT_SUFFIXES
from clsc_core.reading.vocabulary.aliases import TABLE_ALIASES
from clsc_core.reading.vocabulary.aliases_2 import NEW_TABLE_ALIASES
from clsc_core.tables.format import TABLES
from clsc_core.tables.words import phrase_key, words_in
from clsc_core.wording import capitalised, listing

_NAMELESS = "Your network"
_MOST_LISTED = 3
# The file of what customers get is the heart of a study, so its name says most.
_DEMAND_WORDS = {"shipment", "delivery", "order", "sale", "demand", "forecast", "history", "sendungen"}
# With the tables' names, these say what a file holds and not whose it is.
_PLAIN_WORDS = (
    "and, of, the, data, list, master, table, sheet, file, export, input, copy, final, new, old, v, line, card, quote, "
    "carrier, item, sku, customer, plant, supplier, warehouse, depot, dc, rma, book, matrix, capacity, fixed, unit"
)
# Letters or digits; a capital after a small letter starts a word, as in AcmeSites.
_WORD = re.compile(r"\d+|[^\W\d_](?:(?!(?<=[a-z])[A-Z])[^\W\d_])*")
# What a browser adds to the name of a second download.
_COPY_NUMBER = re.compile(r" ?\(\d{1,2}\)$")


def name_from_files(names: Iterable[str]) -> str:
    """A lone zip's or workbook's name; else what most names share; else the most telling one; else a list of them."""
    paths = [PurePosixPath(name.replace("\\", "/")) for name in names]
    paths = [path for path in paths if path.suffix.lower() in (*TEXT_SUFFIXES, *PACKED_SUFFIXES)]
    if len(paths) == 1 and paths[0].suffix.lower() in PACKED_SUFFIXES:
        return paths[0].stem.strip() or _NAMELESS
    stems = sorted({_spaced(_COPY_NUMBER.sub("", path.stem)) for path in paths} - {""})
    return capitalised(_shared(stems) or _most_telling(stems) or _listed(stems) or _NAMELESS)


def _spaced(text: str) -> str:
    return " ".join(text.replace("_", " ").split())


def _key(word: str) -> str:
    return phrase_key(words_in(word))


def _keys(text: str) -> set[str]:
    return set(map(_key, _WORD.findall(text)))


_PLAIN = _DEMAND_WORDS | _keys(" ".join([_PLAIN_WORDS, *TABLES, *TABLE_ALIASES, *NEW_TABLE_ALIASES]))


def _own_words(text: str) -> set[str]:
    return {key for key in _keys(text) - _PLAIN if not key.isdecimal()}


def _shared(stems: list[str]) -> str:
    """The run of words that most names have. A year alone names nothing."""
    counts = Counter(run for stem in stems for run in _runs(stem))
    spelled = {run: text for stem in reversed(stems) for run, text in _runs(stem).items()}
    shared = [run for run, n in counts.items() if n > max(1, len(stems) / 2) and _own_words(spelled[run])]
    return spelled[max(shared, key=lambda run: (counts[run], len(run)))] if shared else ""


def _runs(stem: str) -> dict[tuple[str, ...], str]:
    """Each run of words that neither starts nor ends with a plain one, and how it is written."""
    words = list(_WORD.finditer(stem))
    keys = tuple(_key(word[0]) for word in words)
    ends = [place for place, key in enumerate(keys) if key not in _PLAIN]
    return {keys[a : b + 1]: stem[words[a].start() : words[b].end()] for a in ends for b in ends if a <= b}


def _most_telling(stems: list[str]) -> str:
    def rank(stem: str) -> tuple[bool, int]:
        return bool(_keys(stem) & _DEMAND_WORDS), len(_own_words(stem))

    # "Demand 2026" tells something, and "01 demand" does not.
    telling = [stem for stem in stems if _own_words(stem) or re.search(r"\d{4}", stem)]
    return max(telling, key=rank, default="")


def _listed(stems: list[str]) -> str:
    order = {name: place for place, name in enumerate(TABLES)}
    return listing(sorted(stems, key=lambda stem: order.get(stem.lower(), len(order))), _MOST_LISTED) if stems else ""
