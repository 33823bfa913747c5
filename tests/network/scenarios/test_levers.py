import pandas as pd

from clsc_core.network.network import arrays_of
from clsc_core.network.scenarios.editing import with_changes, with_scenario_added
from clsc_core.network.scenarios.levers import LEVERS, ends_with, lever_rows
from tests.helpers import network


def test_a_change_that_was_just_added_is_recognised():
    more, less = (lever_rows(LEVERS["Demand"], arrays_of(network()), "scale", each, {}) for each in (1.2, 0.8))
    table = with_scenario_added(with_scenario_added(pd.DataFrame(), "Peak"), "Other")
    assert not ends_with(table, "Peak", more)
    table = with_changes(table, "Peak", more)
    assert ends_with(table, "Peak", more)
    assert not ends_with(table, "Peak", [more[0] | {"site": "C1"}])
    assert not ends_with(table, "Other", more)
    assert not ends_with(with_changes(table, "Peak", less), "Peak", more)
