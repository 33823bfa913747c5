from types import SimpleNamespace

import numpy as np

from clsc_core.solvers.local_search.shortlist import Shortlist


def test_each_choice_of_sites_is_given_once_the_cheapest_first():
    shortlist = Shortlist()
    for is_open, cost in (([1, 0], 30), ([0, 1], 20), ([1, 0], 10), ([1, 1], 50)):
        shortlist.add(SimpleNamespace(open=np.array(is_open, bool), cost=cost))
    assert [shortlist.take(40).cost, shortlist.take(40).cost, shortlist.take(40)] == [10, 20, None]
    shortlist.add(SimpleNamespace(open=np.array([True, False]), cost=5))
    assert shortlist.take(60).cost == 50
