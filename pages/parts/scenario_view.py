"""One scenario: its changes with their effects, and what can be done to it."""

import pandas as pd
import streamlit as st

from clsc_core import InputError, Network
from clsc_core.network import scenario_lists
from clsc_core.network.changes import change_sentence, filled_cells, rows_of
from clsc_core.network.network import effects_of
from clsc_core.wording import count
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.levers import ask_for_change
from pages.parts.saving import reported_here, save
from pages.parts.state import session
from pages.parts.text import list_problems, literal, show_notices

_CHANGES_IN_VIEW, _MOST_CHANGES_LISTED = 4, 150
_HEADER_AND_FIRST_ROW = 2


def save_scenarios(saved: SavedNetwork, table: pd.DataFrame, description: str, selected: str | None) -> None:
    if save(saved, {"scenarios": table}, description):
        session().scenario = selected and selected.strip()


def show_changes(saved: SavedNetwork, name: str, base: Network) -> bool:
    """Returns whether the scenario can be solved."""
    table, checked = saved.table("scenarios"), saved.inputs(name).checked()
    changes = filled_cells(rows_of(table, name))
    errors = checked.problems if isinstance(checked, InputError) else ()
    effects = {} if isinstance(checked, InputError) else effects_of(checked)
    if not changes:
        st.info("No changes yet, so it equals the baseline. Add one below.", icon=":material/arrow_downward:")

    def remove(rows: list[int]) -> None:
        save_scenarios(saved, scenario_lists.without_changes(table, name, rows), f"removing a change of {name}", name)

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
                    f"remove-{position}",
                    type="tertiary",
                    icon=":material/close:",
                    on_click=remove,
                    args=[[position]],
                )
    if len(changes) > _CHANGES_IN_VIEW:
        with st.container(horizontal=True, vertical_alignment="center"):
            cut = f" The first {_MOST_CHANGES_LISTED} are listed." * (len(changes) > _MOST_CHANGES_LISTED)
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
        rows = ask_for_change(saved, base)
        # Not a callback: a value typed just before the click must be in `rows`.
        if st.button("Add this change", icon=":material/add:"):
            if rows is None:
                st.error("Fill in the boxes above first.")
            else:
                table = scenario_lists.with_changes(saved.table("scenarios"), name, rows)
                save_scenarios(saved, table, f"adding a change to {name}", name)
                st.rerun()


def scenario_menu(saved: SavedNetwork, name: str) -> None:
    action = st.menu_button("More", ["Rename", "Copy", "Delete"], key="scenario-menu")
    if action == "Delete":
        table = scenario_lists.without_scenario(saved.table("scenarios"), name)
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
                table = saved.table("scenarios")
                if action == "Rename":
                    table = scenario_lists.with_scenario_renamed(table, old, name)
                else:
                    table = scenario_lists.with_scenario_added(table, name, copy_of=old)
                save_scenarios(saved, table, f"naming the scenario {name}", name)
                st.rerun()


def new_scenario_form(saved: SavedNetwork, is_next_step: bool) -> None:
    with st.form("new-scenario", clear_on_submit=True, border=False):
        name = st.text_input("New scenario", placeholder="Its name")
        if st.form_submit_button("Create", icon=":material/add:", type="primary" if is_next_step else "secondary"):
            with reported_here():
                table = scenario_lists.with_scenario_added(saved.table("scenarios"), name)
                save_scenarios(saved, table, f"creating the scenario {name}", name)
                st.rerun()
