"""The study of several futures on the page: its form, and taking its design on to a plan for the board."""

from typing import Any

import streamlit as st

from clsc_core import Network, Study
from clsc_core.network.network import arrays_of
from clsc_core.network.scenarios.changes import BASELINE
from clsc_core.network.scenarios.editing import with_changes, with_scenario_added
from clsc_core.studies.kinds.futures import Futures
from clsc_core.studies.study import parts_of
from clsc_core.tables.cells import distinct_names
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.studies import SavedStudy
from pages.parts.shared.navigation import RESULTS, SCENARIOS, go_button
from pages.parts.shared.number_boxes import NumberBoxes, between, in_percent
from pages.parts.shared.saving import reported_here, save
from pages.parts.shared.state import session, workspace
from pages.parts.shared.text import literal
from pages.parts.solve.options import request

_AIMS = {False: "The best on average", True: "The least worst regret"}
_MOST_BY_DEFAULT = 5


def ask_for_futures(boxes: NumberBoxes, saved: SavedNetwork, network: Network) -> dict[str, Any]:
    if not saved.scenarios:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text("Each future is a scenario, such as higher demand or dearer freight. This network has none yet.")
            go_button("Make scenarios", SCENARIOS, "alt_route")
    every = list(dict.fromkeys([BASELINE, *saved.scenarios]))
    with st.container(horizontal=True):
        names = st.multiselect("Futures", every, every[:_MOST_BY_DEFAULT], width=640)
        tip = "Regret is how much worse a design does in a future than the best design for that future."
        regret = st.selectbox("Look for", list(_AIMS), format_func=_AIMS.__getitem__, help=tip, width=240)
    futures = []
    with st.container(horizontal=True):
        for place, name in enumerate(names):
            usual = 100 // len(names) + (place < 100 % len(names))
            key = f"future-{saved.id}-{len(names)}-{name}"
            share = boxes.number(f"{literal(name)} (%)", in_percent(between(0, 1)), usual, key, width=190)
            futures.append((name, (share or 0) / 100))
    return {"futures": futures, "regret": regret}


def offer_the_design(saved: SavedStudy, study: Study, now: SavedNetwork) -> None:
    """As a scenario, the design gets its saving against Today, a recommendation and slides like any plan."""
    kind, (setup, done) = saved.request.kind, parts_of(study)
    assert isinstance(kind, Futures)
    if not study.is_finished or study.summary["expected_objective"] is None or not saved.is_current(now):
        return
    tip = "It becomes a scenario that holds these sites, and is solved on the base network's figures."
    if st.button("Plan with this design", type="primary", icon=":material/push_pin:", help=tip):
        with reported_here():
            rows = kind.regrets(setup, done).ranked()[0].rows(arrays_of(setup.network))
            (name,) = distinct_names(["Design for all futures"], now.scenarios)
            scenarios = with_changes(with_scenario_added(now.table("scenarios"), name, None), name, rows)
            if changed := save(now, {"scenarios": scenarios}, f"adding the scenario {name}"):
                (session().run,) = workspace().solve(changed, [name], request())
                st.switch_page(RESULTS)
