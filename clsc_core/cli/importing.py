"""`clsc import`: a network from shipment history, and the account of it in the terminal."""

import math
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from clsc_core.cli.terminal import errors, say, show_problems, show_table
from clsc_core.importing.assumptions.account import ASSUMPTION, MISSING, Answers
from clsc_core.importing.assumptions.answers import answers_at
from clsc_core.importing.imported import Imported, account_folder, account_of, import_history, stale_tables
from clsc_core.importing.model.totals import worth_showing
from clsc_core.importing.steps import Reporter
from clsc_core.network.network import arrays_of
from clsc_core.network.overview import size_sentence
from clsc_core.tables.problems import InputError
from clsc_core.wording import amount

_MOST_SETTINGS_SHOWN = 8


def answers_from(file: Path | None, said: Sequence[str]) -> Answers:
    answers = answers_at(file) if file else {}
    for each in said:
        key, is_pair, value = each.rpartition("=")
        if not is_pair:
            raise InputError(f'--set takes a name and a value, as in circuity=1.3, not "{each}".')
        answers[key.strip()] = value.strip()
    return answers


@contextmanager
def _progress() -> Iterator[Reporter]:
    if not errors.is_terminal:
        yield lambda share, text: say(f"{share:4.0%} {text}", "dim", to_errors=True)
        return
    columns = (TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=errors, transient=True) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, text: bar.update(task, completed=share, description=text)


def import_and_report(
    folder: Path,
    out: Path,
    period: str | None,
    products: str | None,
    zones: int | None,
    answers: Answers,
    encoding: str | None,
) -> None:
    if folder.resolve() == out.resolve():
        raise InputError(f'"{out}" holds the files to import. Choose another place for the network.')
    with _progress() as progress:
        imported = import_history(
            folder, period=period, products=products, zones=zones, answers=answers, encoding=encoding, progress=progress
        )
        for path in stale_tables(imported, out):
            path.unlink(missing_ok=True)
        imported.write(out)
    network, account = imported.network, account_of(imported)
    say(f"{network.name}: {size_sentence(arrays_of(network))}.", "bold")
    _show_totals(imported)
    say("\nWhat was assumed", "bold")
    for statement in account.of_kind(ASSUMPTION):
        say(f"  {statement}", wrap=True)
    if account.of_kind(MISSING):
        say("\nWhat is missing. The network solves without it.", "bold yellow")
    for statement in account.of_kind(MISSING):
        say(f"  {statement}", wrap=True)
        for blank in statement.blanks[:_MOST_SETTINGS_SHOWN]:
            say(f"      {blank.option}", "dim")
        if len(statement.blanks) > _MOST_SETTINGS_SHOWN:
            say(f"      and {len(statement.blanks) - _MOST_SETTINGS_SHOWN:,} more, which account.txt lists", "dim")
    show_problems(network.notices)
    say(f'\nWrote "{out}". The account, with every option and the unused lines, is in "{account_folder(out)}".')
    say(f"Next: clsc solve {shlex.quote(str(out))} --as-run")


def _show_totals(imported: Imported) -> None:
    money = f"Freight paid {imported.network.currency}".strip()
    for kind, rows in worth_showing(imported.totals).groupby("kind", sort=False):
        figures = rows[["lines", "quantity", "kg", "freight_paid"]].to_numpy()
        cells = [["" if math.isnan(each) else amount(each) for each in row] for row in figures]
        show_table(
            [kind, "Lines", "Quantity", "kg", money],
            ([item, *row] for item, row in zip(rows["item"], cells, strict=True)),
        )
