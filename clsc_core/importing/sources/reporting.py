"""Which columns were taken for what, and which may matter though they were not."""

from collections.abc import Sequence
from dataclasses import replace

from clsc_core.importing.assumptions.account import Account, Blank
from clsc_core.importing.sources.columns import NOT_USED, column_blanks, spare_columns, spoken
from clsc_core.importing.sources.source import Source
from clsc_core.importing.sources.vocabulary import CARD, INVOICES, SHIPMENTS
from clsc_core.tables.words import words_in
from clsc_core.wording import listing

COLUMNS_TOPIC = "Columns"
ENCODING = "encoding"  # the one answer after which the files must be read anew


def give_account(sources: Sequence[Source], account: Account, page: Blank) -> None:
    guesses = [each.message for source in sources for each in source.sheet.grid.findings.guesses]
    if said := next((each for each in guesses if each.startswith("The encoding")), None):
        account.assume("Files", f"Some files are not Unicode. {said}", page)
    alike: dict[tuple, list[Source]] = {}
    for source in sources:
        if source.columns:
            meanings = tuple(sorted((name, source.header(name)) for name in source.columns))
            alike.setdefault((source.kind, meanings), []).append(source)
    for same in alike.values():
        source = same[0]
        used = [f'{spoken(name)} "{source.sheet.headers[at]}"' for name, at in source.columns.items()]
        unused = [f'"{each}"' for at, each in enumerate(source.sheet.headers) if at not in source.columns.values()]
        text = f"Taken from {listing([each.label for each in same], 2)} ({source.kind}): {', '.join(used)}."
        account.assume(COLUMNS_TOPIC, f"{text} Not used: {listing(unused, 12)}." if unused else text)
        if source.kind == SHIPMENTS and words_in(source.header("freight"))[:1] in (["cost"], ["charge"]):
            blank = column_blanks(source, account)[source.columns["freight"]]
            text = f'"{blank.label}" is taken as the freight paid, and not as what the goods cost.'
            account.assume("Freight", text, replace(blank, choices=("freight", NOT_USED)))
    lines = [each for each in sources if each.kind == SHIPMENTS]
    if lines and not any("freight" in each for each in sources if each.kind in (SHIPMENTS, INVOICES)):
        has_card = any(each.kind == CARD for each in sources)
        then = "the model cannot be set against the books" if has_card else "freight cannot be fitted"
        text = f'No column of "{lines[0].label}" is known to be the freight paid, so {then}.'
        blanks = spare_columns(lines[0], account, "freight")
        account.lack("Freight paid", f"{text} If one is, say which." if blanks else text, *blanks)
