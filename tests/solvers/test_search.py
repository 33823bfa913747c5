from dataclasses import replace

import pytest

from clsc_core import InputError, solve
from clsc_core.solvers.search import Limits, Search
from tests.helpers import arrays, network, searched, solved


def test_a_plan_that_fails_the_audit_is_not_kept():
    good = searched(network()).plan
    search = Search(arrays(), Limits())
    assert search.offer(replace(good, flow=good.flow / 2)) is None
    assert (search.plan, search.progress.objective) == (None, None)
    assert search.offer(good) == 50


def test_a_bound_above_an_audited_plan_is_not_believed():
    search = Search(arrays(), Limits())
    search.offer(searched(network()).plan)
    search.raise_bound(60)
    assert (search.progress.bound, search.is_over()) == (None, False)


@pytest.mark.parametrize(("quantity", "status"), [(0, "optimal"), (5, "infeasible")])
def test_a_network_of_customers_alone(quantity, status):
    net = network(sites="site,role\nC,customer", demand=f"quantity\n{quantity}", lanes="origin,destination\nC,C")
    assert solved(net).status == status


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time_limit": 0}, "time limit must be above 0"),
        ({"gap": 5}, "0.01 is 1%"),
        ({"seed": -1}, "seed must be"),
        ({"solver": "magic"}, "Choose one of: auto, exact"),
        ({"engin": "cbc"}, 'Did you mean "engine"'),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        solve(network(), **options)
