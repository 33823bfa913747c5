"""What the editor shows around its grid, without a browser."""

import numpy as np
import pandas as pd
from streamlit.testing.v1 import AppTest

from clsc_core.reading.numbers.entries import read_entries
from pages.parts.edit.entry_notes import entry_labels
from pages.parts.edit.previews import lane_rows
from pages.parts.shared.state import workspace
from tests.helpers import network


def _editor(number):
    from pages.parts.edit.editor import show_editor
    from pages.parts.shared.state import workspace

    show_editor(workspace().networks.get(number))


def editor(table, tables):
    app = AppTest.from_function(_editor, args=(workspace().networks.add(table, tables, "").id,), default_timeout=60)
    app.session_state["table"] = table
    assert not app.run().exception
    return app


def text_of(app):
    return " ".join(each.value for each in app.markdown).replace("\\", "")


def test_later_settings_and_columns_show_only_on_request():
    app = editor("settings", network().tables)
    assert list(app.dataframe[0].value["setting"])[-1] == "shortfall_penalty"
    next(each for each in app.checkbox if each.key.endswith("discount_rate")).check().run()
    assert list(app.dataframe[0].value["setting"])[-1] == "discount_rate"
    assert list(editor("stock", network().tables).dataframe[0].value)[-1] == "initial"


def test_remove_takes_the_rule_beside_it_under_a_filter():
    app = editor("limits", network(limits="name,destination,max\nOne,C1,50\n,C2,60\nThree,C2,70").tables)
    app.text_input[0].set_value("C2").run()
    assert "**Row 3:** The flow to C2 is at most 60 units a period." in text_of(app)
    next(each for each in app.button if each.label == "Remove").click().run()
    assert app.text_input[0].set_value("").run().dataframe[0].value["name"].tolist() == ["One", "Three"]


def test_a_problem_gives_the_header_too_where_that_has_other_words():
    limits = pd.DataFrame({"min_share": [90], "penalty": [-1]})
    text = text_of(editor("limits", network().tables | {"limits": limits}))
    assert 'column min_share (headed "Minimum share (fraction)"), value "90"' in text
    assert 'column penalty, value "-1"' in text


def test_notices_show_for_the_last_tables_too():
    tables = network(limits="origin,max\nC1,5", settings="setting,value\nperiods,2\ndiscount_rate,0.1").tables
    text = text_of(editor("settings", tables))
    assert text.index("each period is taken to last 365 days") < text.index("The rule matches no lane")


def test_tonnes_are_not_taken_for_the_kg_of_a_site():
    def capacity(measure):
        sites = pd.DataFrame({"site": ["P"], "role": ["plant"], "measure": [measure]})
        labels = entry_labels(
            {"sites": sites, "settings": pd.DataFrame({"setting": ["unit"], "value": ["t"]})}, "sites"
        )
        return read_entries("sites", sites, {(0, "capacity"): "5 t"}, labels)[0, "capacity"].value

    assert (capacity("units"), capacity("kg")) == (5, "5 t")


def test_the_list_of_lanes_has_times_and_duties_only_where_there_are_any():
    assert list(lane_rows(network(), np.arange(2)))[-1] == "co2"
    lanes = "origin,destination,unit_cost,duty,transit_days\nP,C1,1,0.1,3\nP,C2,1,,"
    rows = lane_rows(network(lanes=lanes, products="product,value\nproduct,50"), np.arange(2))
    assert rows.iloc[:, -2:].to_dict("list") == {"duty": [5, 0], "transit time (days)": [3, 0]}
