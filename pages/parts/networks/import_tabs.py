"""What an import shows beside its forms: totals, places, the fit of the freight, and the files."""

from typing import Any

import pandas as pd
import streamlit as st

from clsc_core.charts.freight_fit import fit_figure
from clsc_core.importing.account_files import UNUSED_FILE, account_files, outliers_of
from clsc_core.importing.model.places import place_key
from clsc_core.importing.model.totals import worth_showing
from clsc_core.importing.records.lines import POSITION
from clsc_core.importing.sources.columns import column_blanks
from clsc_core.importing.steps import ImportResult
from clsc_core.places.sites import Points
from clsc_core.reading.files.sources import ACCOUNT_FOLDER, PACKED_SUFFIXES, TEXT_SUFFIXES
from clsc_core.reports.section import Shown, Style, style_of
from clsc_core.tables.csv_files import csv_bytes
from clsc_core.tables.write import zip_bytes
from clsc_core.wording import count
from clsc_core.workspace.imports import GuidedImport
from pages.parts.networks.import_forms import show_form
from pages.parts.networks.places import show_places
from pages.parts.shared.saving import reported
from pages.parts.shared.sections import show_figure, show_table
from pages.parts.shared.text import literal

_ROWS_SHOWN, _ROWS_PREVIEWED = 200, 4


def _table(frame: pd.DataFrame, **options: object) -> None:
    styles = {name: Style.WHOLE if name == "Row" else style_of(cells) for name, cells in frame.items()}
    show_table(Shown(frame, styles), **options)


def show_totals(guided: GuidedImport, result: ImportResult) -> None:
    currency = f" ({result.network.currency})" if result.network.currency else ""
    labels = {"lines": "Lines", "quantity": "Quantity", "kg": "Weight (kg)", "freight_paid": f"Freight paid{currency}"}
    st.text("What the files add up to, what the network adds up to, and every difference between the two.")
    for kind, rows in worth_showing(result.totals).groupby("kind", sort=False):
        shown = rows.drop(columns="kind").rename(columns=labels | {"item": kind})
        _table(shown.loc[:, (shown.fillna(0) != 0).any()], height="content", width="stretch")
    unused, account = result.unused_lines, guided.account
    if len(unused):
        st.markdown(f"**{count(len(unused), 'line')} not used**")
        _table(unused.head(_ROWS_SHOWN).rename(columns={"file": "File", "row": "Row", "reason": "Reason"}).fillna(""))
    else:
        st.text("Every line is used.")
    with st.container(horizontal=True):
        options: dict[str, Any] = {"icon": ":material/download:", "on_click": "ignore"}
        if len(unused):
            st.download_button("Download the unused lines", lambda: csv_bytes(unused), UNUSED_FILE, **options)
        st.download_button(
            "Download the whole account",
            lambda: zip_bytes(account_files(result, account)),
            f"{ACCOUNT_FOLDER}.zip",
            **options,
        )


def show_found_places(guided: GuidedImport, result: ImportResult) -> None:
    def correct(points: Points) -> None:
        cells = ((name, zip(POSITION, point, strict=True)) for name, point in points.items())
        guided.answer({place_key(name, axis): value for name, pairs in cells for axis, value in pairs})

    located, key = result.located, f"import-places-{guided.stored.id}"
    show_places(
        located.matches, key, lambda name, north, east: correct({name: (north, east)}), located.corrected, correct
    )


def show_fits(result: ImportResult) -> None:
    currency = result.network.currency
    st.text("With no rate to go by, the cost of a shipment is fitted to what was paid. That prices unused lanes too.")
    for number, fit in enumerate(result.fits):
        st.subheader(literal(fit.mode), anchor=False)
        st.text(fit.sentence(currency))
        show_figure(fit_figure(fit.shipments, currency), f"freight-fit-{number}")
    if len(outliers := outliers_of(result.fits)):
        st.subheader("Outliers", anchor=False)
        st.text("These do not shape the fit, but their money still counts as paid. Check their invoices.")
        labels = {"km": "Distance (km)", "size": f"Size ({result.fits[0].measure})"}
        _table(outliers.head(_ROWS_SHOWN).rename(columns=lambda name: labels.get(name, name.capitalize())))


def show_files(guided: GuidedImport) -> None:
    account = guided.account
    for number, source in enumerate(guided.importer.sources):
        title = f"{literal(source.label)}: **{source.kind}** :gray[{count(len(source.rows), 'row')}]"
        fold = st.expander(title, key=f"import-{guided.stored.id}-file-{number}", on_change="rerun")
        if fold.open:
            with fold:
                head = source.sheet.body.head(_ROWS_PREVIEWED).astype("str").fillna("")
                st.dataframe(head.set_axis(source.unique_headers(), axis=1), hide_index=True)
                blanks = [account.blanks[f"file/{source.label}"], *column_blanks(source, account)]
                show_form(guided, blanks, f"file-{number}")
    key = f"import-{guided.stored.id}-{guided.stored.revision}-more"
    st.file_uploader(
        "Add files, such as a rate card. One with the same name takes the place of the old one.",
        type=[*TEXT_SUFFIXES, *PACKED_SUFFIXES],
        accept_multiple_files=True,
        key=key,
        on_change=reported()(lambda: guided.add_files({file.name: file.getvalue() for file in st.session_state[key]})),
    )
