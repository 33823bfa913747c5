"""Print to the terminal. Users' text is never read as markup or as a control sequence."""

import re
from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from clsc_core.plan.cause import Cause
from clsc_core.tables.problems import Problem
from clsc_core.wording import count

output = Console(highlight=False)
errors = Console(highlight=False, stderr=True)


def plain(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text), style)


def say(text: str, style: str = "", to_errors: bool = False, wrap: bool = False) -> None:
    (errors if to_errors else output).print(plain(text, style), soft_wrap=not wrap)


def show_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(box=None)
    for position, name in enumerate(headers):
        table.add_column(plain(name), justify="right" if position else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(plain, row))
    say("")
    output.print(table)


def show_problems(notices: Sequence[Problem], problems: Sequence[Problem] = ()) -> None:
    for notice in notices:
        say(f"Notice: {notice}", "yellow", to_errors=True)
    for problem in problems:
        say(f"Error: {problem}", "red", to_errors=True)
    if len(problems) > 1:
        say(f"{count(len(problems), 'error')} to mend.", "bold red", to_errors=True)


def show_guesses(guesses: Sequence[Problem]) -> None:
    for guess in guesses:
        say(f"Reading: {guess}", "dim", to_errors=True)


def show_causes(causes: Sequence[Cause]) -> None:
    for cause in causes:
        say(f"Cause: {cause.problem}", "red")
        say(f"  To mend it: {cause.mend}")
