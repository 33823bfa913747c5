"""Choose runs, and show how they differ."""

import streamlit as st

from clsc_core.plan.comparison import doubt, verdict
from clsc_core.reports.comparison_sections import comparison_views, headline_table, sites_sentence
from clsc_core.reports.section import Section, Shown
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.runs import SavedRun
from pages.parts.exports import solved
from pages.parts.run_list import outcome
from pages.parts.sections import lazy_tabs, show_section, show_table
from pages.parts.state import session, workspace
from pages.parts.text import literal

_MOST_BY_DEFAULT = 4
_Labelled = tuple[str, SavedRun]
_by_run = st.cache_resource(max_entries=32, show_spinner=False, hash_funcs={SavedRun: hash})


def latest_of_each_scenario(saved: SavedNetwork, runs: list[SavedRun]) -> list[int]:
    """With the baseline first; where only one has been solved, its last two runs."""
    own = [run for run in runs if run.network == saved.id and (run.has_plan or run.is_active)]
    latest = {run.scenario: run.id for run in reversed(own)}
    in_order = [latest[name] for name in (None, *saved.scenarios) if name in latest]
    return in_order[:_MOST_BY_DEFAULT] if len(in_order) > 1 else [run.id for run in own[:2]][::-1]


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
        format_func=labels.__getitem__,
        key="compared",
        on_change=lambda: setattr(session(), "compared", st.session_state["compared"]),
        label_visibility="collapsed",
        select_all=False,
    )
    return labels


@_by_run
def _overview(runs: tuple[_Labelled, ...]) -> tuple[Shown, list[tuple[str, str, str | None]]]:
    first, *others = contenders = [solved(run, label) for label, run in runs]
    findings = [(verdict(first, other), sites_sentence(first, other), doubt(first, other)) for other in others]
    return headline_table(contenders), findings


@_by_run
def _section(before: _Labelled, after: _Labelled, view: str) -> Section:
    old, new = (solved(run, label) for label, run in (before, after))
    return comparison_views(new)[view](old, new)


def show_comparison(picked: dict[str, SavedRun]) -> bool:
    """Returns False if there is too little to compare."""
    for label, run in picked.items():
        if not run.has_plan:
            st.error(literal(run.figures["message"]), title=literal(f"{label}: {outcome(run)[0].lower()}"))
        elif (saved := workspace().networks.get(run.network)) and not run.is_current(saved):
            st.caption(f":material/history: {literal(label)} is out of date: its input has been edited since.")
    planned = tuple((label, run) for label, run in picked.items() if run.has_plan)
    if len(planned) < 2:
        return False
    table, findings = _overview(planned)
    for finding, sites, warning in findings:
        st.markdown(f"**{literal(finding)}** {literal(sites)}")
        if warning:
            st.warning(literal(warning), icon=":material/help:")
    show_table(table, height="content", row_height=30, width="stretch")
    first, *others = planned
    other = others[0]
    if len(others) > 1:
        other = others[st.selectbox("In detail", range(len(others)), 0, lambda place: others[place][0], width=380)]
    view, tab = lazy_tabs(list(comparison_views(solved(other[1]))), "compare-view")
    with tab:
        show_section(_section(first, other, view))
    return True
