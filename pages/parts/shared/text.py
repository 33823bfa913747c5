"""Show users' text as typed. Nearly every Streamlit element reads Markdown."""

import datetime
import re
from collections.abc import Sequence

import streamlit as st

from clsc_core import Cause, Problem
from clsc_core.wording import count

_WORD_JOINER = "\u2060"


def literal(text: str) -> str:
    """Markdown that renders as `text`."""
    # Links, emoji, icons and arrows are found after escapes are undone, so an invisible joiner breaks them up.
    unlinked = re.sub(r"(:(?=\S)|@|(?<=www)|-(?=[->])|<(?=[-=])|>(?==))", rf"\1{_WORD_JOINER}", " ".join(text.split()))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", unlinked)


def list_problems(problems: Sequence[Problem | Cause | str], most: int = 200) -> None:
    lines = [f"- {literal(str(problem))}" for problem in problems[:most]]
    if len(problems) > most:
        lines.append(f"- and {len(problems) - most:,} more")
    st.markdown("\n".join(lines))


def show_notices(notices: Sequence[Problem]) -> None:
    if notices:
        title = f"{count(len(notices), 'notice')}: allowed, but check that you mean it"
        with st.expander(title, expanded=len(notices) <= 3, icon=":material/warning:"):
            list_problems(notices)


def moment(timestamp: float) -> str:
    return f"{datetime.datetime.fromtimestamp(timestamp):%d %b %Y, %H:%M}".lstrip("0")
