import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clsc_core.importing.model.fit import fit_freight
from clsc_core.importing.model.zones import clusters
from tests.helpers import trials
from tests.importing.reading import rows, says


@trials(30)
@given(st.integers(0, 1000), st.floats(5, 80), st.floats(1e-4, 1e-3))
def test_the_fit_finds_a_tariff_and_its_outliers(seed, base, per_km):
    random = np.random.default_rng(seed)
    km, size = random.uniform(20, 1500, 200), random.lognormal(5, 1, 200)
    paid = (base + per_km * km * size) * np.where(np.arange(200) < 4, 10, 1)
    shipments = pd.DataFrame({"km": km, "size": size, "paid": paid}).assign(source=0, row=0, start=0, end=0)
    fit = fit_freight("road", "kg", shipments)
    assert list(fit.costs.values()) == pytest.approx([base, 0, 0, per_km], rel=1e-3)
    assert np.flatnonzero(fit.shipments["is_outlier"]).tolist() == [0, 1, 2, 3]


def test_zones_leave_the_fitted_rates_as_they_are(imported):
    assert rows(imported({"zones": 1}), "lanes", "cost_per_km")[0] == rows(imported(), "lanes", "cost_per_km")[0]


def test_with_no_freight_paid_the_books_give_the_rate_or_else_it_is_missing(imported):
    lines = "Date,Warehouse,Customer,Qty,kg,km\n2026-01-05,W1,C1,1,100,50\n"
    result = imported(shipments=lines, sites=None, books="Account,EUR\nOutbound freight,200\nInbound freight,9\n")
    assert rows(result, "lanes", "cost_per_km") == [(0.04,)]
    assert says(imported(shipments=lines, sites=None).missing, "No cost of a plan means much")


def test_a_zones_centre_leans_to_its_heavy_customers():
    angles = np.radians([0, 1, 40, 41])
    points = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(4)])
    cluster, centres = clusters(points, np.array([3.0, 1, 1, 1]), 2)
    assert cluster.tolist() == [0, 0, 1, 1]
    assert np.degrees(np.arcsin(centres[:, 1])) == pytest.approx([0.25, 40.5], abs=1e-3)
