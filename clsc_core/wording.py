"""Numbers and lists as people read them."""

import math
from collections.abc import Callable, Sequence


def amount(value: float, label: str = "") -> str:
    """A quantity or a sum of money, with decimals only where they matter."""
    if abs(value) >= 1000:
        text = f"{value:,.0f}"
    elif abs(value) >= 0.1 or abs(value) < 1e-9:
        text = f"{round(value, 2) + 0.0:,.2f}".removesuffix(".00")
    else:
        text = f"{value:.2g}"
    return f"{text} {label}".rstrip()


def rounded(value: float, label: str = "") -> str:
    """As `amount`, but to the digits that planning data can bear. Tables and files have the exact figure."""
    size = abs(value)
    if size < 0.1 or not math.isfinite(size):
        return amount(value, label)
    if size >= 999_500:
        scale, word = (1e9, "bn") if size >= 999.5e6 else (1e6, "M")
        scaled = value / scale
        decimals = 2 if abs(scaled) < 9.995 else 1 if abs(scaled) < 99.95 else 0
        text = f"{scaled:,.{decimals}f} {word}"
    elif size >= 100:
        text = f"{round(value, -3 if size >= 100_000 else 0):,.0f}"
    else:
        text = amount(value) if size < 10 else f"{value:.3g}"
    return f"{text} {label}".rstrip()


def whole_amount(value: float, label: str = "") -> str:
    """Without the decimals of a large figure, but not rounded to thousands, which would hide a small difference."""
    return amount(round(value) if abs(value) >= 100 else value, label)


def told_apart(one: float, other: float, label: str = "") -> tuple[str, str]:
    """Both rounded, unless they would then read the same. Only the second has the label."""
    number = amount if rounded(one) == rounded(other) else rounded
    return number(one), number(other, label)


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


def signed(value: float, label: str = "", number: Callable[[float, str], str] = rounded) -> str:
    """A difference."""
    text = number(abs(value), label)
    return text if amount(abs(value)) == "0" else f"{'+' if value > 0 else '−'}{text}"


def signed_percent(fraction: float) -> str:
    size = percent(abs(round(fraction, 12)))
    return size if size == "0%" else f"{'+' if fraction > 0 else '−'}{size}"


def capitalised(text: str) -> str:
    """Unlike str.capitalize, it leaves CO2 as it is."""
    return text[:1].upper() + text[1:]
