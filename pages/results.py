import streamlit as st

from clsc_core.network.network import change_summaries, unused_sentence
from clsc_core.plan.headlines import plan_sentence
from clsc_core.plan.measures import in_measure
from clsc_core.plan.options_run import options_sentence
from clsc_core.plan.site_decisions import decisions_sentence, has_sites_today
from clsc_core.plan.today_sentences import saving_cautions
from clsc_core.wording import listing
from clsc_core.workspace import imports
from clsc_core.workspace.runs import RunState
from pages.parts.results import causes, result_view, today_view
from pages.parts.results.recommendation import recommendation_button
from pages.parts.shared.exports import report_menu
from pages.parts.shared.guards import open_network, valid_network
from pages.parts.shared.measures import choose_measure
from pages.parts.shared.navigation import EDIT, SCENARIOS, SOLVE, STUDIES, go_button, require_navigation
from pages.parts.shared.state import keep_in_address, session, workspace
from pages.parts.shared.text import literal, show_notices
from pages.parts.solve.live import watch
from pages.parts.solve.options import solve_button, today_button
from pages.parts.solve.run_list import out_of_date_reason, outcome, show_notes, with_solver

require_navigation()
saved, state = open_network(), session()
runs = {run.id: run for run in workspace().runs.all(saved.id)}
if state.run not in runs:
    begun = (run.id for run in runs.values() if run.state not in (RunState.QUEUED, RunState.ABANDONED))
    state.run = next(begun, next(iter(runs), None))
keep_in_address(run=state.run)

if state.run is None:
    st.title("No result yet", anchor=False)
    st.text(f"Solve {saved.name} to see which sites to keep, open or close, and how goods flow.")
    if valid_network(saved):
        solve_button(saved, width=130)
    st.stop()

run = runs[state.run]
bar = st.container(horizontal=True, vertical_alignment="center")
with bar:
    st.title(literal(saved.name), anchor=False)
    st.session_state["run"] = state.run
    st.selectbox(
        "Run",
        list(runs),
        format_func=lambda each: with_solver(runs[each].label, runs[each]),
        key="run",
        on_change=lambda: setattr(state, "run", st.session_state["run"]),
        label_visibility="collapsed",
        width=260,
    )
    if run.point and st.button("Back to the study", icon=":material/arrow_back:"):
        state.study = int(run.point.split()[0])
        st.switch_page(STUDIES)
    if run.has_plan:
        go_button("Ask what if", SCENARIOS, "alt_route")
if run.is_active:
    watch([run.id])
    st.stop()
if run.state is RunState.ABANDONED:
    st.error(literal(run.figures["message"]), title="This run was not solved")
    go_button("Go to Solve", SOLVE, "play_circle", is_next_step=True)
    st.stop()

result = run.result()
if reason := out_of_date_reason(run, saved):
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(f"**Out of date.** {reason} All below is as it was solved.", icon=":material/history:")
        if not run.point and run.scenario in (None, *saved.scenarios):
            if result.as_run:
                today_button(saved, run.scenario, "Cost today again")
            else:
                solve_button(saved, run.scenario, "Solve again", type="secondary")
changes = change_summaries(result.network)
changed = f" Changed from the base network: {listing(changes, 3)}." if changes else ""
if result.as_run and not result.has_plan:
    today_view.show_no_today(saved, result)
    st.stop()
if not result.has_plan:
    if result.causes:
        causes.show_causes(run, changed)
    else:
        st.error(literal(result.message + changed), title=outcome(run)[0])
    show_notes(result.notes)
    if not run.point:
        with st.container(horizontal=True):
            is_next = not causes.mend_button(saved, run)
            if not result.causes:
                go_button("Solve again", SOLVE, "play_circle", is_next_step=True, key="to-solve")
            elif run.scenario and not run.scenario_is_deleted:
                state.scenario = run.scenario
                go_button("Look at the scenario", SCENARIOS, "alt_route", is_next_step=is_next)
            else:
                go_button("Look at the tables", EDIT, "edit_note", is_next_step=is_next)
    causes.show_picture(run)
    show_notices(result.network.notices)
    st.stop()

with bar:
    measure = choose_measure(result.network)
    recommendation_button(run)
    report_menu(run, measure)
with st.container(gap="xxsmall"):
    if result.recommendation:
        st.markdown(f":material/campaign: **{literal(result.recommendation)}**")
    is_set_against_today = not result.as_run and today_view.show_saving(in_measure(result, measure))
    decisions = (
        decisions_sentence(result, 5, with_unopened=False) if has_sites_today(result) and not result.as_run else ""
    )
    st.text(" ".join(filter(None, [plan_sentence(result) + changed, decisions, options_sentence(result, 4)])))
    if result.status != "optimal" or run.state is RunState.INTERRUPTED:
        st.markdown(f":orange[:material/timer: **{outcome(run)[0]}.** {literal(result.message)}]")
    if not (result.as_run or is_set_against_today) and (reasons := saving_cautions(result)):
        st.caption(literal(" ".join(reasons)))
    if gaps := imports.gaps_sentence(workspace().pending.attached(saved.id, imports.KIND)):
        st.caption(f"{gaps} You can fill that in on the Networks page.")
if unused := unused_sentence(result.network):
    st.warning(literal(unused), icon=":material/warning:")
show_notes(result.notes)
if result.as_run:
    today_view.show_today(saved, run, in_measure(result, measure))
else:
    result_view.show_headlines(run, measure)
result_view.show_views(run, measure)
show_notices(result.network.notices)
