"""Exports that keep an order's date and customer in one file, and its lines in another."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.sources.source import Source
from clsc_core.importing.sources.vocabulary import SHIPMENTS, column_named
from clsc_core.tables.cells import header_key


def shared_id(source: Source, other: Source) -> tuple[int, int] | None:
    """The positions of an order's or a shipment's number that both have under one header."""
    theirs = {header_key(header): at for at, header in enumerate(other.sheet.headers)}
    shared = [
        (match[1], at, theirs[header_key(header)])
        for at, header in enumerate(source.sheet.headers)
        if header_key(header) in theirs and (match := column_named(header, SHIPMENTS)) and match[0] == "shipment"
    ]
    return min(shared)[1:] if shared else None


def join_orders(lines: Source, orders: Sequence[Source], account: Account) -> None:
    for source in orders:
        if not (positions := shared_id(lines, source)):
            account.lack("Files", f'"{source.label}" is not used, since "{lines.label}" has none of its order numbers.')
            continue
        sheet, (own, theirs) = lines.sheet, positions
        rows, known = lines.rows_in(own, source, theirs), set(map(header_key, sheet.headers))
        added = [at for at, header in enumerate(source.sheet.headers) if header_key(header) not in known]
        taken = source.sheet.body[added].reset_index(drop=True).reindex(rows).set_axis(lines.rows)
        headers = [*sheet.headers, *(source.sheet.headers[at] for at in added)]
        body = pd.concat([sheet.body, taken], axis=1).set_axis(range(len(headers)), axis=1)
        lines.sheet = replace(sheet, headers=headers, body=body)
        account.assume("Files", f'"{lines.label}" takes the columns of "{source.label}", by "{headers[own]}".')
