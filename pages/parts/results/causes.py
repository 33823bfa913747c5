"""Why a run has no plan, where that is, and one click to mend it."""

from collections.abc import Sequence

import streamlit as st

from clsc_core.diagnosis.diagnose import with_mend
from clsc_core.plan.cause import NO_PLAN_EXISTS
from clsc_core.reports.network_sections import picture_sections
from clsc_core.reports.section import Section
from clsc_core.wording import count
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.runs import SavedRun
from pages.parts.shared.navigation import COMPARE, RESULTS
from pages.parts.shared.saving import reported_here, save
from pages.parts.shared.sections import show_section
from pages.parts.shared.state import session, workspace
from pages.parts.shared.text import literal
from pages.parts.solve.options import request

_CAUSES_IN_VIEW = 3


def show_causes(run: SavedRun, changed: str) -> None:
    causes = run.result().causes
    title = f"No plan is possible: {count(len(causes), 'cause')}"
    st.error(literal(NO_PLAN_EXISTS + changed), title=title, icon=":material/block:")
    with st.container(height=380 if len(causes) > _CAUSES_IN_VIEW else "content", border=False):
        for cause in causes:
            with st.container(border=True, gap="xsmall"):
                st.markdown(f"**{literal(cause.problem)}**")
                st.markdown(f":material/build: {literal(cause.mend)}")


def mend_button(saved: SavedNetwork, run: SavedRun, compared: Sequence[int] = ()) -> bool:
    """Returns whether there is one. A mend is known to work only on the tables that were solved.

    Among the runs that are `compared`, the new one takes the place of `run`.
    """
    causes = run.result().causes
    if not any(cause.changes for cause in causes) or not run.is_current(saved):
        return False
    tip = "Your tables stay as they are. The changes go into a new scenario."
    if st.button("Solve with this fix", f"fix-{run.id}", type="primary", icon=":material/build:", help=tip):
        name, scenarios = with_mend(saved.table("scenarios"), run.scenario, causes)
        if now := save(saved, {"scenarios": scenarios}, f"adding the scenario {name}"):
            with reported_here():
                (fixed,) = workspace().solve(now, [name], request())
                session().run = fixed
                if compared:
                    session().compared = [fixed if each == run.id else each for each in compared]
        st.switch_page(COMPARE if compared else RESULTS)
    return True


@st.cache_resource(max_entries=8, show_spinner=False, hash_funcs={SavedRun: hash})
def _picture(run: SavedRun) -> Section:
    return picture_sections(run.result().network, run.result().causes)[0]


def show_picture(run: SavedRun) -> None:
    if any(cause.sites for cause in run.result().causes):
        show_section(_picture(run))
