import numpy as np
import pytest
from pytest import approx
from scipy import stats

from clsc_core import read_network
from clsc_core.studies.routing.sampling import from_trapezoids
from tests.helpers import ROOT, network, solved
from tests.studies.helpers import TWO_PLANTS, studied


def test_stress_keeps_the_sites_and_gives_up_only_what_they_cannot_carry():
    scenarios = "scenario,table,column,action,value\nBoom,demand,quantity,scale,2"
    study = studied(
        "stress", network(TWO_PLANTS, scenarios=scenarios), samples=60, demand=0.6, missed_cost=0.5, scenarios=["Boom"]
    )
    table = study.table
    small, large = (each.dropna(subset="sample") for _, each in table.groupby("design", sort=False)[table.columns])
    small, large = (small, large) if small["design"].iloc[0] == "The best plan" else (large, small)
    assert small["demand"].tolist() == large["demand"].tolist()
    wanted = 30 * small["demand"].to_numpy()
    missed = (wanted - 40).clip(0)
    assert missed.any()
    assert small["demand_missed"].tolist() == approx(missed, abs=1e-6)
    assert small["objective"].tolist() == approx(100 + 2 * small["freight"] * (wanted - missed) + 0.5 * missed)
    assert large["objective"].tolist() == approx((300 + large["freight"] * wanted).tolist())

    worst = small.iloc[missed.argmax()]
    assert study.result(worst["point"]).objective == approx(worst["objective"])
    lost = table[table["lost_site"] == "Small"].iloc[0]
    assert (lost["objective"], lost["demand_missed"]) == approx((115, 30))
    assert solved(study.result(lost["point"]).network).objective == approx(115)


@pytest.mark.parametrize(
    "case",
    [
        name if name.endswith(("05", "08")) else pytest.param(name, marks=pytest.mark.slow)
        for name in (f"mixed-{n:02}" for n in (*range(1, 20), 21))
    ],
)
def test_a_sample_is_a_true_plan_of_the_network_that_it_states(case):
    study = studied("stress", read_network(ROOT / "tests" / "cases" / case), samples=3)
    rows = study.table.dropna(subset=["sample", "objective"])
    assert len(rows)
    for row in rows.itertuples():
        opened = study.result(row.point)
        best = solved(opened.network).objective
        assert opened.has_plan, opened.message
        assert row.objective == approx(best) if row.status == "optimal" else opened.objective >= best - 1e-6 * abs(best)


def test_plans_for_each_confidence_meet_the_same_realisations():
    # At 0.5 the plan is for 38, which Small can carry. At 1 it is for 46, which needs Large.
    demand = "customer,quantity_min,quantity_low,quantity_high,quantity_max\nC,10,20,30,46"
    study = studied("robustness", network(TWO_PLANTS, demand=demand), levels="0.5,1", samples=100, missed_cost=20)
    assert study.table["objective"].tolist() == approx([176, 346])
    low, high = (each for _, each in study.tables["realisations"].groupby("confidence"))
    wanted = low["wanted"].to_numpy()
    assert wanted.tolist() == high["wanted"].tolist()
    assert 10 <= wanted.min() < 20 < 40 < wanted.max() <= 46
    costs = [100 + 2 * wanted + 18 * (wanted - 40).clip(0), 300 + wanted]
    assert study.table["mean"].tolist() == approx(np.mean(costs, axis=1))
    assert study.table["spread"].tolist() == approx(np.std(costs, axis=1, ddof=1))


@pytest.mark.parametrize("corners", [(1, 2, 5, 9), (0, 0, 3, 3), (2, 4, 4, 5)])
def test_draws_follow_the_trapezoid(corners):
    least, low, high, most = corners
    chances, width = np.linspace(0, 1, 21), most - least
    expected = stats.trapezoid((low - least) / width, (high - least) / width, least, width).ppf(chances)
    assert from_trapezoids(np.array(corners, float)[:, None], chances) == approx(expected)


def test_single_sources_are_chosen_anew_where_that_misses_less_demand():
    study = studied("stress", read_network(ROOT / "tests" / "cases" / "rare-2"), samples=2)
    opened = study.result("1-sample-2")
    assert opened.objective == approx(solved(opened.network).objective, rel=0.01)
