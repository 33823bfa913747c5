import pytest

from clsc_core.places.nearest import nearest_town


@pytest.mark.parametrize(
    ("latitude", "longitude", "town"),
    [
        (52.52, 13.4, "Berlin"),
        (40.42, -3.7, "Madrid"),
        (52.4, 13.06, "Potsdam"),
        (49.48, 8.44, "Ludwigshafen am Rhein"),
    ],
)
def test_a_borough_gives_way_to_its_city_but_a_neighbouring_town_does_not(latitude, longitude, town):
    assert nearest_town(latitude, longitude).name == town
