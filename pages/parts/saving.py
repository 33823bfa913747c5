"""Save a change, and say so when it cannot be saved."""

import contextlib
from collections.abc import Iterator, Mapping

import pandas as pd
import streamlit as st

from clsc_core import InputError
from clsc_core.workspace.networks import Conflict, SavedNetwork
from pages.parts.state import RefusedEdit, session, workspace
from pages.parts.text import list_problems, literal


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
        try:
            return workspace().networks.edit(seen, tables, description)
        except Conflict as conflict:
            session().refused_edit = RefusedEdit(seen.id, dict(tables), description, str(conflict))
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
            on_click=reported()(step),
            args=[saved],
        )


def show_messages() -> None:
    state = session()
    # Always there, so that a message does not move the elements below it to new places.
    with st.container(key="messages"):
        if state.message:
            st.error(literal(state.message), icon=":material/error:")
            state.message = None
        if refused := state.refused_edit:
            text = f"{refused.reason} Your change ({refused.description}) is not saved, and you see the other."
            st.warning(literal(text), title="Two tabs changed the same table", icon=":material/warning:")
            with st.container(horizontal=True):
                st.button("Keep the other tab's", on_click=_settle, args=[False])
                st.button("Use mine instead", on_click=_settle, args=[True], help="Undo brings the other one back.")


def _settle(use_mine: bool) -> None:
    refused, session().refused_edit = session().refused_edit, None
    if use_mine and refused and (now := workspace().networks.get(refused.network)):
        save(now, refused.tables, refused.description)
