"""The labels in the margins of a tableau, such as Supply, Warehouse requirement and Low capacity."""

import re
from collections.abc import Sequence

from clsc_core.reading.recognition.figures import FIGURES, SIZE_WORDS
from clsc_core.reading.recognition.meaning import OPTION_FIGURES, Shape
from clsc_core.reading.vocabulary.aliases import COLUMN_ALIASES, DEMAND_MARGIN_ALIASES, FIGURE_ALIASES
from clsc_core.reading.vocabulary.headers import Match, match_figure, match_header
from clsc_core.reading.vocabulary.units import changes_scale, is_unit_word
from clsc_core.tables.format import SITES
from clsc_core.tables.words import words_in

DEMAND_MARGIN = Shape("demand")
_QUANTITY = "quantity"
# Units and X are also names of sites.
_READ_AS_THEY_ARE = FIGURE_ALIASES | {
    **{key: name for key, name in COLUMN_ALIASES["demand"].items() if name == _QUANTITY and key != "unit"},
    **{key: name for key, name in COLUMN_ALIASES["sites"].items() if SITES.by_name[name].is_numeric and len(key) > 3},
}
_LABELS = DEMAND_MARGIN_ALIASES | _READ_AS_THEY_ARE
_SIZE = rf"(?i)(?<![^\W_])({'|'.join(word for word in sorted(SIZE_WORDS) if len(word) > 2)})(?![^\W_])"
# A textbook's symbol for the figure, as in "Capacity (tons) Ki".
_SYMBOL = r"(?<=\))\s*\w{1,3}$"
_LONGEST = 80


def _match(label: str) -> Match | None:
    if len(label) > _LONGEST:
        return None
    label = _without_symbol(label)
    return match_header(label, _LABELS) or match_figure(label, _LABELS)


def _without_symbol(label: str) -> str:
    """A K stands for thousands, unless the unit has said that already."""
    symbol, bare = "".join(re.findall(_SYMBOL, label)).strip(), re.sub(_SYMBOL, "", label)
    return label if is_unit_word(symbol.casefold()) and not changes_scale(words_in(bare)) else bare


def margin_of(label: str) -> Shape | None:
    """Whose figure the label names."""
    if match := _match(label):
        return DEMAND_MARGIN if match.column == _QUANTITY else FIGURES
    sized = _match(re.sub(_SIZE, "", label))
    return FIGURES if sized and sized.column in OPTION_FIGURES else None


def as_header(label: str) -> str:
    """With its unit, under a name that its table knows."""
    match = None if label == _without_symbol(label) and match_header(label, _READ_AS_THEY_ARE) else _match(label)
    return " ".join([match.column, *(f"({' '.join(group)})" for group in match.unit_words)]) if match else label


def sizes_in(labels: Sequence[str]) -> dict[str, tuple[str, dict[int, str]]]:
    """For each figure that is given by size, its label, and the size at each of its positions.

    In `Fixed cost, Low capacity, Fixed cost, High capacity`, each cost has the size of the capacity next to it.
    """
    by_figure: dict[str, dict[int, str]] = {}
    bare = [re.sub(_SIZE, "", label).strip() for label in labels]
    for place, label in enumerate(labels):
        if (match := _match(bare[place])) and match.column in OPTION_FIGURES:
            by_figure.setdefault(match.column, {})[place] = "".join(re.findall(_SIZE, label)[:1])
    sizes = list(by_figure.get("capacity", {}).values())
    if len(sizes) < 2 or not all(sizes):
        return {}
    found = {}
    for figure, own in by_figure.items():
        if len(own) == len(sizes) and len({bare[place] for place in own}) == 1:
            named = own if all(own.values()) else dict(zip(own, sizes, strict=True))
            found[figure] = as_header(bare[min(own)]), named
    return found if "capacity" in found else {}
