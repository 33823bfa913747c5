"""The form that starts a study."""

from collections.abc import Callable
from dataclasses import Field, fields
from typing import Any

import streamlit as st

from clsc_core import Network
from clsc_core.charts.scenes import has_coordinates
from clsc_core.network.network import arrays_of
from clsc_core.network.scenarios.changes import BASELINE
from clsc_core.solvers.registry import HEURISTICS, SOLVERS, presets
from clsc_core.studies.execution.request import KINDS, study_request
from clsc_core.studies.framework import missed_orders
from clsc_core.studies.kinds.robustness import Robustness
from clsc_core.studies.kinds.taguchi import ARRAYS, LEVELS
from clsc_core.wording import listing
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.shared.number_boxes import NumberBoxes, above, between, in_percent
from pages.parts.shared.saving import reported_here
from pages.parts.shared.state import remembered, session, workspace
from pages.parts.shared.text import literal
from pages.parts.solve.options import request, solver_options, time_limit_box
from pages.parts.solve.parameters import BOX_PIXELS
from pages.parts.studies.futures import ask_for_futures
from pages.parts.studies.greenfield import ask_for_greenfield
from pages.parts.studies.sweep_form import ask_for_sweep

Options = dict[str, Any]
_LABELS = {
    "change": "Down and up by (%)",
    "points": "Plans",
    "demand": "All demand (±%)",
    "customers": "Each customer (±%)",
    "returns": "Return rates (±%)",
    "freight": "Freight (±%)",
    "evaluations": "Most designs a run",
}


def _choose_kind(network: Network) -> str:
    """The researchers' studies stand apart, and choosing in one row clears the other."""
    usual = "greenfield" if has_coordinates(network) else "sweep"
    keys = [remembered("study_kind", usual), remembered("research_kind", None)]

    def choose(own: str, other: str) -> None:
        st.session_state[other] = None
        if not st.session_state[own]:
            st.session_state[keys[0]] = usual

    with st.container(horizontal=True, gap="large"):
        chosen = [
            st.pills(
                "For researchers: about the solvers" if is_research else "For planners",
                [name for name, kind in KINDS.items() if is_research == kind.IS_ABOUT_SOLVERS],
                format_func=lambda name: KINDS[name].TITLE,
                key=key,
                on_change=choose,
                args=[key, other],
                wrap=True,
            )
            for key, other, is_research in zip(keys, keys[::-1], (False, True), strict=True)
        ]
    return chosen[0] or chosen[1] or usual


def ask_for_study(saved: SavedNetwork, network: Network, has_lanes: bool = True) -> None:
    name = _choose_kind(network) if has_lanes else "greenfield"
    kind = KINDS[name]
    boxes = NumberBoxes()
    others = []
    with st.container(border=True):
        st.markdown(f"**{kind.QUESTION}**")
        options = _OWN_BOXES[name](boxes, saved, network) if name in _OWN_BOXES else {}
        with st.container(horizontal=True):
            options = _number_boxes(boxes, name, network, options) | options
            every = [None, *saved.scenarios]
            place = 0
            if saved.scenarios and not kind.SPANS_SCENARIOS:
                place = st.selectbox("Scenario", range(len(every)), 0, lambda n: every[n] or BASELINE, width=260)
            if kind.TAKES_MANY_NETWORKS:
                label = "Seconds for each run"
                seconds = boxes.number(label, above(0), kind.TIME_LIMIT, f"{name}-seconds", width=BOX_PIXELS)
                others = _other_networks(saved)
            else:
                seconds = time_limit_box(boxes) if kind.HAS_PLANS else None
        if kind.TAKES_MANY_NETWORKS or not kind.HAS_PLANS:
            method = {"solver": options.pop("solver", "auto")}
        else:
            solver_options(seconds, boxes)
            limits = request().limits
            method = {
                "solver": request().solver,
                "gap": limits.gap,
                "seed": limits.seed,
                "parameters": request().options,
            }
        with st.expander("Solve on a cluster", icon=":material/dns:", expanded=bool(scheduler())):
            scheduler_box()
        if st.button("Start the study", type="primary", icon=":material/play_arrow:"):
            with reported_here():
                boxes.check()
                asked = study_request(name, options, time_limit=seconds, **method)
                inputs = [saved.inputs(every[place]), *(each.inputs() for each in others)]
                if options.get("scenarios") or kind.SPANS_SCENARIOS:
                    inputs[0] = saved.inputs_with_all_scenarios(every[place])
                session().study = workspace().studies.start(saved.id, inputs, asked, scheduler())
                st.rerun()


def scheduler() -> str | None:
    """As typed in this tab; in a new one, as for the last study."""
    state = session()
    if state.scheduler is None:
        state.scheduler = next((each.scheduler or "" for each in workspace().studies.all()), "")
    return state.scheduler or None


