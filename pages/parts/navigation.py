"""The pages, and the frame around them."""

from pathlib import Path

import streamlit as st

_FOLDER = Path(__file__).resolve().parents[1]
NETWORKS, SOLVE, RESULTS = (_FOLDER / f"{name}.py" for name in ("networks", "solve", "results"))


def show_current_page() -> None:
    st.session_state["has_navigation"] = True
    st.set_page_config(layout="wide", page_icon=str(_FOLDER / "parts" / "icon.svg"))
    st.logo(str(_FOLDER / "parts" / "icon.svg"))
    # Streamlit's own top margin would push a result's figures off a laptop's first screen.
    st.html("<style>.stMainBlockContainer {padding: 4.5rem 3rem 3rem}</style>")
    pages = [
        st.Page(NETWORKS, title="Network", icon=":material/table_chart:", default=True),
        st.Page(SOLVE, title="Solve", icon=":material/play_circle:"),
        st.Page(RESULTS, title="Results", icon=":material/account_tree:"),
    ]
    st.navigation(pages, position="top").run()


def require_navigation() -> None:
    """A deep link to a cold server runs a page without app.py. Each page starts with this."""
    if "has_navigation" not in st.session_state:
        show_current_page()
        st.stop()
