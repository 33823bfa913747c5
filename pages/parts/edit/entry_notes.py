"""Say how typed and pasted cells were read, and ask about those that may be two numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import streamlit as st

from clsc_core.reading.numbers.entries import (
    Entry,
    Place,
    declared_at,
    doubtful_cells,
    network_labels,
    read_entries,
    with_entries,
)
from clsc_core.reading.numbers.parsing import COMMA
from clsc_core.reading.numbers.typed import Labels, both_readings
from clsc_core.tables.cells import name_key
from clsc_core.tables.column_labels import column_labels, column_words
from clsc_core.tables.editing import Tables, column_of
from clsc_core.tables.name_lists import choices_for
from clsc_core.tables.problems import cell_text
from clsc_core.tables.schema import CellKind
from clsc_core.wording import count, listing
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.shared.saving import save
from pages.parts.shared.text import literal

_MOST_NAMED = 4
# An unknown name of these kinds is no error, so a typing error would make a new one in silence.
_OPEN_ENDED = (CellKind.PRODUCT, CellKind.PERIOD, CellKind.MODE, CellKind.ROLE)


@dataclass
class EntryNotes:
    """About the table as it was last saved here. They go when anything else changes it."""

    about: tuple = ()
    readings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, saved: SavedNetwork, table: str, entries: Mapping[Place, Entry], before: Tables) -> None:
        """Warnings stay through later entries, so that quick typing hides none."""
        warnings = _new_names(table, entries, before)
        if guesses := [_reading(each) for each in entries.values() if each.is_guess]:
            warnings.append(f"Read {_some(guesses)}. If that is wrong, write it again without a mark for thousands.")
        earlier = self.warnings if self.about[:2] == (saved.id, table) else []
        self.warnings = list(dict.fromkeys([*earlier, *warnings]))[-_MOST_NAMED:]
        self.readings = [_reading(each) for each in entries.values() if each.is_reworded and not each.is_guess]
        self.about = _identity(saved, table)


def entry_notes() -> EntryNotes:
    return st.session_state.setdefault("entry-notes", EntryNotes())


def entry_labels(tables: Tables, table: str) -> Labels:
    """The units that a typed number may name. The network's unit is none of them where rows have a measure."""
    labels = network_labels(tables)
    return labels if column_labels(tables, table).measure == "units" else {"money": labels["money"]}


def _identity(saved: SavedNetwork, table: str) -> tuple[int, str, str | None]:
    return saved.id, table, saved.hashes.get(table)


def _reading(entry: Entry) -> str:
    return f'"{entry.typed}" as {cell_text(entry.value) or "empty"}'


def _some(phrases: list[str]) -> str:
    return listing(list(dict.fromkeys(phrases)), _MOST_NAMED)


def _new_names(table: str, entries: Mapping[Place, Entry], before: Tables) -> list[str]:
    sentences = []
    for name in dict.fromkeys(name for _, name in entries):
        kind = column_of(table, name).kind
        if kind in _OPEN_ENDED and (names := choices_for(before, table, name)):
            known = set(map(name_key, names))
            typed = [each.typed for (_, column), each in entries.items() if column == name and each.typed]
            if new := [f'"{each}"' for each in typed if name_key(each) not in known]:
                sentences.append(f"New as a {kind.value}: {_some(new)}. Check the spelling.")
    return sentences


def show_notes(saved: SavedNetwork, table: str) -> None:
    _ask_about_doubt(saved, table)
    notes = entry_notes()
    if notes.about != _identity(saved, table):
        notes.about = ()
        return
    if notes.warnings:
        st.warning("  \n".join(map(literal, notes.warnings)), icon=":material/warning:")
    if notes.readings:
        st.info(literal(f"Read {_some(notes.readings)}."), icon=":material/check:")


def _ask_about_doubt(saved: SavedNetwork, table: str) -> None:
    frame, labels = saved.table(table), entry_labels(saved.tables(), table)
    doubtful = doubtful_cells(table, frame, labels)
    if not doubtful:
        return
    place, text = next(iter(doubtful.items()))
    alike = {each: typed for each, typed in doubtful.items() if (COMMA in typed) == (COMMA in text)}
    readings = both_readings(text, declared_at(table, frame, place))

    def settle(mark: str) -> None:
        entries = read_entries(table, frame, alike, labels, mark)
        save(saved, {table: with_entries(table, frame, entries)}, f"reading numbers in {table}")

    others = f" Your answer holds for {count(len(alike) - 1, 'more cell')} like it." if len(alike) > 1 else ""
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="doubt"):
        question = literal(f'Which number is "{text}" under {column_words(table, place[1])}?')
        st.markdown(f":orange[:material/help:] **{question}**{others}", width="stretch")
        for mark, number in sorted(readings.items(), key=lambda each: each[1]):
            st.button(literal(number), f"doubt-{mark}", on_click=settle, args=[mark])
