import json

from hypothesis import example, given
from hypothesis import strategies as st
from pytest import approx

from clsc_core.reports.formats.geojson import cut_at_antimeridian, plan_geojson
from tests.helpers import optimum, trials

POSITIONS = st.tuples(st.floats(-180, 180), st.floats(-90, 90)).map(list)


def test_a_flow_over_the_pacific_is_cut_at_the_antimeridian():
    sites = "site,role,longitude,latitude\nP,plant,170,40\nC1,customer,-150,20\nC2,customer,100,0"
    *_, across, beside = json.loads(plan_geojson(optimum(sites=sites)))["features"]
    parts = [[[170, 40], [180, 35]], [[-180, 35], [-150, 20]]]
    assert across["geometry"] == {"type": "MultiLineString", "coordinates": parts}
    assert beside["geometry"] == {"type": "LineString", "coordinates": [[170, 40], [100, 0]]}


@trials(300)
@given(POSITIONS, POSITIONS)
@example([180, 1], [-180, 2])
@example([-180, 1], [170, 2])
@example([-170, 1], [180, 2])
def test_a_line_takes_the_shorter_way_and_stays_on_the_map(start, end):
    parts = cut_at_antimeridian(start, end)
    apart = abs(start[0] - end[0])
    assert sum(abs(one[0] - other[0]) for one, other in parts) == approx(min(apart, 360 - apart), abs=1e-9)
    assert all(abs(longitude) <= 180 for part in parts for longitude, _ in part)
    for drawn, site in ((parts[0][0], start), (parts[-1][-1], end)):
        assert (drawn[0] % 360, drawn[1]) == (site[0] % 360, site[1])
