"""Numbers and lists as people read them."""

import math
from collections.abc import Sequence


def amount(value: float, label: str = "") -> str:
    """A quantity or a sum of money, with decimals only where they matter."""
    if abs(value) >= 1000:
        text = f"{value:,.0f}"
    elif abs(value) >= 0.1 or abs(value) < 1e-9:
        text = f"{round(value, 2) + 0.0:,.2f}".removesuffix(".00")
    else:
        text = f"{value:.2g}"
    return f"{text} {label}".rstrip()


def percent(fraction: float) -> str:
    """A share. What is not quite nothing or everything never rounds to 0% or 100%."""
    value = 100 * fraction
    if 0 < value < 0.01 - 1e-9:
        return "under 0.01%"
    if 99.9 < value < 100 - 1e-6:
        return "over 99.9%"
    decimals = 2 if value < 10 else 1
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".") + "%"


def gap_percent(gap: float) -> str:
    """A gap is a promise, so it is rounded up."""
    digit = 1e-4 if gap < 0.1 else 1e-3
    return percent(gap if gap < digit else math.ceil(gap / digit - 1e-9) * digit)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Sequence[str], most: int = 5) -> str:
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    all_but_last = ", ".join(names[:-1])
    return " and ".join(filter(None, [all_but_last, *names[-1:]]))


def signed(value: float, label: str = "") -> str:
    """A difference."""
    text = amount(abs(value), label)
    return text if amount(abs(value)) == "0" else f"{'+' if value > 0 else '−'}{text}"


def signed_percent(fraction: float) -> str:
    size = percent(abs(round(fraction, 12)))
    return size if size == "0%" else f"{'+' if fraction > 0 else '−'}{size}"


def capitalised(text: str) -> str:
    """Unlike str.capitalize, it leaves CO2 as it is."""
    return text[:1].upper() + text[1:]
