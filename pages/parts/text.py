"""Show users' text as typed. Nearly every Streamlit element reads Markdown."""

import re
from collections.abc import Sequence

import streamlit as st

from clsc_core import Problem

_MOST_PROBLEMS_LISTED = 200
_WORD_JOINER = "\u2060"


def literal(text: str) -> str:
    """Markdown that renders as `text`."""
    # Links, emoji, icons and arrows are found after escapes are undone, so an invisible joiner breaks them up.
    unlinked = re.sub(r"(:(?=\S)|@|(?<=www)|-(?=[->])|<(?=[-=])|>(?==))", rf"\1{_WORD_JOINER}", " ".join(text.split()))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", unlinked)


def list_problems(problems: Sequence[Problem]) -> None:
    lines = [f"- {literal(str(problem))}" for problem in problems[:_MOST_PROBLEMS_LISTED]]
    if len(problems) > _MOST_PROBLEMS_LISTED:
        lines.append(f"- and {len(problems) - _MOST_PROBLEMS_LISTED:,} more")
    st.markdown("\n".join(lines))
