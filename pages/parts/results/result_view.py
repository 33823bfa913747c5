"""A result's figures, filters and views."""

from dataclasses import replace
from typing import Any

import streamlit as st

from clsc_core import Result
from clsc_core.network.network import arrays_of
from clsc_core.plan.breakdowns import open_sites, site_traffic
from clsc_core.plan.distances import MEAN_LABELS, RETURNS
from clsc_core.plan.headlines import GAP, Headline, headlines, saving_headline
from clsc_core.plan.measures import in_measure, unit_of
from clsc_core.plan.selection import Selection, choices
from clsc_core.plan.service import FIRM, OPTIONAL
from clsc_core.plan.site_decisions import decision_texts
from clsc_core.reports.plan_sections import ALL_FILTERS, TABLE_TITLES, VIEWS
from clsc_core.reports.section import Section, shown_for
from clsc_core.wording import rounded
from clsc_core.workspace.runs import SavedRun
from pages.parts.shared.sections import lazy_tabs, show_section, show_table
from pages.parts.shared.text import literal

_SITE, _TABLES, _INPUT = "One site", "Tables", "Input"
_MOST_INPUT_ROWS, _TILES_IN_A_ROW = 5000, 7
# With more tiles, these go under another's figure, which by default is the cost. A second row would hide the map.
_FOLDED = (
    (MEAN_LABELS[RETURNS], "Returns collected", "{} on average"),
    (GAP, "", "gap {}"),
    (OPTIONAL, FIRM, "optional: {}"),
)


@st.cache_resource(max_entries=16, show_spinner=False, hash_funcs={SavedRun: hash})
def _headlines(run: SavedRun, measure: str) -> list[Headline]:
    result = in_measure(run.result(), measure)
    cost, *others = headlines(result)
    tiles = [cost, *filter(None, [saving_headline(result)]), *others]
    for label, host, words in _FOLDED:
        own, into = ([each for each in tiles if each.label.startswith(name)] for name in (label, host or cost.label))
        if len(tiles) > _TILES_IN_A_ROW and own and into:
            meaning = f"{into[0].meaning} {own[0].label}: {own[0].value}. {own[0].meaning}"
            tiles[tiles.index(into[0])] = replace(into[0], detail=words.format(own[0].value), meaning=meaning)
            tiles.remove(own[0])
    return tiles


def show_headlines(run: SavedRun, measure: str) -> None:
    with st.container(horizontal=True, border=True, gap="medium", horizontal_alignment="distribute"):
        for each in _headlines(run, measure):
            detail: Any = (
                {"delta": literal(each.detail), "delta_color": "off", "delta_arrow": "off"} if each.detail else {}
            )
            st.metric(each.label, literal(each.value), help=literal(each.meaning), width="content", **detail)


@st.cache_resource(max_entries=48, show_spinner=False, hash_funcs={SavedRun: hash, Selection: hash})
def _section(run: SavedRun, view: str, selection: Selection, measure: str) -> Section:
    return VIEWS[view].of(in_measure(run.result(), measure), selection)


def show_views(run: SavedRun, measure: str) -> None:
    result = in_measure(run.result(), measure)
    *views, solver = [name for name, view in VIEWS.items() if view.suits(result)]
    view, tab = lazy_tabs([*views, _SITE, _TABLES, _INPUT, solver], "view")
    with tab:
        if view == _INPUT:
            show_input(result)
            return
        # The first view's pictures come before its filters, so that they are on the first screen.
        body = st.container() if view == "Network" else None
        bar = st.container(horizontal=True)
        with bar:
            site = _choose_site(result) if view == _SITE else ""
            table = _choose_table(result) if view == _TABLES else ""
            filters = VIEWS[view].filters if view in VIEWS else ALL_FILTERS
            selection = _filters(result, [name for name in filters if not table or name in getattr(result, table)])
        if site:
            _show_site(result, site, selection)
        elif table:
            frame = getattr(selection.of(result), table)
            if table == "sites":
                frame = frame.copy()
                frame.insert(2, "decision", frame["site"].map(decision_texts(result)))
            show_table(shown_for(frame, result))
        else:
            is_picture = view in ("Network", "Map")
            with body or st.container():
                show_section(_section(run, view, selection, measure), _look_at if is_picture else None, is_picture)


def _filters(result: Result, names: list[str]) -> Selection:
    chosen = {}
    for name in names:
        if len(options := choices(result, name)) > 1:
            chosen[name] = st.selectbox(
                name.capitalize(),
                options,
                None,
                lambda option: option or "no mode",
                f"only-{name}",
                placeholder=f"All {name}s" if name != "direction" else "Both directions",
                label_visibility="collapsed",
                width=210,
                persist_state="session",
            )
    return Selection(**chosen)


def _look_at(site: str) -> None:
    st.session_state["view"], st.session_state["site"] = _SITE, site


def _choose_site(result: Result) -> str:
    sites = list(dict.fromkeys([*open_sites(result).index, *arrays_of(result.network).site_names]))
    return st.selectbox("Site", sites, key="site", label_visibility="collapsed", width=300, persist_state="session")


def _choose_table(result: Result) -> str:
    names = [name for name in TABLE_TITLES if len(getattr(result, name))]
    return st.selectbox("Table", names, 0, TABLE_TITLES.__getitem__, label_visibility="collapsed", width=300)


def _show_site(result: Result, site: str, selection: Selection) -> None:
    if decision := decision_texts(result).get(site):
        st.caption(literal(f"In this plan, {site} is {decision}."))
    both_ways = site_traffic(replace(selection, period=None).of(result), site, selection.period)
    result = selection.of(result)
    sides = zip(st.columns(2, gap="large"), ("Enters", "Leaves"), both_ways, strict=True)
    for place, verb, traffic in sides:
        with place:
            st.subheader(literal(f"{verb} {site}: {rounded(traffic['quantity'].sum(), unit_of(result))}"), anchor=False)
            if len(traffic):
                show_table(shown_for(traffic, result))
    parts = {"Its work": "operations", "Its costs": "site_costs"}
    for place, (title, name) in zip(st.columns(2, gap="large"), parts.items(), strict=True):
        table = getattr(result, name)
        rows = table[table["site"] == site]
        if rows["period"].nunique() > 1:
            # As the flows above, which are also added up over the periods.
            keys = [column for column in rows.select_dtypes(exclude="number") if column != "period"]
            rows = rows.groupby(keys, as_index=False, sort=False).sum(numeric_only=True)
        scope = selection.ignored_by(name)
        if len(rows):
            with place:
                st.subheader(f"{title}, for {scope}" if scope else title, anchor=False)
                show_table(shown_for(rows.drop(columns=["site", "role"], errors="ignore"), result))


def show_input(result: Result) -> None:
    tables = result.network.tables
    name = st.segmented_control("Table", list(tables), default="sites", required=True, label_visibility="collapsed")
    frame = tables[name or "sites"]
    cut = f" The first {_MOST_INPUT_ROWS:,} of {len(frame):,} rows." if len(frame) > _MOST_INPUT_ROWS else ""
    changed = " The scenario's changes apply on top of it." if result.network.scenario else ""
    st.caption(f"The table as it was when this run was asked for.{changed}{cut}")
    config = {column: st.column_config.NumberColumn(format="%,.12g") for column in frame.select_dtypes("number")}
    st.dataframe(frame.head(_MOST_INPUT_ROWS), hide_index=True, column_config=config, placeholder="")
