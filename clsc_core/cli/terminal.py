"""Print to the terminal. Users' text is never read as markup or as a control sequence."""

import re
import textwrap
from collections.abc import Iterable, Sequence

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from clsc_core.plan.cause import Cause
from clsc_core.tables.problems import Problem
from clsc_core.wording import count

output = Console(highlight=False)
errors = Console(highlight=False, stderr=True)
_PADDING, _GLUE = 2, "\ue000"
_AFTER_A_NUMBER = re.compile(r"\d( (M|bn)\b)? ")
_STARTS_AS_A_NUMBER = re.compile(r"[-+−]?\d")


def plain(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text), style)


def say(text: str, style: str = "", to_errors: bool = False, wrap: bool = False) -> None:
    """A terminal would break a long line anywhere, so there it is broken between words. In a file it stays whole."""
    console = errors if to_errors else output
    if wrap or console.is_terminal:
        text = "\n".join(_wrapped(line, console.width) for line in text.split("\n"))
    console.print(plain(text, style), soft_wrap=True)


def _wrapped(line: str, width: int) -> str:
    """A number stays with the word after it, which is its unit."""
    indent = " " * (len(line) - len(line.lstrip(" ")))
    glued = _AFTER_A_NUMBER.sub(lambda match: match[0].replace(" ", _GLUE), line)
    lines = textwrap.wrap(glued, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
    return "\n".join(lines).replace(_GLUE, " ")


def show_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Columns that do not fit go into a further table, with the first column again."""
    names, *columns = zip(headers, *rows, strict=True)
    widths = [_least_width(each) + _PADDING for each in columns]
    room = output.width - min(max(map(cell_len, names)), output.width // 3) - _PADDING
    parts: list[list[int]] = [[]]
    for place, width in enumerate(widths):
        if parts[-1] and sum(widths[each] for each in parts[-1]) + width > room:
            parts.append([])
        parts[-1].append(place)
    for part in parts:
        spare = output.width - sum(widths[each] for each in part) - _PADDING
        table = Table(box=None)
        table.add_column(plain(names[0]), overflow="fold", width=min(max(map(cell_len, names)), max(spare, 1)))
        spare -= table.columns[0].width or 0
        for place in part:
            # Headers get what room is left, and else wrap.
            width = min(max(map(cell_len, columns[place])), widths[place] - _PADDING + max(spare, 0))
            spare -= width - (widths[place] - _PADDING)
            table.add_column(plain(columns[place][0]), justify="right", overflow="fold", width=width)
        for row in list(zip(names, *(columns[each] for each in part), strict=True))[1:]:
            table.add_row(*map(plain, row))
        say("")
        output.print(table)


def _least_width(column: Sequence[str]) -> int:
    """A cell that starts with a number stays on one line. Other text may wrap between its words."""
    header, *cells = column
    pieces = [piece for cell in cells for piece in ([cell] if _STARTS_AS_A_NUMBER.match(cell) else cell.split())]
    return max(map(cell_len, [*header.split(), *pieces]), default=1)


def show_list(rows: Sequence[Sequence[str]], title: str = "", justify: str = "right") -> None:
    """Each row is a label and a value, and perhaps a remark."""
    say(f"\n{title}" if title else "", "bold")
    labels, values = (max((cell_len(row[place]) for row in rows), default=0) for place in (0, 1))
    for label, value, *remark in rows:
        gap = labels - cell_len(label) + (values - cell_len(value)) * (justify == "right")
        say("  ".join(["", label + " " * gap, value, *remark]).rstrip())


def show_problems(notices: Sequence[Problem], problems: Sequence[Problem] = ()) -> None:
    for notice in notices:
        say(f"Notice: {notice}", "yellow", to_errors=True)
    for problem in problems:
        say(f"Error: {problem}", "red", to_errors=True)
    if len(problems) > 1:
        say(f"{count(len(problems), 'error')} to fix.", "bold red", to_errors=True)


def show_guesses(guesses: Sequence[Problem]) -> None:
    for guess in guesses:
        say(f"Reading: {guess}", "dim", to_errors=True)


def show_causes(causes: Sequence[Cause]) -> None:
    for cause in causes:
        say(f"Cause: {cause.problem}", "red")
        say(f"  To fix it: {cause.mend}")
