import pandas as pd
import pytest

from clsc_core import InputError, Network
from clsc_core.network.generators.families import FAMILIES, generate
from tests.helpers import solved


@pytest.mark.parametrize("family", FAMILIES)
def test_equal_seeds_give_equal_networks(family):
    first, again, other = (generate(family, seed, {}) for seed in (1, 1, 2))
    for name, table in first.items():
        pd.testing.assert_frame_equal(table, again[name])
    assert not first["sites"].equals(other["sites"])


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("customers", [1, 4, pytest.param(8, marks=pytest.mark.slow)])
def test_a_generated_network_has_a_plan(family, customers):
    net = Network(generate(family, customers, {"customers": customers}))
    assert (net.tables["sites"]["role"] == "customer").sum() == customers
    assert solved(net, gap=0.9).has_plan


def test_one_count_can_be_set():
    assert (generate("regional", 0, {"plants": 7})["sites"]["role"] == "plant").sum() == 7
    with pytest.raises(InputError, match=r'no size "planets"\. It has: customers, plants'):
        generate("regional", 0, {"planets": 7})
