"""Which columns were taken for what, and which may matter though they were not."""

from collections.abc import Sequence

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.sources.recognition import column_blanks, spoken
from clsc_core.importing.sources.source import Source
from clsc_core.importing.sources.vocabulary import CARD, INVOICES, SHIPMENTS
from clsc_core.wording import listing

COLUMNS_TOPIC = "Columns"


def give_account(sources: Sequence[Source], account: Account) -> None:
    alike: dict[tuple, list[Source]] = {}
    for source in sources:
        if source.columns:
            meanings = tuple(sorted((name, source.header(name)) for name in source.columns))
            alike.setdefault((source.kind, meanings), []).append(source)
    for same in alike.values():
        source = same[0]
        used = [f'"{source.sheet.headers[at]}" is the {spoken(name)}' for name, at in source.columns.items()]
        unused = [f'"{each}"' for at, each in enumerate(source.sheet.headers) if at not in source.columns.values()]
        text = f"In {listing([each.label for each in same], 2)} ({source.kind}), {', '.join(used)}."
        account.assume(COLUMNS_TOPIC, f"{text} Not used: {listing(unused, 12)}." if unused else text)
    lines = [each for each in sources if each.kind == SHIPMENTS]
    if lines and not any("freight" in each for each in sources if each.kind in (SHIPMENTS, INVOICES)):
        has_card = any(each.kind == CARD for each in sources)
        then = "the model cannot be set against the books" if has_card else "freight cannot be fitted"
        text = f'No column of "{lines[0].label}" is known to be the freight paid, so {then}.'
        blanks = column_blanks(lines[0], account, only_unused=True)
        account.lack("Freight paid", f"{text} If one is, say which." if blanks else text, *blanks)
