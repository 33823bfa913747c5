"""What the pages of results share."""

import math
import os
import textwrap
from collections.abc import Iterable, Sequence
from importlib.metadata import version

from clsc_core.wording import count, listing

_LINE_LENGTH = 120


def as_shown(fraction: float) -> float:
    """Rounded as `percent` shows it, so that a sentence about two figures agrees with the table."""
    # Adding 0 turns -0.0 into 0.0.
    return round(fraction, 4) + 0.0


def percent(fraction: float) -> str:
    return "no plan" if math.isinf(fraction) else f"{as_shown(fraction):.2%}"


def all_of(names: Sequence[str]) -> str:
    return listing(names, most=len(names))


def machine() -> str:
    return f"a machine with {count(os.cpu_count() or 1, 'core')} and HiGHS {version('highspy')}"


def paragraph(*sentences: str, first_indent: str = "") -> str:
    return textwrap.fill(
        " ".join(" ".join(sentences).split()),
        _LINE_LENGTH,
        initial_indent=first_indent,
        subsequent_indent=" " * len(first_indent),
        break_long_words=False,
        break_on_hyphens=False,
    )


def bullets(items: Iterable[str]) -> str:
    return "\n".join(paragraph(item, first_indent="- ") for item in items)


def table(header: str, rows: list[list[str]]) -> str:
    lines = [header.split("|"), ["---"] * len(rows[0]), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