def scheduler_box() -> None:
    tip = "Empty to solve on this machine. The network is sent to the cluster, so it must be one that you trust."
    key = remembered("scheduler", scheduler() or "")
    typed = st.text_input(
        "Address of a Dask scheduler", key=key, placeholder="tcp://10.0.0.5:8786", help=tip, width=420
    )
    session().scheduler = typed.strip()


def _number_boxes(boxes: NumberBoxes, name: str, network: Network, asked: Options) -> Options:
    """For the options that the study's own form has not `asked` for."""
    return {
        each.name: _missed_cost(boxes, name, network) if each.name == "missed_cost" else _number_box(boxes, name, each)
        for each in fields(KINDS[name])
        if "range" in each.metadata and each.name not in asked
    }


def _missed_cost(boxes: NumberBoxes, study: str, network: Network) -> float | None:
    """It must be given unless the network's prices and values say it."""
    lacking = missed_orders.products_without_worth(arrays_of(network))
    tip = missed_orders.MEANING
    if lacking:
        tip = f"What you lose on a unit that must be served and cannot be. {listing(lacking, 3)}: no price or value."
    label = f"Cost of a missed unit ({literal(network.currency)})" if network.currency else "Cost of a missed unit"
    look: Options = {"placeholder": "Needed" if lacking else "Its price or value", "help": literal(tip), "width": 220}
    return boxes.number(label, between(0, 1e12), None, f"{study}-missed_cost", optional=not lacking, **look)


def _number_box(boxes: NumberBoxes, study: str, option: Field) -> float | None:
    label = _LABELS.get(option.name, option.name.capitalize())
    key = f"{study}-{option.name}"
    least, most = option.metadata["range"]
    usual: Any = option.default
    allowed = between(least, most, whole=isinstance(usual, int))
    look: Options = {"help": option.metadata["meaning"].replace(", as a fraction", ""), "width": BOX_PIXELS}
    if usual is None:
        return boxes.number(label, allowed, None, key, optional=True, placeholder="Automatic", **look)
    if "%" not in label:
        return boxes.number(label, allowed, usual, key, **look)
    percent = boxes.number(label, in_percent(allowed), 100 * usual, key, **look)
    return None if percent is None else percent / 100


def _other_networks(saved: SavedNetwork) -> list[SavedNetwork]:
    others = {each.name: each for each in workspace().networks.all() if each.id != saved.id}
    if not others:
        return []
    return [others[name] for name in st.multiselect("Also on these networks", list(others), width=420)]


def _stress(boxes: NumberBoxes, saved: SavedNetwork, network: Network) -> Options:
    runs = {run.label: run for run in workspace().runs.all(saved.id) if run.has_plan}
    plans, scenarios = [], []
    with st.container(horizontal=True):
        if runs:
            plans = st.multiselect("Keep the sites of these runs", list(runs), placeholder="The best plan", width=480)
        if saved.scenarios:
            tip = "Each is solved, and its sites are tried on the same samples."
            scenarios = st.multiselect("Also the best sites for", saved.scenarios, help=tip, width=480)
    return {"plans": {label: runs[label].result() for label in plans}, "scenarios": scenarios}


def _robustness(boxes: NumberBoxes, saved: SavedNetwork, network: Network) -> Options:
    label = "Levels of confidence, from 0.5 to 1"
    return {"levels": boxes.numbers(label, between(0.5, 1), Robustness.levels, "confidence-levels", width=420)}


def _solvers(boxes: NumberBoxes, saved: SavedNetwork, network: Network) -> Options:
    names = [*SOLVERS, *(f"{solver}:{preset}" for solver in SOLVERS for preset in presets(solver) if "," not in preset)]
    return {"solvers": st.multiselect("Solvers", names, ["ga", "sa", "pso", "abc", "ica"])}


def _tune(boxes: NumberBoxes, saved: SavedNetwork, network: Network) -> Options:
    with st.container(horizontal=True):
        solver = st.selectbox("Method", HEURISTICS, HEURISTICS.index("ga"), width=BOX_PIXELS)
        array = st.selectbox("Array", list(ARRAYS), None, placeholder="The smaller one", width=BOX_PIXELS)
        name = st.text_input("Name of the preset", f"tuned on {saved.name}", width=420)
    st.caption("Three levels for each parameter. Empty a box to leave that parameter as it is.")
    with st.container(horizontal=True):
        levels = {
            each: boxes.numbers(each, between(), usual, f"{solver}-{each}", optional=True, width=BOX_PIXELS)
            for each, usual in LEVELS[solver].items()
        }
    return {"solver": solver, "array": array, "name": name, "levels": {k: v for k, v in levels.items() if v}}


_OWN_BOXES: dict[str, Callable[[NumberBoxes, SavedNetwork, Network], Options]] = {
    "greenfield": ask_for_greenfield,
    "futures": ask_for_futures,
    "sweep": lambda boxes, saved, network: {"inputs": ask_for_sweep(boxes, network)},
    "stress": _stress,
    "robustness": _robustness,
    "solvers": _solvers,
    "tune": _tune,
}
