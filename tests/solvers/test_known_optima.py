"""Networks with known results. tests/cases is ours; CLSC_PUBLIC_CASES names a folder of published ones."""

import csv
import os
from pathlib import Path

import pytest
from pytest import approx

from clsc_core import read_network
from tests.helpers import ROOT, solved

PUBLIC = Path(os.environ.get("CLSC_PUBLIC_CASES", ROOT.parent / "shared" / "cases" / "public"))
# These take from half a minute up.
SLOW = ("orlib-capb", "yang-")


def cases(folder):
    if not folder.exists():
        return [pytest.param(None, None, marks=pytest.mark.skip(reason="The published cases are not here."))]
    with (folder / "expected.csv").open() as file:
        return [
            pytest.param(
                folder / row["case"], row, id=row["case"], marks=[pytest.mark.slow] * row["case"].startswith(SLOW)
            )
            for row in csv.DictReader(file)
            if row["status"] != "best known"
        ]


@pytest.mark.parametrize(("folder", "expected"), cases(ROOT / "tests" / "cases") + cases(PUBLIC))
def test_exact_reproduces(folder, expected):
    result = solved(read_network(folder), gap=1e-6, time_limit=1200)
    assert result.status == expected["status"]
    assert result.objective == (approx(float(expected["objective"]), rel=1e-5) if expected["objective"] else None)


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "expected"), cases(ROOT / "tests" / "cases"))
def test_cbc_reproduces(folder, expected):
    result = solved(read_network(folder), gap=1e-6, time_limit=600, engine="cbc")
    assert result.status == expected["status"]
    assert result.objective == (approx(float(expected["objective"]), rel=1e-5) if expected["objective"] else None)
