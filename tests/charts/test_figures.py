import networkx as nx
import numpy as np
import pandas as pd
import pytest

from clsc_core import InputError, Network, load_sample, network_figure
from clsc_core.charts.bars import waterfall
from clsc_core.charts.convergence import progress_chart
from clsc_core.charts.echelons import echelons
from clsc_core.charts.graph_data import merged_graph
from clsc_core.charts.graph_layout import lay_out
from clsc_core.charts.sankey import sankey_figure
from clsc_core.charts.scenes import lane_scene, plan_scene
from clsc_core.network.generators.families import generate
from clsc_core.network.network import arrays_of
from clsc_core.plan.money import Money
from clsc_core.plan.result import iteration_table
from clsc_core.reports.plan_sections import VIEWS
from tests.helpers import network, optimum, solved


@pytest.fixture(scope="module")
def europe():
    return solved(load_sample("europe"), gap=0.01)


@pytest.mark.parametrize(
    ("sample", "columns"),
    [
        ("europe", "plant | warehouse | customer | collection | repair recycling disposal"),
        ("robust", "supplier | plant | warehouse | hybrid | customer | repair recovery | disposal"),
        ("flexible-delivery", "supplier | plant | distribution | retailer | customer | collection | disposal"),
    ],
)
def test_echelons_stand_in_order(sample, columns):
    assert " | ".join(map(" ".join, echelons(arrays_of(load_sample(sample))))) == columns


def test_streams_that_need_not_cross_do_not():
    customers = [f"C{number}" for number in range(12)]
    result = optimum(
        sites="site,role\nA,plant\nB,plant\nD,plant\n" + "\n".join(f"{name},customer" for name in customers),
        demand="quantity\n1",
        lanes="origin,destination,unit_cost\n"
        + "\n".join(f"{'ABD'[n % 3]},{name},1" for n, name in enumerate(customers)),
    )
    graph = merged_graph(plan_scene(result))
    y = lay_out(graph, [["plant"], ["customer"]]).y
    by_customer = sorted((y[end], y[start]) for start, end, _ in graph.edges)
    assert [plant for _, plant in by_customer] == sorted(plant for _, plant in by_customer)


def test_directions_differ_in_colour_and_dash_and_widths_have_a_legend(europe):
    figure = network_figure(europe)
    traces = figure.data
    lines = [trace for trace in traces if trace.type == "scatter" and trace.hoverinfo == "skip"]
    styles = {(trace.legendgroup, trace.line.color, trace.line.dash) for trace in lines}
    assert [len(set(part)) for part in zip(*styles, strict=True)] == [2, 2, 2]
    assert {trace.line.width for trace in lines} == {key.line.width for key in figure.layout.shapes}
    assert sum(np.isnan(trace.x).sum() for trace in lines) == len(europe.flows)
    left_out = {site for trace in traces if trace.name in ("Closed", "Not opened") for site in trace.text}
    assert left_out == set(europe.sites["site"][~europe.sites["open"]])


def test_names_show_as_typed():
    result = optimum(
        sites="site,role\n<img src=x>,plant\n$5 and $6,customer",
        demand="quantity\n1",
        lanes="origin,destination,unit_cost\nplant,customer,1",
    )
    texts = [text for trace in network_figure(result).data for text in (*(trace.text or ()), *(trace.hovertext or ()))]
    assert "&lt;img src=x&gt;" in texts
    assert not any("<img" in text or "$" in text for text in texts)


def test_a_crowd_of_customers_is_grouped_and_the_figure_says_so():
    result = solved(Network(generate("regional", 1, {"customers": 200, "warehouses": 4, "collection": 3})), gap=0.5)
    graph = merged_graph(plan_scene(result))
    assert len(graph) < 25
    assert sum(box["members"] for box in graph.nodes.values() if box["role"] == "customer") == 200
    assert any("grouped" in heading.text for heading in network_figure(result).layout.annotations)


def test_a_plan_with_no_flows_is_drawn_and_no_plan_is_refused():
    assert len(network_figure(optimum(demand="quantity,shortage_cost\n5,0")).data) == 2
    with pytest.raises(InputError, match="no plan to draw"):
        network_figure(solved(network(lanes="origin,destination\nP,C1")))


def test_a_far_off_first_plan_does_not_flatten_the_convergence_plot():
    progress = pd.DataFrame({"seconds": [1, 2, 3], "objective": [9000, 105, 101], "bound": [0, 99, 100]})
    low, high = progress_chart(progress, iteration_table(), 4, Money(False, "")).layout.yaxis.range
    assert 80 < low < 99 < 105 < high < 120


def test_a_stream_that_skips_an_echelon_passes_clear_of_its_sites():
    result = solved(load_sample("flexible-delivery"))
    layout = lay_out(merged_graph(plan_scene(result)), echelons(arrays_of(result.network)))
    assert len(layout.bypasses) == 8
    assert all(
        y < (layout.y - layout.thickness)[layout.column == column].min() for (*_, column), y in layout.bypasses.items()
    )


def test_the_sankey_carries_every_unit_and_has_no_circle(europe):
    (sankey,) = sankey_figure(europe).data
    assert sum(sankey.link.value) == pytest.approx(europe.flows["quantity"].sum())
    assert nx.is_directed_acyclic_graph(nx.DiGraph(zip(sankey.link.source, sankey.link.target, strict=True)))


def test_the_picture_before_a_solve_counts_lanes_and_marks_a_site_with_none():
    graph = merged_graph(lane_scene(load_sample("europe")))
    assert sum(quantity for *_, quantity in graph.edges(data="quantity")) >= 1123
    assert len(graph) == 7
    graph = merged_graph(lane_scene(network(lanes="origin,destination,unit_cost\nP,C1,1")))
    assert {box["label"]: box["kind"] for box in graph.nodes.values()} == {
        "P": "Site",
        "C1": "Customer",
        "C2": "No lane",
    }


def test_a_waterfall_s_bars_keep_to_their_rows():
    figure = waterfall(("Before", 9), pd.Series({"a": -1, "b": 2, "c": 2, "d": -1}), "After", "Cost", False)
    assert [trace.width for trace in figure.data if trace.type == "bar"] == [0.7, 0.7]


def test_a_plan_with_no_returns_has_no_sankey(europe):
    assert (VIEWS["Loop"].suits(europe), VIEWS["Loop"].suits(optimum())) == (True, False)
