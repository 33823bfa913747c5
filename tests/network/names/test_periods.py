"""Periods come in their own order, whatever the order of the rows."""

import pytest

from clsc_core.network.network import arrays_of
from tests.helpers import network, said


def with_periods(*labels):
    return network(demand="period,quantity\n" + "\n".join(f"{label},1" for label in labels))


@pytest.mark.parametrize(
    "labels",
    [
        ["Week 9", "Week 10", "Week 11"],
        ["KW01", "KW02", "KW3"],
        ["W9", "Wk 10", "week 11"],
        ["FY27", "FY28", "FY29"],
        ["Semaine 9", "Semaine 10", "Semaine 11"],
        ["P9", "P10", "P11"],
        ["第9周", "第10周", "第11周"],
        ["1. Woche", "2. Woche", "3. Woche"],
        ["1st month", "2nd month", "3rd month"],
        ["KW52/26", "KW01/27", "KW02/27"],
        ["KW 52 2026", "KW 1 2027", "KW 2 2027"],
        ["FY26 P12", "FY27 P1", "FY27 P2"],
        ["H2 2026", "H1 2027", "H2 2027"],
        ["Year 1 Month 12", "Year 2 Month 1", "Year 2 Month 2"],
        ["2026/27", "2027/28", "2028/29"],
        ["Maggio 2027", "Giugno 2027", "Luglio 2027"],
    ],
)
def test_labels_sort_by_their_numbers(labels):
    net = with_periods(labels[1], labels[2], labels[0])
    assert list(arrays_of(net).period_names) == labels
    assert said(net) == ""


def test_weeks_that_are_listed_over_new_year_stay_so():
    net = with_periods("KW51", "KW52", "KW01")
    assert arrays_of(net).period_names == ("KW51", "KW52", "KW01")
    assert "Week 1 is taken to follow week 52" in said(net)


def test_a_gap_between_numbered_labels_is_noticed():
    assert "jump from Week 1 to Week 3" in str(*with_periods("Week 3", "Week 1").notices)


@pytest.mark.parametrize("labels", [("Peak", "Off-peak"), ("Ramp-up 2", "Peak 1"), ("Phase 2.1", "Phase 1.2")])
def test_an_order_by_first_appearance_is_a_listed_guess(labels):
    net = with_periods(*labels)
    assert arrays_of(net).period_names == labels
    assert f"first appear: {labels[0]} and {labels[1]}" in str(*net.guesses)
