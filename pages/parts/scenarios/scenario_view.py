"""One scenario: its changes with their effects, and what can be done to it."""

import pandas as pd
import streamlit as st

from clsc_core import InputError, Network
from clsc_core.network.network import effects_of
from clsc_core.network.scenarios.changes import change_sentence, filled_cells, rows_of
from clsc_core.network.scenarios.editing import (
    with_changes,
    with_scenario_added,
    with_scenario_renamed,
    without_changes,
    without_scenario,
)
from clsc_core.wording import count
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.scenario_ids import name_today
from pages.parts.scenarios.levers import change_to_add
from pages.parts.shared.saving import reported_here, save
from pages.parts.shared.state import session, workspace
from pages.parts.shared.text import list_problems, literal, show_notices

_CHANGES_IN_VIEW, _MOST_CHANGES_LISTED = 4, 150
_HEADER_AND_FIRST_ROW = 2


def settle_scenario(saved: SavedNetwork) -> None:
    """Keep to the scenario that was shown, even if Undo or another tab has renamed it."""
    state = session()
    shown, state.shown_scenario = state.shown_scenario, None
    if shown and shown[0] == state.scenario:
        state.scenario = name_today(saved.scenario_ids, shown[1])
        if state.scenario is None:
            st.toast(literal(f"The scenario {shown[0]} is gone."))
            # This drops a click that was meant for it, and would reach the next scenario.
            st.rerun()
    if state.scenario not in saved.scenarios:
        state.scenario = next(iter(saved.scenarios), None)
    state.shown_scenario = (state.scenario, saved.scenario_ids[state.scenario]) if state.scenario else None


def save_scenarios(saved: SavedNetwork, table: pd.DataFrame, description: str, selected: str | None) -> None:
    if save(saved, {"scenarios": table}, description):
        session().scenario = selected.strip() if selected else selected
        session().shown_scenario = None


def show_changes(saved: SavedNetwork, name: str, base: Network) -> bool:
    """Returns whether the scenario can be solved."""
    table = saved.table("scenarios")
    checked = saved.inputs(name).checked()
    changes = filled_cells(rows_of(table, name))
    errors = checked.problems if isinstance(checked, InputError) else ()
    effects = {} if isinstance(checked, InputError) else effects_of(checked)
    if not changes:
        st.info("No changes yet, so it equals the base network. Add one below.", icon=":material/arrow_downward:")

    def remove(rows: list[int]) -> None:
        save_scenarios(saved, without_changes(table, name, rows), f"removing a change of {name}", name)

    with st.container(height=250 if len(changes) > _CHANGES_IN_VIEW else "content", border=False, key="changes"):
        for position, cells in list(changes.items())[:_MOST_CHANGES_LISTED]:
            row = position + _HEADER_AND_FIRST_ROW
            with st.container(border=True, horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{literal(change_sentence(cells))}**", width="stretch")
                if wrong := [each.message for each in errors if (each.table, each.row) == ("scenarios", row)]:
                    st.markdown(f":red[:material/error: {literal(' '.join(wrong))}]", width="stretch")
                elif effects.get(row) == 0:
                    st.markdown(":orange[:material/warning: Matches nothing that it could alter]")
                elif row in effects:
                    st.markdown(f":gray[Alters {count(effects[row], 'value')}]")
                st.button(
                    "Remove",
                    f"remove-{position}-{saved.hashes['scenarios']}",
                    type="tertiary",
                    icon=":material/close:",
                    on_click=remove,
                    args=[[position]],
                )
    if len(changes) > _CHANGES_IN_VIEW:
        with st.container(horizontal=True, vertical_alignment="center"):
            cut = f" The first {_MOST_CHANGES_LISTED} are listed." if len(changes) > _MOST_CHANGES_LISTED else ""
            st.caption(f"{count(len(changes), 'change')}, applied in this order.{cut}", width="content")
            st.button("Remove all", type="tertiary", on_click=remove, args=[list(changes)])
    if errors:
        st.error("This scenario cannot be solved as it stands. Remove the change that causes this.")
        list_problems([each for each in errors if each.table != "scenarios" or each.row is None], 10)
    else:
        show_notices([each for each in checked.notices if each not in base.notices and each.table != "scenarios"])
    return not errors


def change_form(saved: SavedNetwork, name: str, base: Network) -> None:
    with st.container(border=True):
        if rows := change_to_add(saved, name, base):
            table = with_changes(saved.table("scenarios"), name, rows)
            save_scenarios(saved, table, f"adding a change to {name}", name)
            st.rerun()


def scenario_menu(saved: SavedNetwork, name: str) -> None:
    action = st.menu_button("More", ["Rename", "Copy", "Delete"], key=f"scenario-menu-{saved.scenario_ids[name]}")
    if action == "Delete":
        table = without_scenario(saved.table("scenarios"), name)
        save_scenarios(saved, table, f"deleting the scenario {name}", None)
        st.rerun()
    elif action:
        _ask_name(saved, name, action)


@st.dialog("Name the scenario")
def _ask_name(saved: SavedNetwork, old: str, action: str) -> None:
    with st.form("scenario-name", border=False):
        name = st.text_input("Name", old if action == "Rename" else f"{old} (copy)")
        if st.form_submit_button(action, type="primary"):
            with reported_here():
                _name_scenario(saved, old, name, is_copy=action == "Copy")
                st.rerun()


def _name_scenario(seen: SavedNetwork, old: str, name: str, is_copy: bool) -> None:
    # The dialog may have stood open while another tab worked.
    saved = workspace().networks.get(seen.id)
    today = name_today(saved.scenario_ids, seen.scenario_ids[old]) if saved else None
    if saved is None or today is None:
        raise InputError("This scenario has been deleted in another tab.")
    if is_copy:
        table = with_scenario_added(saved.table("scenarios"), name, copy_of=today)
    else:
        table = with_scenario_renamed(saved.table("scenarios"), today, name)
    save_scenarios(saved, table, f"naming the scenario {name}", name)


def new_scenario_form(saved: SavedNetwork, is_next_step: bool) -> None:
    with st.form("new-scenario", clear_on_submit=True, border=False):
        name = st.text_input("New scenario", placeholder="Its name")
        if st.form_submit_button("Create", icon=":material/add:", type="primary" if is_next_step else "secondary"):
            with reported_here():
                table = with_scenario_added(saved.table("scenarios"), name)
                save_scenarios(saved, table, f"creating the scenario {name}", name)
                st.rerun()
