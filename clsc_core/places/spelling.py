"""The key under which all spellings of a name meet. A change here needs a new `FORMAT` of the index."""

import re
import string
import unicodedata

_WORDS = re.compile(r"[^\W_]+")
_ACCENTS = re.compile("[\u0300-\u036f'’‘`\u02bb\u02bc]")
_PLAIN = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th", "ħ": "h"})  # noqa: RUF001
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_SHORT = {
    **dict.fromkeys(("saint", "sankt", "sint", "sainte", "ste"), "st"),
    **{"fort": "ft", "mount": "mt", "heights": "hts", "north": "n", "south": "s", "east": "e", "west": "w"},
}
_QUALIFIER = re.compile(r" ?[(/]| (?:am|an der|im|in|ob der|bei|aan de[n]?|upon|on) |-(?:sur|en|upon|on)-| City$")


def name_key(name: str) -> str:
    """Without case, accents, spaces and punctuation, and with Saint, Fort and the like shortened."""
    text = name.casefold()
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).translate(_PLAIN)
    words = _WORDS.findall(_ACCENTS.sub("", text))
    # AND at the end is a code, such as Andorra's.
    return "".join([_SHORT.get(word, word) for at, word in enumerate(words, 1) if word != "and" or at == len(words)])


def name_keys(name: str) -> set[str]:
    """Köln is typed as Koln and as Koeln."""
    return {name_key(name)} if name.isascii() else {name_key(name), name_key(name.lower().translate(_SPELT_OUT))}


def short_name(name: str) -> str:
    """Frankfurt for Frankfurt am Main, and Halle for Halle (Saale)."""
    return _QUALIFIER.split(name, maxsplit=1)[0]


def one_slip_away(key: str) -> set[str]:
    """The keys with one letter left out, added, changed, or swapped with the next."""
    cuts = [(key[:at], key[at:]) for at in range(len(key) + 1)]
    keys = {start + end[1:] for start, end in cuts} | {start + end[1::-1] + end[2:] for start, end in cuts}
    keys |= {start + letter + end[skip:] for start, end in cuts for letter in string.ascii_lowercase for skip in (0, 1)}
    return keys - {key}
