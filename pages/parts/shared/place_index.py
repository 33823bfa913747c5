"""Says why a page waits while the index of places is built, whichever look-up is the first."""

import logging
import threading

import streamlit as st
from streamlit.runtime.scriptrunner import add_script_run_ctx, get_script_run_ctx

from pages.parts.shared.text import literal


class _Toasts(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if get_script_run_ctx(suppress_warning=True):
            # From a thread of its own: a cached function would record the toast, and fail to show it again.
            options = {"icon": ":material/hourglass_top:", "duration": 20}
            thread = threading.Thread(target=st.toast, args=[literal(record.getMessage())], kwargs=options)
            add_script_run_ctx(thread).start()
            thread.join()


_TOASTS = _Toasts()


def tell_about_the_index() -> None:
    logging.getLogger("clsc_core.places").addHandler(_TOASTS)
