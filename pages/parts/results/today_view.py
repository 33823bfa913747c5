"""Today's own result, with the steps that follow it, and a plan's saving against Today."""

import streamlit as st

from clsc_core import Result
from clsc_core.plan.books import CLOSE_ENOUGH, Books, books_of, off_by_text
from clsc_core.plan.distances import DELIVERIES, MEAN_LABELS, distances_of
from clsc_core.plan.headlines import headlines
from clsc_core.plan.measures import measure_of
from clsc_core.plan.money import money_of
from clsc_core.plan.scaling import factors_phrase, scaled_tables
from clsc_core.plan.today_sentences import (
    MAY_SAVE_MORE,
    breaches_title,
    saving_cautions,
    saving_finding,
    saving_parts,
)
from clsc_core.wording import percent, rounded
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.runs import SavedRun
from pages.parts.results.result_view import show_headlines
from pages.parts.shared.guards import valid_network
from pages.parts.shared.navigation import EDIT, RESULTS, go_button
from pages.parts.shared.saving import reported_here, save
from pages.parts.shared.text import list_problems, literal
from pages.parts.solve.options import cost_today, solve_button

_BREACHES_IN_VIEW = 3


def show_no_today(saved: SavedNetwork, result: Result) -> None:
    st.warning(literal(result.message), title="Today cannot be costed", icon=":material/block:")
    with st.container(horizontal=True):
        go_button("Look at the tables", EDIT, "edit_note", is_next_step=True)
        if valid_network(saved):
            solve_button(saved, label="Find the best plan", type="secondary")


def show_today(saved: SavedNetwork, run: SavedRun, result: Result) -> None:
    books = books_of(result.network)
    if books is None:
        show_headlines(run, measure_of(result))
    else:
        _show_books(result, books)
    # Rates are scaled by what the tables give now, and an older run knows nothing of that.
    if run.is_current(saved):
        _next_steps(saved, run, books)
    if (today := result.today) and today.breaches:
        is_few = len(today.breaches) <= _BREACHES_IN_VIEW
        with st.expander(breaches_title(today), expanded=is_few, icon=":material/warning:"):
            list_problems(list(map(str, today.breaches)))


def _show_books(result: Result, books: Books) -> None:
    total, money = books.total, headlines(result)[0]
    with st.container(horizontal=True):
        st.metric(
            f"Today's {money_of(result.network).noun}", literal(money.value), help=literal(money.meaning), border=True
        )
        tip = "The table history's freight_paid, on the rows that the model can price."
        st.metric("Freight paid", literal(rounded(total["paid"], books.currency)), help=tip, border=True)
        tip = "What the network's rates give for the same flows."
        st.metric("Freight modelled", literal(rounded(total["modelled"], books.currency)), help=tip, border=True)
        if total["paid"] > 0:
            tip = "Modelled less paid, as a share of what was paid."
            st.metric("Model against the books", off_by_text(total["off_by"]), help=tip, border=True)
            if books.is_scaled:
                before = off_by_text(total["off_by_before_scaling"])
                st.metric("Before scaling", before, help="How far off the rates were as they were given.", border=True)
        if deliveries := distances_of(result.flows, result.network).get(DELIVERIES):
            value = rounded(deliveries.mean, "km")
            st.metric(MEAN_LABELS[DELIVERIES], value, help=literal(deliveries.sentence), border=True)


def _next_steps(saved: SavedNetwork, run: SavedRun, books: Books | None) -> None:
    is_off = books is not None and not abs(books.total["off_by"]) <= CLOSE_ENOUGH
    can_scale = books is not None and books.can_scale
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        st.markdown(_advice(books, is_off), width="stretch")
        if can_scale and st.button(
            "Scale the rates to the books", type="primary" if is_off else "secondary", icon=":material/balance:"
        ):
            _scale(saved, run)
        solve_button(saved, run.scenario, "Find the best plan", type="secondary" if is_off and can_scale else "primary")


def _advice(books: Books | None, is_off: bool) -> str:
    onward = "The best plan shows what can be saved against Today."
    if books is None:
        return f"{onward} To check the model against the books, fill `freight_paid` in the table `history`."
    if is_off:
        lead = f":orange[:material/warning: **The model is more than {percent(CLOSE_ENOUGH)} from the books.**]"
    else:
        lead = f":green[:material/check_circle: **The model is within {percent(CLOSE_ENOUGH)} of the books in total.**]"
    if books.can_scale:
        return f"{lead} Scaling multiplies {literal(factors_phrase(books))}. Undo, on the Edit page, takes it back."
    return f"{lead} {'Some lanes of history have no price. Give them one on the Edit page.' if is_off else onward}"


def _scale(saved: SavedNetwork, run: SavedRun) -> None:
    with reported_here():
        if now := save(saved, scaled_tables(saved.inputs().network()), "scaling the rates to the books"):
            cost_today(now, run.scenario)
        st.switch_page(RESULTS)


def show_saving(result: Result) -> bool:
    """Whether there is one."""
    if not (finding := saving_finding(result)):
        return False
    saves = result.today is not None and (result.today.saving or 0) > 0
    colour, icon = ("green", "savings") if saves else ("gray", "balance")
    st.markdown(f":{colour}[:material/{icon}:] **{literal(finding)}** {literal(saving_parts(result))}")
    # The page says itself that a plan is not proven.
    for caution in (each for each in saving_cautions(result) if each != MAY_SAVE_MORE):
        st.markdown(f":orange[:material/warning:] {literal(caution)}")
    return True
