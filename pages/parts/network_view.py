"""The open network: its size, its notices and its tables."""

import streamlit as st

from clsc_core import Network
from clsc_core.network.network import arrays_of
from clsc_core.network.overview import sizes
from clsc_core.tables.format import TABLES
from clsc_core.tables.write import csv_files, zip_bytes
from clsc_core.wording import count
from pages.parts.text import list_problems

_MOST_ROWS_SHOWN = 10_000


def show_sizes(network: Network) -> None:
    with st.container(horizontal=True):
        for noun, number in sizes(arrays_of(network)).items():
            st.metric(f"{noun.capitalize()}s", f"{number:,}")


def show_notices(network: Network) -> None:
    if network.notices:
        title = f"{count(len(network.notices), 'notice')}: allowed, but check that you mean it"
        with st.expander(title, expanded=len(network.notices) <= 3, icon=":material/warning:"):
            list_problems(network.notices)


def show_tables(network: Network) -> None:
    tables = network.tables
    for tab, (name, frame) in zip(st.tabs(list(tables)), tables.items(), strict=True):
        with tab:
            table = TABLES[name]
            cut = f" The first {_MOST_ROWS_SHOWN:,} of {len(frame):,} rows." if len(frame) > _MOST_ROWS_SHOWN else ""
            st.caption(table.meaning + cut)
            config = {
                column.name: st.column_config.NumberColumn(help=column.meaning, format="%.12g")
                if column.is_numeric
                else st.column_config.TextColumn(help=column.meaning)
                for column in table.columns
            }
            st.dataframe(frame.head(_MOST_ROWS_SHOWN), hide_index=True, column_config=config, placeholder="")
    st.download_button(
        "Download these tables",
        lambda: zip_bytes(csv_files(tables)),
        "network.zip",
        "application/zip",
        icon=":material/download:",
        on_click="ignore",
    )
