"""Choose runs, and show how they differ."""

from typing import NamedTuple

import streamlit as st

from clsc_core.plan.comparison import doubt, verdict
from clsc_core.reports.comparison_sections import comparison_views, headline_table, lacking_reference, sites_sentence
from clsc_core.reports.report import note_lines, unused_lines
from clsc_core.reports.section import Section, Shown
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.runs import RunState, SavedRun
from pages.parts.compare.compared_runs import Choice
from pages.parts.results.causes import mend_button
from pages.parts.shared.exports import solved
from pages.parts.shared.sections import lazy_tabs, show_section, show_table
from pages.parts.shared.state import session, workspace
from pages.parts.shared.text import literal
from pages.parts.solve.run_list import outcome, show_notes, with_solver

_Labelled = tuple[str, SavedRun]
_by_run = st.cache_resource(max_entries=32, show_spinner=False, hash_funcs={SavedRun: hash})


def lost_reference(saved: SavedNetwork, runs: dict[int, SavedRun], chosen: list[int]) -> list[int]:
    """The deleted run that was the reference of the default comparison, for as long as its successor is."""
    if not chosen:
        return []
    shown, lost = st.session_state.get(f"reference-{saved.id}", (chosen[0], []))
    if shown != chosen[0]:
        lost = [] if shown in runs else [shown]
    st.session_state[f"reference-{saved.id}"] = (chosen[0], lost)
    return lost


def choose_runs(saved: SavedNetwork, runs: dict[int, SavedRun], chosen: list[int]) -> dict[int, str]:
    """Returns each run's label. Those of other networks carry their network's name."""
    labels = {
        run.id: run.label if run.network == saved.id else f"{run.inputs.name}: {run.label}"
        for run in sorted(runs.values(), key=lambda run: run.network != saved.id)
    }
    st.session_state["compared"] = chosen
    st.multiselect(
        "Runs to compare; the first is the reference",
        list(labels),
        format_func=lambda each: with_solver(labels[each], runs[each]),
        key="compared",
        on_change=lambda: setattr(session(), "compared", st.session_state["compared"]),
        label_visibility="collapsed",
        select_all=False,
    )
    return labels


def show_choice(choice: Choice) -> None:
    if choice.notes:
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.info(literal(" ".join(choice.notes)), icon=":material/info:")
            if choice.left_out and st.button("Compare all scenarios"):
                session().compared = [*choice.runs, *choice.left_out]
                st.rerun()


def stale_notes(picked: dict[str, SavedRun]) -> list[str]:
    notes = []
    for label, run in picked.items():
        network = workspace().networks.get(run.network)
        if network and not run.is_current(network):
            notes.append(f"{label} is out of date: its input has been edited since.")
    return notes


class _Overview(NamedTuple):
    table: Shown
    findings: list[tuple[str, str, str | None]]  # the verdict, the sites that change, and the doubt
    unused: list[str]
    notes: list[str]


@_by_run
def _overview(runs: tuple[_Labelled, ...], measure: str) -> _Overview:
    contenders = [solved(run, label, measure) for label, run in runs]
    planned = [each for each in contenders if each.result.has_plan]
    first, *others = planned
    findings = [(verdict(first, other), sites_sentence(first, other), doubt(first, other)) for other in others]
    unused = unused_lines([(each.label, each.result.network) for each in planned])
    return _Overview(headline_table(contenders), findings, unused, note_lines(contenders))


@_by_run
def _section(before: _Labelled, after: _Labelled, view: str, measure: str) -> Section:
    old, new = (solved(run, label, measure) for label, run in (before, after))
    return comparison_views(old, new)[view](old, new)


def show_comparison(picked: dict[str, SavedRun], measure: str) -> bool:
    """Returns False if there is too little to compare."""
    for label, run in picked.items():
        if not run.has_plan:
            st.error(literal(run.figures["message"]), title=literal(f"{label}: {outcome(run)[0].lower()}"))
            if run.figures.get("causes") and not run.point and (network := workspace().networks.get(run.network)):
                mend_button(network, run, [each.id for each in picked.values()])
    for note in stale_notes(picked):
        st.caption(f":material/history: {literal(note)}")
    planned = tuple((label, run) for label, run in picked.items() if run.has_plan)
    if len(planned) < 2:
        return False
    first, *others = planned
    asked = next(iter(picked))
    if asked != first[0]:
        st.warning(literal(lacking_reference(asked, first[0])), icon=":material/warning:")
    overview = _overview(tuple(each for each in picked.items() if each[1].state is not RunState.ABANDONED), measure)
    for finding, sites, warning in overview.findings:
        st.markdown(f"**{literal(finding)}** {literal(sites)}")
        if warning:
            st.warning(literal(warning), icon=":material/help:")
    for line in overview.unused:
        st.warning(literal(line), icon=":material/warning:")
    show_table(overview.table, height="content", row_height=30, width="stretch")
    show_notes(overview.notes)
    other = others[0]
    if len(others) > 1:
        other = others[st.selectbox("In detail", range(len(others)), 0, lambda place: others[place][0], width=380)]
    view, tab = lazy_tabs(list(comparison_views(solved(first[1]), solved(other[1]))), "compare-view")
    with tab:
        show_section(_section(first, other, view, measure))
    return True
