"""An import's account as files."""

import pandas as pd

from clsc_core.importing.assumptions.account import ASSUMPTION, MISSING, Account
from clsc_core.importing.assumptions.answers import ANSWERS_FILE, answers_bytes
from clsc_core.importing.model.fit import FreightFit
from clsc_core.importing.steps import ImportResult
from clsc_core.tables.csv_files import csv_bytes

UNUSED_FILE = "unused-lines.csv"
_HEADINGS = {MISSING: "What the files do not say", ASSUMPTION: "What was assumed"}


def account_text(outcome: ImportResult, account: Account) -> str:
    lines = [f"How {outcome.network.name} was imported", "Under each point are the options that change it.", ""]
    for kind, heading in _HEADINGS.items():
        lines += [heading, "=" * len(heading), ""] if account.of_kind(kind) else []
        for statement in account.of_kind(kind):
            lines += [str(statement), *(f"    {blank.option}" for blank in statement.blanks), ""]
    lines.append(
        'Say what a file holds with --set "file/FILE=KIND", and a column with --set "column/FILE/HEADER=NAME".'
    )
    return "\n".join(lines) + "\n"


def outliers_of(fits: list[FreightFit]) -> pd.DataFrame:
    """The dearest mistake first."""
    parts = [each.shipments[each.shipments["is_outlier"]].assign(mode=each.mode) for each in fits]
    columns = ["file", "row", "mode", "site", "customer", "km", "size", "paid", "fitted"]
    rows = pd.concat(parts, ignore_index=True)[columns] if parts else pd.DataFrame(columns=columns)
    return rows.iloc[(rows["paid"] - rows["fitted"]).abs().argsort()[::-1]].reset_index(drop=True)


def places_of(outcome: ImportResult) -> pd.DataFrame:
    located = outcome.located
    rows = [
        (
            name,
            address.label,
            match.place.label if match.place else "",
            "" if name in located.corrected else match.doubt,
        )
        for name, (address, match) in located.matches.items()
    ]
    return pd.DataFrame(rows, columns=["site", "address", "found", "doubt"])


def account_files(outcome: ImportResult, account: Account) -> dict[str, bytes]:
    """Always the same files, so that none is left over from an earlier import."""
    fits = [
        {"mode": each.mode, "measure": each.measure, "shipments": len(each.shipments), **each.costs}
        | {"median_error": each.typical_error, "total_error": each.error}
        for each in outcome.fits
    ]
    tables = {
        "totals.csv": outcome.totals,
        UNUSED_FILE: outcome.unused_lines,
        "places.csv": places_of(outcome),
        "zones.csv": outcome.zones,
        "fit.csv": pd.DataFrame(fits, columns=None if fits else ["mode"]),
        "outliers.csv": outliers_of(outcome.fits),
    }
    given = {key: blank.value for key, blank in account.blanks.items() if blank.is_answered and blank.value is not None}
    files = {"account.txt": account_text(outcome, account).encode(), ANSWERS_FILE: answers_bytes(given)}
    return files | {name: csv_bytes(frame) for name, frame in tables.items()}
