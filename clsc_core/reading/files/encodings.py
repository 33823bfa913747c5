"""Bytes to text. A file does not say which Windows code page it is in, so that is worked out from its names."""

import codecs
import re
import unicodedata
from collections.abc import Collection, Iterable
from itertools import pairwise

from clsc_core.reading.files.grid import Unreadable
from clsc_core.tables.problems import InputError

WESTERN = "cp1252"
CODE_PAGES = {
    WESTERN: "Windows, Western European", "cp1250": "Windows, Central European", "cp1251": "Windows, Cyrillic",
    "cp1253": "Windows, Greek", "cp1254": "Windows, Turkish", "cp1257": "Windows, Baltic",
    "cp1255": "Windows, Hebrew", "cp1256": "Windows, Arabic", "cp874": "Windows, Thai", "cp932": "Windows, Japanese",
    "gb18030": "Simplified Chinese", "cp950": "Traditional Chinese", "cp949": "Korean", "mac_roman": "Macintosh",
    "cp850": "MS-DOS",
}  # fmt: skip
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
_WORD = re.compile(r"[^\s,;|\"]+")
_STRAY = re.compile("[\udc80-\udcff]")
_PIECE_BYTES = 2**17
_SAMPLE_BYTES, _SAMPLE_LINES = 2_000_000, 400
_SIGNS_BESIDE_LETTERS = "€£¥°²³®™©’‘“”„«»–—·…×"
# Japanese mixes these with Chinese characters in one word.
_KANA = {"HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA"}


def check_encoding(name: str) -> None:
    try:
        b"ab  ".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(f'There is no encoding "{name}". Try one of: utf-8, {", ".join(CODE_PAGES)}.') from None


def as_utf8(content: bytes) -> bytes | None:
    """None for a file in some code page."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    head = content[:400]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        if encoding:
            return content.decode(encoding).encode()
        # Piece by piece, since a large file as one text takes up to four times its size.
        decoder, view = codecs.getincrementaldecoder("utf-8")(), memoryview(content)
        for start in range(0, len(content), _PIECE_BYTES):
            decoder.decode(view[start : start + _PIECE_BYTES], final=start + _PIECE_BYTES >= len(content))
        return content
    except UnicodeDecodeError:
        if encoding:
            raise Unreadable('The file is cut short or is not text. Save it again as "CSV UTF-8".') from None
        return None


def legacy_text(content: bytes, page: str) -> str:
    content = content.removeprefix(codecs.BOM_UTF8)
    try:
        if page == WESTERN and re.search(rb"[\xc2-\xf4][\x80-\xbf]", content):
            # Rows were added to a UTF-8 file by a program that writes a code page.
            return "".join(_utf8(line) or line.decode(page) for line in content.splitlines(keepends=True))
        return content.decode(page)
    except UnicodeError as error:
        # The error's position is within the line, where lines were decoded one by one.
        position = content.find(getattr(error, "object", b"")) + getattr(error, "start", 0)
        row = content.count(b"\n", 0, position) + 1
        message = f'The file is not text in the encoding {page}. Save it again as "CSV UTF-8", or name its encoding.'
        raise Unreadable(message, row) from None


def _utf8(line: bytes) -> str | None:
    """None unless most of its accents are UTF-8. A stray byte among them is taken as Western."""
    text = line.decode(errors="surrogateescape")
    strays = 0 if line.isascii() else len(_STRAY.findall(text))
    if strays and sum(not sign.isascii() for sign in text) <= 2 * strays:
        return None
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode(WESTERN, "replace"), text)


def foreign_words(text: str) -> list[str]:
    return [] if text.isascii() else [word for word in _WORD.findall(text[:_SAMPLE_BYTES]) if not word.isascii()]


def code_page(contents: Iterable[bytes], known_words: Collection[str]) -> str:
    """The page in which these files' names match `known_words`, or else look most like words."""
    lines = [line for each in contents for line in each[:_SAMPLE_BYTES].splitlines() if _utf8(line) is None]
    sample = b"\n".join(lines[:: len(lines) // _SAMPLE_LINES + 1])
    scores = {}
    for page in CODE_PAGES:
        words = set(foreign_words(sample.decode(page, "replace")))
        matched = sum(word.casefold() in known_words for word in words)
        scores[page] = (matched, -sum(map(_is_odd, words)) / max(len(words), 1))
    best = [page for page, score in scores.items() if score == max(scores.values())]
    if WESTERN in best or len(best) == 1:
        return best[0]
    import charset_normalizer

    foreign = re.sub(rb"[0-9.,;|\t]+", b" ", sample)
    match = charset_normalizer.from_bytes(foreign, cp_isolation=best).best()
    # On a few names it has no language to go by, and the order of CODE_PAGES is the better guide.
    return match.encoding if match and match.coherence > 0.2 and match.encoding in best else best[0]


def _is_odd(word: str) -> bool:
    """Whether it looks like text read in the wrong code page."""
    letters = [sign for sign in word if sign.isalpha()]
    foreign = [sign for sign in letters if not sign.isascii()]
    scripts = {unicodedata.name(sign, "?").split()[0] for sign in letters} - _KANA
    signs = [sign for sign in word if not sign.isascii() and not sign.isalpha()]
    mixes_scripts = len(scripts) > 1 or "HALFWIDTH" in scripts
    is_mostly_accents = scripts == {"LATIN"} and len(foreign) >= 3 and len(foreign) > 0.75 * len(letters)
    has_inner_capital = any(one.islower() and not two.isascii() and two.isupper() for one, two in pairwise(word))
    has_control = any(unicodedata.category(sign)[0] == "C" or sign == "\ufffd" for sign in signs)
    has_rare_sign = any(sign not in _SIGNS_BESIDE_LETTERS and unicodedata.category(sign)[0] != "M" for sign in signs)
    has_sign_as_letter = re.search(r"[^\W\d²³][£¥°²³®™©„…×“”][^\W\d]|^[£¥³][^\W\d]{2}", word) is not None
    return (
        mixes_scripts
        or is_mostly_accents
        or has_inner_capital
        or has_control
        or (has_rare_sign and bool(letters))
        or has_sign_as_letter
    )
