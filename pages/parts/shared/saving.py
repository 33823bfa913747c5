"""Save a change, and say so when it cannot be saved."""

import contextlib
from collections.abc import Callable, Iterator, Mapping

import pandas as pd
import streamlit as st

from clsc_core import InputError
from clsc_core.places.sites import place_sites
from clsc_core.wording import listing
from clsc_core.workspace.merging import Merged, merge
from clsc_core.workspace.networks import Conflict, SavedNetwork
from pages.parts.shared.state import RefusedEdit, session, workspace
from pages.parts.shared.text import list_problems, literal

MOST_CLASHES_LISTED = 5


@contextlib.contextmanager
def reported() -> Iterator[None]:
    """For callbacks, which run before the page is drawn: an error shows at its top."""
    try:
        yield
    except InputError as error:
        session().message = str(error)


@contextlib.contextmanager
def reported_here() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if len(error.problems) == 1:
            st.error(literal(str(error)), icon=":material/error:")
        else:
            list_problems(error.problems)


def save(seen: SavedNetwork, tables: Mapping[str, pd.DataFrame], description: str) -> SavedNetwork | None:
    """None if it was refused; the page then says why."""
    with reported():
        if "sites" in tables:
            tables = {**tables, "sites": place_sites(tables["sites"]).table}
        try:
            return workspace().networks.edit(seen, tables, description)
        except Conflict:
            base = {name: seen.table(name) for name in tables}
            session().refused_edits.append(RefusedEdit(seen.id, base, dict(tables), description))
    return None


def undo_buttons(saved: SavedNetwork) -> None:
    networks = workspace().networks
    for label, what, step in (("Undo", saved.to_undo, networks.undo), ("Redo", saved.to_redo, networks.redo)):
        st.button(
            label,
            key=label,
            icon=f":material/{label.lower()}:",
            help=literal(f"{label}: {what}") if what else None,
            disabled=what is None,
            on_click=_step,
            args=[step, saved],
        )


@reported()
def _step(step: Callable[[SavedNetwork], SavedNetwork], seen: SavedNetwork) -> None:
    state = session()
    now = workspace().networks.get(seen.id)
    # A quick second press comes before the page has shown the first, which is no edit of another tab.
    if now and now.revision == state.stepped_to:
        seen = now
    state.stepped_to = step(seen).revision


def show_messages() -> None:
    state = session()
    # Always there, so that a message does not move the elements below it to new places.
    with st.container(key="messages"):
        if state.message:
            st.error(literal(state.message), icon=":material/error:")
            state.message = None
        for refused in list(state.refused_edits):
            with reported_here():
                _ask_which_stays(refused)


def _ask_which_stays(refused: RefusedEdit) -> None:
    now = workspace().networks.get(refused.network)
    if now is None or now.damaged():
        session().refused_edits.remove(refused)
        raise InputError(f"Your change ({refused.description}) is not saved: its network is deleted or damaged.")
    merges = {name: merge(name, refused.base[name], mine, now.table(name)) for name, mine in refused.tables.items()}
    clashes = [clash for each in merges.values() for clash in each.clashes]
    text = (
        f'Another tab changed {listing(list(merges))} of "{now.name}" first, so your change ({refused.description}) '
        "is not saved yet. Using yours writes only the cells that you changed. "
    )
    text += "Both tabs changed these:" if clashes else "The other tab changed none of those, so all its changes stay."
    with st.container(border=True):
        st.warning(literal(text), title="Two tabs changed the same table", icon=":material/warning:")
        if clashes:
            lines = [f"{each.place}: {each.mine} here, {each.theirs} in the other tab" for each in clashes]
            list_problems(lines, MOST_CLASHES_LISTED)
        with st.container(horizontal=True):
            st.button("Keep the other tab's", f"theirs-{id(refused)}", on_click=_drop, args=[refused])
            tip = "Undo takes it back."
            st.button("Use mine instead", f"mine-{id(refused)}", tip, on_click=_use, args=[refused, now, merges])


def _drop(refused: RefusedEdit) -> None:
    session().refused_edits = [each for each in session().refused_edits if each is not refused]


def _use(refused: RefusedEdit, seen: SavedNetwork, merges: Mapping[str, Merged]) -> None:
    """If the table has changed once more, this is held back in its turn."""
    if refused in session().refused_edits:
        _drop(refused)
        save(seen, {name: each.table for name, each in merges.items()}, refused.description)
