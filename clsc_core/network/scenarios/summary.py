"""A scenario's changes in few words."""

from collections.abc import Mapping, Sequence
from itertools import takewhile

from clsc_core.network.scenarios.changes import change_sentence
from clsc_core.wording import listing

_ALL_CLOSED = {"table": "sites", "column": "status", "action": "set", "value": "closed"}
_OF_A_HELD_SITE = {"scenario", "site", "period", *_ALL_CLOSED}


def summary_sentences(changes: Sequence[Mapping[str, str]]) -> list[str]:
    """One for each change, but one for all the rows that hold a plan's sites."""
    sentences, place = [], 0
    while place < len(changes):
        cells, place = changes[place], place + 1
        closes_all = {name: cell for name, cell in cells.items() if name != "scenario"} == _ALL_CLOSED
        held = list(takewhile(_holds_a_site, changes[place:])) if closes_all else []
        opened = [each for each in held if each["column"] == "status"]
        if not opened:
            sentences.append(change_sentence(cells))
            continue
        sites = listing(list(dict.fromkeys(each["site"] for each in opened)), 3)
        when = " in given periods" * any("period" in each for each in opened)
        options = ", with given options" * (len(held) > len(opened))
        sentences.append(f"Sites held closed, but for those held open{when}{options} ({sites})")
        place += len(held)
    return sentences


def _holds_a_site(cells: Mapping[str, str]) -> bool:
    if (cells.get("table"), cells.get("action")) != ("sites", "set") or not {"site"} <= set(cells) <= _OF_A_HELD_SITE:
        return False
    return cells.get("column") == "option" or (cells.get("column"), cells.get("value")) == ("status", "open")
