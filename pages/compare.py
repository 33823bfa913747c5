import streamlit as st

from clsc_core.plan.tables import UNITS
from clsc_core.workspace.runs import RunState
from pages.parts.compare import comparison_view
from pages.parts.compare.compared_runs import Choice, default_choice, deleted_notes
from pages.parts.shared.exports import comparison_menu
from pages.parts.shared.guards import open_network
from pages.parts.shared.measures import choose_measure
from pages.parts.shared.navigation import SCENARIOS, go_button, require_navigation
from pages.parts.shared.state import keep_in_address, session, workspace
from pages.parts.shared.text import literal
from pages.parts.solve.live import watch
from pages.parts.solve.options import solve_and_compare

require_navigation()
saved, state = open_network(), session()
runs = {run.id: run for run in workspace().runs.all()}
# Deleted runs stay in the address until the planner chooses anew, so that a reload still tells of them.
keep_in_address(runs="-".join(map(str, state.compared)))
if kept := [each for each in dict.fromkeys(state.compared) if each in runs]:
    choice = Choice(kept)
    asked = state.compared
else:
    choice = default_choice(saved, list(runs.values()))
    asked = state.compared or comparison_view.lost_reference(saved, runs, choice.runs)

bar = st.container(horizontal=True, vertical_alignment="center")
with bar:
    st.title("Compare", anchor=False, width="content")
    labels = comparison_view.choose_runs(saved, runs, choice.runs) if len(runs) > 1 else {}
picked = {labels[each]: runs[each] for each in choice.runs if each in labels}
reference = next((label for label, run in picked.items() if run.has_plan or run.is_active), None)
deleted = deleted_notes(asked, runs, reference)
for note in deleted:
    st.warning(literal(note), icon=":material/delete:")
comparison_view.show_choice(choice)

ended = {label: run for label, run in picked.items() if run.state is not RunState.ABANDONED}
measure = UNITS
if len(ended) > 1 and not any(run.is_active for run in picked.values()):
    unsolved = [
        f"{label} was not solved. {run.figures['message']}" for label, run in picked.items() if label not in ended
    ]
    how_chosen = [" ".join(choice.notes)] if choice.notes else []
    with bar:
        measure = choose_measure(*(run.result().network for run in ended.values() if run.has_plan))
        comparison_menu(ended, [*unsolved, *deleted, *comparison_view.stale_notes(picked), *how_chosen], measure)

if awaited := [run.id for run in picked.values() if run.is_active]:
    watch(awaited)
elif not comparison_view.show_comparison(picked, measure):
    st.text("A comparison needs two runs with a plan: usually the base network and a scenario.")
    with st.container(horizontal=True):
        if saved.scenarios and st.button(
            "Solve all scenarios and compare", type="primary", icon=":material/play_arrow:"
        ):
            solve_and_compare(saved, saved.scenarios)
        go_button("Ask what if", SCENARIOS, "alt_route", is_next_step=not saved.scenarios)
