"""Carry a network on into later periods, so that one year of history becomes a plan over several."""

import pandas as pd

from clsc_core.network.network import Network, arrays_of
from clsc_core.tables.parse import with_setting
from clsc_core.tables.problems import InputError
from clsc_core.wording import count

MOST_PERIODS = 50
_GROWING = {"demand": ("customer", "product"), "returns": ("customer", "product", "stream")}
_QUANTITIES = ("quantity", "quantity_min", "quantity_low", "quantity_high", "quantity_max")
# History is what happened, and a scenario's change is for the period that it names.
_NOT_CARRIED = ("history", "scenarios")


def can_extend(network: Network) -> bool:
    return all(name.isascii() and name.isdigit() for name in arrays_of(network).period_names)


def extended_tables(
    network: Network, periods: int, growth: float, discount_rate: float | None = None
) -> dict[str, pd.DataFrame]:
    """The tables that change. Each new period is like the last, with demand and returns grown by a fraction."""
    known, tables = arrays_of(network.with_scenario(None)).period_names, network.tables
    if not can_extend(network):
        raise InputError(f'Only years or numbered periods can be carried on, and this network has "{known[-1]}".')
    if not len(known) < periods <= MOST_PERIODS:
        has = count(len(known), "period")
        raise InputError(
            f"The network has {has}. Give a number of periods from {len(known) + 1} to {MOST_PERIODS}, not {periods}."
        )
    if not -1 < growth <= 1:
        raise InputError(f"Growth is a fraction above -1 and up to 1, such as 0.05 for 5% a period, not {growth:g}.")
    later = {str(int(known[-1]) + step): (1 + growth) ** step for step in range(1, periods - len(known) + 1)}
    changed = {}
    for name, table in tables.items():
        if name not in _NOT_CARRIED and len(rows := _rows_to_carry(name, table, known[-1], grows=growth != 0)):
            grown = [column for column in _QUANTITIES if column in rows and name in _GROWING]
            copies = [rows.assign(period=period, **(rows[grown] * factor).round(6)) for period, factor in later.items()]
            changed[name] = pd.concat([table, *copies], ignore_index=True)
    settings = tables.get("settings")
    if known == tuple(str(number) for number in range(1, len(known) + 1)):
        settings = with_setting(settings, "periods", str(periods))
    if discount_rate is not None:
        settings = with_setting(settings, "discount_rate", f"{discount_rate:.12g}")
    return changed | ({} if settings is None else {"settings": settings.reset_index(drop=True)})


def _rows_to_carry(name: str, table: pd.DataFrame, last: str, grows: bool) -> pd.DataFrame:
    period = table["period"] if "period" in table else pd.Series(None, table.index, "str")
    own = table[period == last]
    if name not in _GROWING or not grows:
        return own
    # A row for all periods holds in the new ones anyway, but its quantity would not grow.
    keys = table.reindex(columns=_GROWING[name]).astype(object).fillna("").apply(tuple, axis=1)
    quantities = [column for column in _QUANTITIES if column in table]
    has_quantity = table[quantities].notna().any(axis=1)
    general = table[period.isna() & has_quantity & ~keys.isin(keys[(period == last) & has_quantity])]
    return pd.concat(
        [own, general[[column for column in table if column in (*_GROWING[name], *quantities)]]]
    ).sort_index()
