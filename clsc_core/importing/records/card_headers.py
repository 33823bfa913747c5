"""How a rate card writes a band, such as "100-499 kg", and what a price is for, such as "per cwt"."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from clsc_core.importing.sources.source import id_key
from clsc_core.importing.sources.units import KG_A_POUND, KM, currency_named, measure_named, size_named
from clsc_core.reading.vocabulary.units import KM_A_MILE
from clsc_core.tables.words import words_in

_NUMBER = r"\d{1,3}(?:[,. ']\d{3})+(?!\d)|\d+(?:[.,]\d+)?"
_UP_TO = r"<|≤|\b(up to|to|under|below|max|maximum|bis|jusqu|upto|upper|end|a|not over)\b"
_FROM = r">|≥|\+|\b(from|over|above|min|minimum|ab|uber|von|de|plus|more|lower|start|break)\b"
_BAND_WORDS = (
    r"\b(band|range|bracket|break|distance|entfernung|weight|wgh|wt|gewicht|poids|qty|size|and|or|of|zone|et|und)\b"
)
_PER = r"\b(?:per|pro|je|par|por) "
_WHOLE = r"shipment|sendung|consignment|envoi|expedition|truck|load|lkw|camion|trip|ftl|delivery|vehicle|parcel|package"
# The weight breaks of American carriers, in pounds.
WEIGHT_CLASSES = {
    "l5c": 0,
    "m5c": 500,
    "5c": 500,
    **{f"{m}{n}m": 1000 * n for n in (1, 2, 5, 10, 20, 30) for m in ("m", "")},
}


class Band(NamedTuple):
    """nan for an end that is not stated."""

    start: float
    end: float
    is_range: bool = False  # and not a bare number


@dataclass(frozen=True)
class Basis:
    """A price is for `size` of `measure`, or for a shipment. With `km`, it is for that distance too."""

    measure: str = ""
    size: float = 1.0
    km: float = 0.0


BASES = {
    "per shipment": Basis(),
    "per kg": Basis("kg"),
    "per 100 kg": Basis("kg", 100),
    "per tonne": Basis("kg", 1000),
    "per lb": Basis("kg", KG_A_POUND),
    "per cwt": Basis("kg", 100 * KG_A_POUND),
    "per pallet": Basis("pallets"),
    "per m3": Basis("m3"),
    "per unit": Basis("units"),
    "per km": Basis(km=1),
    "per mile": Basis(km=KM_A_MILE),
}


def zone_key(text: str) -> str:
    """Equal for "Zone 2" and "2"."""
    return id_key(re.sub(r"(?i)^(zone|zona|z)[ -]*(?=\w{1,2}$)", "", text))


def band_of(text: str) -> Band | None:
    """None unless the text is only one or two numbers, a unit and words such as "up to"."""
    if (start := WEIGHT_CLASSES.get(text.casefold())) is not None:
        return Band(start, math.nan, True)
    # What follows the band may say what its prices are for.
    text = re.sub(r"(?i)\(.*(per|/).*\)", "", text)
    numbers = [
        float(re.sub(r"[,. '](?=\d{3}(?!\d))", "", each).replace(",", ".")) for each in re.findall(_NUMBER, text)
    ]
    words = " ".join(word for word in words_in(text) if not word.isdecimal())
    rest = re.sub(f"{_UP_TO}|{_FROM}|{_BAND_WORDS}", "", words).split()
    if "zone" in words or not 0 < len(numbers) < 3 or not all(measure_named(w) or size_named(w, KM) for w in rest):
        return None
    if len(numbers) == 2:
        return Band(numbers[0], numbers[1], True)
    signs = f"{text} {words}"
    if re.search(_FROM, signs):
        return Band(numbers[0], math.nan, True)
    return Band(math.nan, numbers[0], bool(re.search(_UP_TO, signs)))


def starts_of(bands: Sequence[Band | None]) -> list[float]:
    """Where each band starts. "0-100" and "101-200" leave no gap, and the first band takes in all below it."""
    ends = sorted({each.end for each in bands if each and not math.isnan(each.end)})
    starts = []
    for band in bands:
        if band is None or (math.isnan(band.start) and math.isnan(band.end)):
            starts.append(ends[-1] if ends and band else 0.0)
        elif math.isnan(band.start):
            # A shipment of just the band's end is still in that band.
            starts.append(max((end * (1 + 1e-6) for end in ends if end < band.end), default=0.0))
        else:
            starts.append(band.start)
    return [0.0 if start == min(starts) and start <= 1 else start for start in starts]


def edge_of(header: str) -> tuple[str, str] | None:
    """For a column of bands: from_distance or from_size, and whether it holds their start or their end."""
    words = " ".join(words_in(re.sub(r"\\.*", "", header)))
    if currency_named(header) or re.search(rf"{_PER}|\b(rate|cost|charge|price|preis|prix|fee)\b", words):
        return None
    if size_named(words, KM) or re.search(r"\b(distance|entfernung)\b", words):
        band = "from_distance"
    elif measure_named(words) or re.search(r"\b(weight|wgh|wt|gewicht|poids|break)\b", words):
        band = "from_size"
    else:
        return None
    return band, "from" if re.search(_FROM, words.replace("not over", "")) else "to" if re.search(
        _UP_TO, words
    ) else "plain"


def basis_of(text: str) -> Basis | None:
    words = " ".join(words_in(text)).replace("tkm", "t km").replace("hundredweight", "cwt")
    measure, size, km, is_whole = "", 1.0, 0.0, bool(re.search(r"\b(flat|base|pauschal\w*|forfait)\b", words))
    for found in re.finditer(rf"{_PER}(\d+ )?(\w+)(?: (?:and |per )?(km|miles?|mi|3)\b)?", words):
        times, unit, also = float(found[1] or 1), found[2], found[3] or ""
        if length := size_named(unit, KM):
            km = km or length * times
        elif not measure and (named := measure_named(f"{unit} {also}" if also == "3" else unit)):
            measure, size = named[0], named[1] * times
        is_whole |= bool(re.match(_WHOLE, unit))
        km = km or size_named(also, KM) or 0.0
    if not measure and re.search(r"\bcwt\b", words):
        measure, size = "kg", 100 * KG_A_POUND
    return Basis(measure, size, km) if measure or km or is_whole else None
