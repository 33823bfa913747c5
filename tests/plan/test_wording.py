"""What the objective is called, and what is said of plans that serve different demand."""

import pandas as pd
import pytest

from clsc_core.charts.convergence import convergence_figure
from clsc_core.plan.headlines import headlines, plan_sentence
from clsc_core.plan.money import money_of
from clsc_core.plan.service import Service, service_of, unlike_demand
from clsc_core.plan.ties import highest, lowest
from tests.helpers import network, optimum


def priced(first, second):
    return f"customer,quantity,price\nC1,10,{first}\nC2,20,{second}"


@pytest.mark.parametrize(
    ("prices", "label", "value", "words"),
    [
        (("", ""), "Total cost", "50", "and costs 50."),
        ((3, 1.5), "Profit", "10", "makes a profit of 10."),
        ((1, 1), "Profit", "-20", "makes a loss of 20."),
        ((3, ""), "Net cost", "20", "net cost of 20: costs of 50 less a revenue of 30 from the 33.3% of demand that"),
    ],
)
def test_there_is_a_profit_or_a_loss_only_if_all_demand_has_a_price(prices, label, value, words):
    result = optimum(demand=priced(*prices))
    assert words in plan_sentence(result)
    assert (headlines(result)[0].label, headlines(result)[0].value) == (label, value)
    assert convergence_figure(result).layout.yaxis.title.text == label


def test_a_network_with_prices_and_one_without_compare_by_net_cost():
    assert money_of(network(demand=priced(3, 3)), network()).against(30, 20) == "costs 10 (50%) more net of revenue"


def test_demand_that_is_dropped_is_named_before_demand_that_is_smaller():
    plans = [Service("Low", 10, 0), Service("Short", 15, 5), Service("High", 30, 0)]
    assert unlike_demand(plans, "t") == (
        'The plans do not serve the same demand: "Short" delivers 15 of 20 t, and "High" delivers 30 t.'
    )
    assert unlike_demand([Service("A", 10, 0), Service("B", 10 + 1e-8, 0)], "") == ""


def test_of_plans_that_serve_alike_the_first_is_named():
    plans = [Service("As it is", 10, 0), Service("Less", 8, 0), Service("Dearer", 10 + 1e-10, 0)]
    assert unlike_demand(plans, "").endswith('"Less" delivers 8 units, and "As it is" delivers 10 units.')


def test_equal_totals_for_other_customers_are_not_the_same_demand():
    one, other = (service_of("", optimum(demand=f"customer,quantity\nC1,{n}\nC2,{30 - n}")) for n in (10, 20))
    assert unlike_demand([one, other], "").endswith("each delivers 30 units, but not to the same orders.")
    assert unlike_demand([one, one], "") == ""


def test_ties_allow_for_rounding():
    values = pd.Series({"a": 5, "b": 1e-12, "c": 5 + 1e-9, "d": 0, "e": 4.999, "f": None})
    assert (highest(values), lowest(values)) == (["a", "c"], ["b", "d"])
