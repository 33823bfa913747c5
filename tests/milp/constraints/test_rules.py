"""The list of rules as a whole."""

import pytest

from clsc_core.milp.constraints.rule import Purpose
from clsc_core.milp.model import Formulation
from tests.helpers import arrays


def model(purpose):
    """Two products share the lane's capacity, so that their variable bounds cannot keep it."""
    net = arrays(
        demand="customer,product,quantity,shortage_cost\nC1,bike,4,9\nC1,crate,4,9",
        lanes="origin,destination,unit_cost,capacity\nP,C1,1,5",
    )
    return Formulation(net).build(purpose)


@pytest.mark.parametrize("purpose", Purpose)
def test_every_model_has_a_lanes_capacity_once(purpose):
    matrix = model(purpose).matrix
    assert matrix.row_upper[matrix.rows_of("lane_capacity", "lane_limits")].tolist() == [5]


@pytest.mark.parametrize(
    ("purpose", "last_rules"),
    [
        (
            Purpose.MILP,
            ["stock_limits", "opening_and_closing", "role_counts", "lane_limits", "customer_links", "discounts"],
        ),
        (Purpose.EVALUATION, ["operation_minimum", "lane_capacity", "stock_limits"]),
    ],
)
def test_rows_keep_their_released_order(purpose, last_rules):
    """The order decides between equally good plans, and a seeded run should repeat from release to release."""
    names = [rule.name for rule in model(purpose).row_blocks]
    assert names[-len(last_rules) :] == last_rules
