import pytest
from pytest import approx

from clsc_core import InputError, Network
from clsc_core.network.horizon import extended_tables
from clsc_core.network.network import arrays_of
from tests.helpers import network, solved, write_folder


def extended(base, *arguments):
    return Network(base.tables | extended_tables(base, *arguments))


def test_a_year_is_carried_on_with_growth_and_its_own_rates():
    base = network(
        demand="customer,period,quantity\nC1,2026,10\nC2,2026,20",
        lanes="origin,destination,period,unit_cost\nP,C1,,1\nP,C2,2026,2",
        history="origin,destination,period,quantity\nP,C1,2026,10",
    )
    longer = extended(base, 3, 0.1, 0.05)
    assert arrays_of(longer).period_names == ("2026", "2027", "2028")
    assert solved(longer).objective == approx(50 + 55 / 1.05 + 60.5 / 1.05**2)
    assert len(longer.tables["history"]) == 1


@pytest.mark.parametrize(("growth", "wanted"), [(0, [30, 30, 30]), (1, [30, 60, 120])])
def test_rows_for_all_periods_grow_too(growth, wanted):
    assert arrays_of(extended(network(), 3, growth)).demand.quantity.sum(axis=(0, 1)).tolist() == wanted


def test_a_row_for_the_last_period_wins_over_one_for_all_and_is_not_added_to_it():
    base = network(demand="customer,period,quantity\nC1,,10\nC1,2,12", settings="setting,value\nperiods,2")
    assert arrays_of(extended(base, 3, 0.5)).demand.quantity.sum(axis=(0, 1)).tolist() == [10, 12, 18]


@pytest.mark.parametrize(
    ("period", "arguments", "message"),
    [("2026-12", (5, 0), "Only years or numbered"), ("2026", (1, 0), "from 2 to 50"), ("2026", (5, 5), "such as 0.05")],
)
def test_what_cannot_be_carried_on_is_refused(period, arguments, message):
    with pytest.raises(InputError, match=message):
        extended_tables(network(demand=f"period,quantity\n{period},10"), *arguments)


def test_the_command(clsc, tmp_path):
    status, printed = clsc("extend", write_folder(tmp_path / "one"), "--periods", 4, "--growth", 0.1, "--out", "four")
    assert (status, printed.endswith("4 periods.\n")) == (0, True)
