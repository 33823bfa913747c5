"""The forms without a browser. What they add is read from the workspace."""

import pytest
from streamlit.testing.v1 import AppTest

from pages.parts.shared.state import workspace
from tests.helpers import DIRECT, network

LOOP = {
    "sites": "site,role,country\nM1,supplier,DE\nM2,supplier,FR\nP,plant,DE\nH,collection,DE\nR,recycling,FR\n"
    "Tip,disposal,FR\nC1,customer,DE\nC2,customer,FR",
    "demand": "customer,product,quantity\ncustomer,battery,10",
    "returns": "product,rate,uncollected_cost\nbattery,0.5,1",
    "recipes": "operation,product,component,quantity\nmake,battery,cobalt,2\nrecover,used battery,cobalt,1",
    "operations": "site,operation\nR,recover\nP,make",
    "lanes": "origin,destination,mode,distance,unit_cost\nsupplier,plant,rail,9,1\nplant,customer,road,9,1\n"
    "customer,collection,road,9,1\ncollection,recycling,road,9,1\ncollection,disposal,road,9,1\nR,P,road,9,1",
    "groups": "group,member\ncells,battery",
    "products": "product,weight\nbattery,3\ncobalt,1",
    "settings": "setting,value\nperiods,2\ncurrency,EUR",
}


def _form(number, kind):
    from pages.parts.edit.rule_forms import show_rule_form
    from pages.parts.shared.state import workspace

    show_rule_form(workspace().networks.get(number), kind)


def box(app, label):
    return next(each for each in (*app.text_input, *app.selectbox) if each.label.startswith(label))


def filled(kind, answers, base=LOOP, **tables):
    number = workspace().networks.add(kind, network(base, **tables).tables, "").id
    app = AppTest.from_function(_form, args=(number, kind), default_timeout=60).run()
    for label, answer in answers.items():
        box(app, label).set_value(answer)
        if box(app, label).type == "selectbox":
            app.run()
    assert not app.run().exception
    return app, lambda: workspace().networks.get(number).table("limits").to_dict("records")


@pytest.mark.parametrize(("kind", "answers", "row"), [
    ("Service level", {"At least": "92,5", "Within": "400", "Customers": "customer in DE"},
     {"destination": "customer in DE", "within_km": 400, "min_share": 0.925}),
    ("Collection target", {"Collect": "63%", "Sales": "3", "Returned": "used cells", "Counted": "kg"},
     {"origin": "customer", "product": "used cells", "measure": "kg", "min_share": 0.63, "share_of": "sales",
      "lookback": 3}),
    ("Recycled content", {"At least": "16"},
     {"origin": "recycling", "destination": "plant", "product": "cobalt", "each": "destination", "min_share": 0.16}),
    ("Landfill cap", {"At most": "10"},
     {"origin": "collection", "destination": "disposal", "max_share": 0.1, "share_of": "departures"}),
    ("Supplier share", {}, {"origin": "supplier", "destination": "plant", "each": "origin", "max_share": 0.6}),
    ("Volume contract", {"At least": "500", "Penalty": "40", "Mode": "rail", "Counted": "t", "Period": "2"},
     {"mode": "rail", "period": "2", "measure": "t", "min": 500, "penalty": 40}),
])  # fmt: skip
def test_a_form_adds_its_row(kind, answers, row):
    app, rows = filled(kind, answers)
    assert rows() == []
    app.button("rule-add").click().run()
    assert rows() == [{"name": kind, **row}]


def test_a_form_offers_only_what_is_on_the_lanes_in_question():
    app, _ = filled("Volume contract", {"Mode": "rail"})
    assert box(app, "From").options == [
        "Anywhere",
        "All suppliers",
        "All suppliers in DE",
        "All suppliers in FR",
        "M1",
        "M2",
    ]
    assert box(app, "Product").options == ["All products", "cobalt"]


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize(
    ("kind", "answers", "missing"),
    [
        ("Collection target", {}, "Add the table returns first."),
        ("Recycled content", {}, "No lane brings recovered material to a plant."),
        ("Landfill cap", {}, "nothing goes to landfill"),
        ("Supplier share", {}, "Fewer than two sites supply anything"),
        ("Service level", {"Counted": "kg"}, "No product has its weight yet."),
        ("Service level", {"Promised": "within_days"}, "No lane has a transit time yet."),
        ("Volume contract", {"At least": "5", "At most": "4"}, "greater than the most"),
    ],
)
def test_a_form_that_cannot_apply_says_what_is_missing(kind, answers, missing):
    app, _ = filled(kind, answers, DIRECT)
    assert missing in [*app.info, *app.warning][0].value
    assert all(button.disabled for button in app.button)


def test_a_rule_is_tried_on_the_network_before_it_is_added():
    app, _ = filled("Service level", {"Within": "400"}, DIRECT)
    assert "has no distance" in app.error[0].value
    assert app.button("rule-add").disabled
    app, _ = filled("Service level", {"Within": "8"})
    assert "The rule matches no lane" in app.warning[0].value


def test_a_share_above_100_percent_adds_nothing():
    app, rows = filled("Supplier share", {"At most": "120"})
    app.button("rule-add").click().run()
    assert "Nothing was done" in app.error[0].value
    assert rows() == []


def test_a_second_rule_of_a_kind_gets_a_name_of_its_own():
    app, rows = filled("Supplier share", {}, limits="name,max\nsupplier share,900")
    app.button("rule-add").click().run()
    assert [row["name"] for row in rows()] == ["supplier share", "Supplier share 2"]
