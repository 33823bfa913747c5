from itertools import combinations

import numpy as np
import pytest
from pytest import approx

from clsc_core import Network, load_sample
from clsc_core.charts.maps import layout as layouts
from clsc_core.charts.maps.figure import draw_map
from clsc_core.charts.maps.frame import HALF, THIRD, WIDE
from clsc_core.charts.maps.labels import place_labels
from clsc_core.charts.maps.layout import lay_out_maps
from clsc_core.charts.maps.outlines import outlines_in
from clsc_core.charts.scenes import plan_scene
from clsc_core.network.generators.families import generate
from clsc_core.plan.selection import Selection
from clsc_core.reports.picture_sections import before_and_after, overview_section
from tests.helpers import network, open_sites, optimum, solved
from tests.today import RUNNING, against_today

FAR = {
    "sites": """site,role,latitude,longitude
        Taichung,supplier,24,120
        North,warehouse,52,9
        South,warehouse,45,8
        C1,customer,53,10
        C2,customer,44,7""",
    "demand": "customer,quantity\nC1,40\nC2,10",
    "lanes": "origin,destination,cost_per_km\nsupplier,warehouse,0.001\nwarehouse,customer,1",
}


@pytest.fixture(scope="module")
def europe():
    return solved(load_sample("europe"), gap=0.01)


def test_a_far_supplier_is_drawn_at_the_edge_and_a_button_shows_all():
    scene = plan_scene(optimum(FAR))
    drawn, (layout,) = draw_map(scene), lay_out_maps([scene], WIDE)
    assert drawn.figure.layout.geo.lonaxis.range[1] < 30
    assert drawn.caption == "Far away, and drawn at the edge: Taichung."
    assert WIDE.width - 20 < layout.sites.at["Taichung", "left"] < WIDE.width
    near, whole = drawn.figure.layout.updatemenus[0].buttons
    assert whole.args[1]["geo.lonaxis.range"][1] > 120
    assert [not each for each in near.args[0]["visible"]] == list(whole.args[0]["visible"])


def test_a_customer_has_the_colour_of_its_site_and_an_area_by_its_volume():
    (layout,) = lay_out_maps([plan_scene(optimum(FAR))], WIDE)
    dots, colours = layout.dots.set_index("site"), layout.sites["colour"]
    assert dots["colour"].to_dict() == {"C1": colours["North"], "C2": colours["South"]}
    assert colours["North"] != colours["South"]
    assert dots.at["C1", "radius"] == approx(2 * dots.at["C2", "radius"])


def test_returns_alone_take_the_colour_of_the_site_that_collects(europe):
    (layout,) = lay_out_maps([plan_scene(Selection(direction="reverse").of(europe))], WIDE)
    assert set(layout.sites.loc[layout.dots["served_by"], "role"]) == {"collection"}


def assert_apart_and_inside(labels, size):
    for label in labels:
        assert (label.middle - label.half >= 0).all()
        assert (label.middle + label.half <= size).all()
    for one, other in combinations(labels, 2):
        assert (np.abs(one.middle - other.middle) >= one.half + other.half - 1e-9).any(), (one.text, other.text)


@pytest.mark.parametrize("size", [WIDE, HALF, THIRD])
def test_every_open_site_has_a_label_and_none_overlaps_or_is_clipped(europe, size):
    (layout,) = lay_out_maps([plan_scene(europe)], size)
    assert {label.text.removesuffix(" (new)") for label in layout.labels} >= open_sites(europe)
    assert_apart_and_inside(layout.labels, size)


def test_in_a_crowd_the_first_labels_get_the_room():
    at = np.random.default_rng(1).normal([380, 5], 4, (150, 2)).clip(0, THIRD)
    labels = place_labels([f"Warehouse {n}" for n in range(150)], at, np.full(150, 7.5), THIRD)
    assert all(labels[:12])
    assert labels[-1] is None
    assert_apart_and_inside([*filter(None, labels)], THIRD)


def test_a_crowd_of_customers_is_grouped_within_each_territory(monkeypatch):
    monkeypatch.setattr(layouts, "MOST_DOTS", 50)
    result = solved(Network(generate("regional", 1, {"customers": 200, "warehouses": 4, "collection": 3})), gap=0.5)
    (layout,) = lay_out_maps([plan_scene(result)], WIDE)
    assert f"200 are shown as {len(layout.dots)} dots" in layout.caption
    assert layout.dots["volume"].sum() == approx(result.deliveries["delivered"].sum())


def test_arrows_on_the_globe_point_the_way_of_travel_also_across_the_date_line():
    sites = "site,role,latitude,longitude\nP,plant,0,179\nW,warehouse,0,-179\nC1,customer,-2,-179\nC2,customer,,"
    drawn = draw_map(plan_scene(optimum(sites=sites, lanes="origin,destination,unit_cost\nP,W,1\nW,customer,1")))
    (arrows,) = (trace for trace in drawn.figure.data if trace.marker.symbol == "arrow")
    assert np.asarray(arrows.marker.angle)[1] % 360 == approx(90, abs=3)
    assert np.ptp(drawn.figure.layout.geo.lonaxis.range) < 10
    assert "1 site with no coordinates" in drawn.caption


def test_today_and_the_plan_stand_side_by_side_in_one_frame():
    sites = [line.strip() for line in RUNNING["sites"].splitlines()]
    placed = [f"{sites[0]},x,y", *(f"{line},{40 * n},{n * n * 9}" for n, line in enumerate(sites[1:]))]
    result = against_today(network(RUNNING, sites="\n".join(placed)))
    today, plan = lay_out_maps(list(before_and_after(result).values()), HALF)
    assert (set(today.dots["served_by"]), set(plan.dots["served_by"])) == ({"A"}, {"N"})
    assert today.frame is plan.frame
    assert "N" not in today.sites.index
    assert [[title for title, _ in row] for row in overview_section(result).figure_rows()] == [
        ["Today", "This plan", "Network"]
    ]


def test_outlines_lie_within_the_frame(europe):
    (layout,) = lay_out_maps([plan_scene(europe)], HALF)
    outlines = outlines_in(layout.frame)
    assert 25 < len(outlines) < 120
    assert ((np.vstack(outlines) >= 0) & (np.vstack(outlines) <= HALF)).all()
