"""Put a column or a setting to use that a saved network has held back since version 1 of the format."""

import pandas as pd

from clsc_core.reading.reader import read_frames
from clsc_core.reading.vocabulary.headers import match_new_header
from clsc_core.reading.vocabulary.versions import Held, marked
from clsc_core.tables.cells import header_key
from clsc_core.tables.editing import in_full
from clsc_core.tables.problems import InputError
from clsc_core.workspace.networks import Networks, SavedNetwork


def meanings_of(held: Held) -> list[str]:
    """What it may be used as. Before there was a lead_time in periods, most of that name counted days."""
    match = None if held.is_setting else match_new_header(held.name, held.table)
    name = match.column if match else header_key(held.name)
    return ["transit_days", name] if name == "lead_time" else [name]


def use_held(networks: Networks, saved: SavedNetwork, held: Held, means: str) -> None:
    """It is an edit, and can be undone."""
    frame = saved.table(held.table)
    changed = _with_setting_used(frame, held, means) if held.is_setting else _with_column_used(frame, held, means)
    unused = [
        each
        for each in saved.unused
        if not ((each.holds or "").startswith(held.table) and f'"{held.name}"' in each.phrase)
    ]
    networks.edit(saved, {held.table: changed}, f"using {held.phrase}", unused)


def _with_setting_used(frame: pd.DataFrame, held: Held, means: str) -> pd.DataFrame:
    is_live = frame["setting"].map(header_key, na_action="ignore") == means
    if frame["value"][is_live].notna().any():
        raise InputError(f"The setting {means} has a value already. Remove that first, on the Edit page.")
    frame = frame[~is_live].reset_index(drop=True)
    rows = frame["setting"] == marked(held.name)
    values = _read("settings", frame.loc[rows, ["value"]].assign(setting=means), "value")
    return frame.assign(setting=frame["setting"].mask(rows, means), value=frame["value"].mask(rows, values))


def _with_column_used(frame: pd.DataFrame, held: Held, means: str) -> pd.DataFrame:
    if means in frame:
        raise InputError(f"{held.table} has a column {means} already. Empty that first, on the Edit page.")
    # Its own header may name a unit.
    header = held.name if meanings_of(held) == [means] else means
    cells = _read(held.table, frame[marked(held.name)].dropna().to_frame(header), means)
    return in_full(held.table, frame.drop(columns=marked(held.name)).assign(**{means: cells}))


def _read(table: str, frame: pd.DataFrame, name: str) -> pd.Series:
    """As an upload is read, since the cells were kept as they were typed."""
    reading = read_frames({table: frame})
    if errors := reading.origins.located(reading.findings.errors):
        raise InputError(f"It cannot be used as it stands. {errors[0].message}")
    read = reading.tables[table]
    labels = {kind for meaning in reading.meanings for use in meaning.uses for kind in use.unit.labels}
    if read is None or name not in read or len(read) != len(frame) or labels - {"money"}:
        raise InputError(
            f"Its unit or its cells may not fit {name}. Enter the values in that column on the Edit page instead."
        )
    return read[name].set_axis(frame.index)
