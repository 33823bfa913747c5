"""Today in the terminal, and `clsc scale`."""

from pathlib import Path

from clsc_core.cli.networks import NetworkLocation, open_network, refuse_to_overwrite
from clsc_core.cli.terminal import say, show_table
from clsc_core.plan.books import (
    BAND,
    CLOSE_ENOUGH,
    MODE,
    ORIGIN,
    Books,
    books_of,
    books_sentence,
    left_out_sentence,
    off_by_text,
)
from clsc_core.plan.result import Result
from clsc_core.plan.scaling import factors_phrase, scalable_books, scale_to_books
from clsc_core.plan.today_sentences import breaches_title, one_off_sentence, saving_cautions, saving_sentence
from clsc_core.wording import amount, capitalised

_MOST_ROWS = 12


def show_today(result: Result) -> None:
    today = result.today
    if today is None:
        return
    if not result.as_run:
        say("\nAgainst Today", "bold")
        for sentence in filter(None, [saving_sentence(result), one_off_sentence(result)]):
            say(f"  {sentence}")
        for caution in saving_cautions(result):
            say(f"  {caution}", "yellow")
    if today.breaches:
        say(f"\n{breaches_title(today)}:", "bold yellow")
        for breach in today.breaches:
            say(f"  {breach}")
    if result.as_run and (books := books_of(result.network)):
        say("\nAgainst the books", "bold")
        _show_books(books)
        if abs(books.total["off_by"]) > CLOSE_ENOUGH and books.can_scale:
            say("\nTo scale the rates to the books, run: clsc scale NETWORK --out SCALED")


def _show_books(books: Books) -> None:
    say(f"  {books_sentence(books)} {left_out_sentence(books)}".rstrip())
    shares = {"off_by": "Off by"} | ({"off_by_before_scaling": "Before scaling"} if books.is_scaled else {})
    for by in (ORIGIN, MODE, BAND):
        part = books.by(by)
        rows = [
            [name, amount(row["paid"]), amount(row["modelled"])] + [off_by_text(row[each]) for each in shares]
            for name, row in part.head(_MOST_ROWS).iterrows()
        ]
        show_table([capitalised(by), "Paid", "Modelled", *shares.values()], rows)
        if len(part) > _MOST_ROWS:
            say(f" and {len(part) - _MOST_ROWS:,} more, which --out writes to books.csv")


def write_scaled(source: NetworkLocation, out: Path, force: bool) -> None:
    refuse_to_overwrite(out, force)
    network = open_network(source)
    phrase, scaled = factors_phrase(scalable_books(network)), scale_to_books(network)
    scaled.write(out)
    say(f"Multiplied {phrase}.")
    _show_books(scalable_books(scaled))
    say(f'\nWrote "{out}".')
