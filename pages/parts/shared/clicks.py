"""A double click on a button is one click."""

import streamlit as st

# Undo and Redo are meant to be pressed in quick succession.
_IGNORE_SECOND_CLICK = """<script>
window.ignoreSecondClick ??= (event) => {
    const isButton = event.target.closest(".stButton, .stFormSubmitButton, .stDownloadButton");
    if (event.detail > 1 && isButton && !event.target.closest(".st-key-Undo, .st-key-Redo")) event.stopPropagation();
};
document.addEventListener("click", window.ignoreSecondClick, true);
</script>"""


def ignore_second_clicks() -> None:
    st.html(_IGNORE_SECOND_CLICK, unsafe_allow_javascript=True)
