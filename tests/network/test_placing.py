import pandas as pd
import pytest

from clsc_core import InputError, Network, read_network
from clsc_core.network.network import arrays_of, placing_of
from clsc_core.network.placing import PlacesError
from clsc_core.places import lookup
from clsc_core.places.sites import with_chosen
from tests.helpers import DIRECT, assert_same_tables, network

BY_NAME = {
    "sites": "site,role,city,country\nP,plant,Köln,DE\nC1,customer,Hamburg,DE\nC2,customer,Munich,DE",
    "demand": DIRECT["demand"],
    "lanes": "origin,destination,cost_per_km\nplant,customer,1",
}
OPEN = "site,role,city,country\nP,plant,Chicago,US\nC1,customer,Springfield,US\nC2,customer,Huoston,US"


def km(net):
    return arrays_of(net).arcs.distance.round(-1).tolist()


def edited(net, **cells):
    """In the row of C1."""
    tables = net.tables
    for name, value in cells.items():
        tables["sites"].loc[1, name] = value
    return Network(tables)


@pytest.fixture
def no_look_up(monkeypatch):
    return lambda: monkeypatch.setattr(lookup, "with_index", None)


@pytest.mark.parametrize("name", ["saved", "saved.xlsx"])
def test_found_coordinates_are_stored_and_not_looked_up_again(name, tmp_path, no_look_up):
    net = network(BY_NAME)
    assert (km(net), net.notices) == ([360, 460], ())
    assert "3 sites were found by address. Places are from GeoNames" in str(net.guesses[-1])
    net.write(tmp_path / name)
    no_look_up()
    assert_same_tables(read_network(tmp_path / name), net)


def test_found_coordinates_follow_the_city_and_typed_ones_stay():
    net = network(BY_NAME)
    assert km(edited(net, city="Bonn")) == [20, 460]
    assert km(edited(net, city="Bonn", latitude=51.93, longitude=6.95)) == [110, 460]
    assert km(edited(edited(net, latitude=51.93, longitude=6.95), city="Bonn")) == [110, 460]
    with pytest.raises(PlacesError, match="No place called Xyzzy"):
        edited(net, city="Xyzzy")


def test_a_scenario_moves_a_site_by_its_city():
    net = network(BY_NAME, scenarios="scenario,table,column,site,action,value\nMove,sites,city,C1,set,Bonn")
    assert km(net.with_scenario("Move")) == [20, 460]
    assert km(net.with_scenario("Move").with_scenario(None)) == [360, 460]


@pytest.mark.parametrize(
    "tables",
    [{}, {"lanes": DIRECT["lanes"], "limits": "destination,within_km,min_share\ncustomer,400,0.1"}],
)
def test_an_open_place_is_a_question_where_a_distance_is_needed(tables):
    with pytest.raises(PlacesError) as caught:
        network(BY_NAME, sites=OPEN, **tables)
    (problem,) = caught.value.problems
    assert str(problem).startswith('sites.csv, row 3, column city, value "Springfield": Several places are called')
    assert "fill latitude and longitude (37.2" in problem.message
    assert caught.value.placing.for_review()["C2"][1].place.name == "Houston"


def test_without_a_need_an_open_place_is_no_error_and_a_doubt_lasts_until_it_is_confirmed():
    net = Network(network(sites=OPEN).tables)
    assert arrays_of(net).arcs.unit_cost.tolist() == [1, 2]
    assert "found for C2 are doubtful" in str(net.notices[0])
    assert "spelt nearly so" in placing_of(net).for_review()["C2"][1].doubt
    chosen = Network(
        net.tables | {"sites": with_chosen(net.tables["sites"], {"C1": (39.8, -89.64), "C2": (29.8, -95.4)})}
    )
    assert (km(chosen), chosen.notices) == ([280, 1510], ())


@pytest.mark.parametrize(
    "tables",
    [
        {"sites": "site,role,country,region\nP,plant,DE,North\nC1,customer,FR,West\nC2,customer,DE,North"},
        {"sites": "site,role,city,x,y\nP,plant,Köln,0,0\nC1,customer,Bonn,3,4\nC2,customer,Ulm,,"},
        {"sites": "site,role,city,lat,lon\nP,plant,Köln,1,1\nC1,customer,Bonn,,\nC2,customer,Ulm,,\ncustomer,,,2,2"},
        {"sites": BY_NAME["sites"], "settings": "setting,value\nformat_version,1"},
    ],
)
def test_other_networks_are_left_as_they_were(tables, no_look_up):
    no_look_up()
    assert "found_for" not in network(**tables).tables["sites"]


def test_a_country_places_only_the_site_that_needs_it():
    net = network(
        sites="site,role,country\nP,plant,DE\nC1,customer,FR\nC2,customer,IT",
        lanes="origin,destination,cost_per_km,unit_cost\nP,C1,1,\nP,C2,,5",
    )
    assert net.tables["sites"]["latitude"].round().fillna(0).tolist() == [51, 47, 0]
    assert "for P and C1 are doubtful" in str(net.notices[0])


@pytest.mark.parametrize(
    "sites",
    [
        "site,role,country\nKöln,plant,DE\nHamburg,customer,DE\nMunich,customer,DE",
        "City,Role\nKöln,plant\nHamburg,customer\nMunich,customer",
    ],
)
def test_sites_that_are_named_after_their_towns(sites):
    assert km(network(BY_NAME, sites=sites, demand="customer,quantity\nHamburg,1\nMunich,2")) == [360, 460]


def test_a_site_without_an_address_keeps_its_own_error():
    with pytest.raises(InputError, match=r"from P to C2 .* give both ends a city"):
        network(BY_NAME, sites=BY_NAME["sites"].replace("Munich,DE", ","))


def test_a_numeric_postcode_gets_its_leading_zero_back():
    sites = pd.DataFrame({"site": ["P", "C1", "C2"], "role": ["plant", "customer", "customer"], "country": "US"})
    net = Network(network(BY_NAME).tables | {"sites": sites.assign(ZIP=[2134.0, 10001, 60601])})
    assert net.tables["sites"]["postcode"].tolist() == ["02134", "10001", "60601"]
    assert km(net) == [300, 1360]


def test_states_in_a_column_of_their_own():
    sites = "Site,Role,City,State\nP,plant,Chicago,IL\nC1,customer,Springfield,IL\nC2,customer,Portland,ME"
    assert km(network(BY_NAME, sites=sites)) == [280, 1430]


def test_a_state_that_is_open_or_closed_is_still_a_question():
    with pytest.raises(InputError, match="Its cells look like the sites' status"):
        network(sites="Site,Role,State\nP,plant,Closed\nC1,customer,\nC2,customer,")
