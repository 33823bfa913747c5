import numpy as np
import pytest

from clsc_core.solvers.evaluation.cost_data import cost_data_of
from clsc_core.solvers.evaluation.option_costs import option_costs_of
from clsc_core.solvers.evaluation.schedule import cheapest_options, cheapest_schedule
from tests.helpers import arrays

CUSTOMERS = "C1,customer,,\nC2,customer,,"


@pytest.mark.parametrize(
    ("units", "names", "cost"),
    [
        ([5, 5, 30], ["small", "small", "large"], 20 + 1 + 1 + 80 + 4),
        # To shrink or to close would mean paying for an option anew.
        ([30, 5, 30], ["large"] * 3, 100 + 3 * 4),
        ([30, 0, 30], ["large"] * 3, 100 + 3 * 4),
        ([0, 10, 0], [None, "small", None], 20 + 1),
    ],
)
def test_the_options_are_the_cheapest_that_the_throughputs_fit(units, names, cost):
    net = arrays(
        options="site,option,capacity,fixed_cost,opening_cost\nP,small,10,1,20\nP,large,30,4,100",
        settings="setting,value\nperiods,3",
    )
    cost_data, throughput = cost_data_of(net), np.zeros((3, 3))
    throughput[0] = units
    is_open = cheapest_schedule(cost_data, throughput > 0, throughput > 0)
    option, extra_cost = cheapest_options(cost_data, option_costs_of(net), is_open, throughput > 0, throughput)
    assert [net.options.name[each] if each >= 0 else None for each in option[0]] == names
    assert is_open[0].tolist() == [name is not None for name in names]
    # The site's own costs hold those of its cheapest option.
    assert extra_cost + 20 + 1 * is_open.sum() == cost


def test_idle_sites_open_for_one_that_needs_them_and_for_a_groups_count():
    others = "V,warehouse,5,W\nW,warehouse,5,\nX,warehouse,5,\nY,warehouse,5,\nZ,warehouse,5,"
    net = arrays(
        sites=f"site,role,fixed_cost,needs\nP,plant,,V\n{others}\n{CUSTOMERS}",
        groups="group,member\nNorth,Y\nNorth,Z",
        roles="role,min_open\nNorth,1",
    )
    busy, wanted = (np.isin(net.site_names, names)[:, None] for names in (["P"], ["X", "Z"]))
    is_open = cheapest_schedule(cost_data_of(net), busy, wanted)
    assert set(np.array(net.site_names)[is_open[:, 0]]) == {"P", "V", "W", "Z"}
