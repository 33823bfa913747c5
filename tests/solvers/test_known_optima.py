"""Networks with known results. tests/cases is ours; CLSC_PUBLIC_CASES names a folder of published ones."""

import csv
import os
from pathlib import Path

import pytest
from pytest import approx

from clsc_core import read_network, solve
from tests.helpers import ROOT, solved

OURS = ROOT / "tests" / "cases"
PUBLIC = Path(os.environ.get("CLSC_PUBLIC_CASES", ROOT.parent / "shared" / "cases" / "public"))
LARGE = ("orlib-capb", "yang-", "fernandes-", "gottlieb-ran14")
LONG = ("together-5", "together-7", "together-9", "together-10")


def cases(folder, large=False):
    if not folder.exists():
        return [pytest.param(None, None, marks=pytest.mark.skip(reason="The published cases are not here."))]
    with (folder / "expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["case"].startswith(LARGE) == large]
    return [
        pytest.param(folder / row["case"], row, id=row["case"], marks=[pytest.mark.slow] * (row["case"] in LONG))
        for row in rows
    ]


@pytest.mark.parametrize(("folder", "expected"), cases(OURS) + cases(PUBLIC))
@pytest.mark.parametrize("engine", ["highs", pytest.param("cbc", marks=pytest.mark.slow)])
def test_exact_reproduces(folder, expected, engine):
    result = solved(read_network(folder), gap=1e-6, time_limit=600, engine=engine)
    assert result.status == expected["status"]
    assert result.objective == (approx(float(expected["objective"]), rel=1e-5) if expected["objective"] else None)


@pytest.mark.parametrize(("folder", "expected"), cases(OURS / "v2"))
def test_exact_reproduces_the_cases_of_version_2(folder, expected):
    result = solved(read_network(folder), gap=1e-6, time_limit=600)
    assert (result.status, result.objective) == ("optimal", approx(float(expected["objective"]), rel=1e-5))


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "expected"), cases(PUBLIC, large=True))
def test_a_large_published_value_lies_between_our_bound_and_our_plan(folder, expected):
    result = solve(read_network(folder), time_limit=120, gap=1e-6)
    published = float(expected["objective"])
    print(f"{folder.name}: {result.status}, {result.objective / published - 1:.3%} above the published value")
    assert result.bound <= published * (1 + 1e-6)
    if expected["status"] == "optimal":
        assert published <= result.objective * (1 + 1e-6)
