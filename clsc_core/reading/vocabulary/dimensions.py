"""What a unit of goods measures, and how large one unit is in another."""

from collections.abc import Sequence

from clsc_core.reading.vocabulary.units import goods_named
from clsc_core.tables.period_labels import TIMES_A_YEAR
from clsc_core.tables.words import keyed, phrase_key

_SIZES: dict[str, dict[str, float]] = {
    "weight": {"kg": 1, "g": 1e-3, "tonnes": 1e3, "kt": 1e6, "lb": 0.45359237},
    "volume": {"litres": 1, "m3": 1e3},
    "time": {span: 1 / times for span, times in TIMES_A_YEAR.items()},
}
# These differ from one country to the next.
_UNSIZED = {"cwt": "weight", "gallons": "volume"}
_WORDS = keyed({
    "weight": "weight, wt, mass, tonnage, gewicht, bruttogewicht, nettogewicht, poids, peso",
    "volume": "volume, vol, cube, volumen",
})  # fmt: skip


def dimension_of(label: str) -> str | None:
    """Weight, volume or time; None for what is counted."""
    return next((name for name, sizes in _SIZES.items() if label in sizes), _UNSIZED.get(label))


def dimension_named(words: Sequence[str]) -> str | None:
    """What a header says that its column measures: weight, volume or count."""
    if label := goods_named(words):
        return dimension_of(label) or "count"
    return next((name for word in words if (name := _WORDS.get(phrase_key([word])))), None)


def size_in(label: str, other: str) -> float | None:
    """How many of `other` one of `label` is, where that is the same everywhere."""
    return next((sizes[label] / sizes[other] for sizes in _SIZES.values() if label in sizes and other in sizes), None)
