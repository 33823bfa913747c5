"""The pages, and the frame around them."""

from pathlib import Path

import streamlit as st

from clsc_core.places.addresses import CREDIT
from clsc_core.workspace.contents import Damaged
from clsc_core.workspace.database import WorkspaceError
from pages.parts.shared.clicks import ignore_second_clicks
from pages.parts.shared.place_index import tell_about_the_index
from pages.parts.shared.saving import show_messages
from pages.parts.shared.state import session
from pages.parts.shared.text import literal

_FOLDER = Path(__file__).resolve().parents[2]
_ICONS = {
    "networks": "hub",
    "edit": "edit_note",
    "scenarios": "alt_route",
    "solve": "play_circle",
    "results": "account_tree",
    "compare": "compare_arrows",
    "studies": "query_stats",
}
NETWORKS, EDIT, SCENARIOS, SOLVE, RESULTS, COMPARE, STUDIES = (_FOLDER / f"{name}.py" for name in _ICONS)
# Each script would leave a gap above the page's title. A map's labels and their halo follow the theme.
_STYLE = """<style>
.stMainBlockContainer {padding-left: 3rem; padding-right: 3rem}
.stElementContainer:has(> .stHtml > script) {display: none}
.js-plotly-plot text[style*="light-dark"] {fill: currentColor !important}
</style>"""
# Streamlit adds a step to the history whenever a page notes its state in the address, and Back would never leave it.
_KEEP_BACK_WORKING = """<script>
history.pushState = function (state, title, url) {
    const isSamePage = ["/", new URL(url, location.href).pathname].includes(location.pathname);
    History.prototype[isSamePage ? "replaceState" : "pushState"].call(history, state, title, url);
};
</script>"""


def show_current_page() -> None:
    st.session_state["has_navigation"] = True
    icon = str(_FOLDER / "parts" / "icon.svg")
    # With an item of ours, the menu appears, and with it the choice of light or dark.
    text = "**CLSC Designer** designs closed-loop supply chains. Your work is saved as it changes."
    about = {"About": f"{text} {literal(CREDIT)}"}
    st.set_page_config(layout="wide", page_icon=icon, menu_items=about)  # type: ignore[arg-type]
    st.logo(icon)
    st.html(_STYLE)
    st.html(_KEEP_BACK_WORKING, unsafe_allow_javascript=True)
    ignore_second_clicks()
    tell_about_the_index()
    pages = [
        st.Page(_FOLDER / f"{name}.py", title=name.title(), icon=f":material/{symbol}:")
        for name, symbol in _ICONS.items()
    ]
    # The default page has no address but "/", so a link to /networks would not find Networks if it were that page.
    start = st.Page(_start, title="Networks", default=True, visibility="hidden")
    page = st.navigation([start, *pages], position="top")
    try:
        show_messages()
        page.run()
    except Damaged as error:
        text = f"{error} Your other work is not affected. Solve again, and delete the run or study that held it."
        st.error(literal(text), title="This cannot be shown", icon=":material/error:")
        if session().study:
            st.button("All studies", icon=":material/arrow_back:", on_click=setattr, args=[session(), "study", None])
    except WorkspaceError as error:
        st.error(literal(str(error)), title="The workspace cannot be used", icon=":material/error:")


def _start() -> None:
    st.switch_page(NETWORKS, query_params=st.query_params.to_dict())


def require_navigation() -> None:
    """A deep link to a cold server runs a page without app.py. Each page starts with this."""
    if "has_navigation" not in st.session_state:
        show_current_page()
        st.stop()


def go_button(label: str, page: Path, icon: str, is_next_step: bool = False, key: str | None = None) -> None:
    if st.button(label, key, icon=f":material/{icon}:", type="primary" if is_next_step else "secondary"):
        st.switch_page(page)
