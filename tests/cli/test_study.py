import json

import pandas as pd
import pytest
from pytest import approx

from tests.helpers import write_folder
from tests.studies.helpers import SERVICE, TWO_PLANTS


def test_a_sweep_of_two_inputs_is_written_opened_and_put_into_a_report(clsc, tmp_path):
    write_folder(tmp_path / "net", TWO_PLANTS)
    first = ["--vary", "sites.fixed_cost", "--where", "site=Small", "--values", "100,500"]
    status, printed = clsc(
        "study", "sweep", "net", *first, "--vary", "demand.quantity", "--factors=1.2", "--out", "out"
    )
    assert status == 0, printed
    table = pd.read_csv(tmp_path / "out" / "results.csv")
    assert table[["value", "factor_2", "objective", "gap"]].round(6).to_numpy().tolist() == [
        [100, 1.2, 172, 0],
        [500, 1.2, 336, 0],
    ]
    assert "2 different designs" in printed
    assert json.loads((tmp_path / "out" / "points" / "2" / "summary.json").read_text())["objective"] == approx(336)
    assert "costs 336" in clsc("study", "open", "out", 2)[1]
    assert clsc("solve", "net", "--out", "plan", "--report", "--study", "out")[0] == 0
    assert "Study 1: Sweep" in (tmp_path / "plan" / "report.html").read_text(encoding="utf-8")

    status, printed = clsc("study", "tornado", "net", "--out", "plan")
    assert (status, "holds other results" in printed) == (2, True)


@pytest.mark.slow
def test_a_rule_is_swept_by_its_name_and_a_written_plan_keeps_its_options(clsc, tmp_path):
    write_folder(tmp_path / "net", SERVICE, options="site,option,capacity,fixed_cost\nFar,small,5,1\nFar,large,30,2")
    status, printed = clsc("study", "sweep", "net", "--rule", "close by", "--values", "0,0.9", "--workers", 1)
    assert (status, "No plan is possible at 90%." in " ".join(printed.split())) == (0, True), printed

    assert clsc("solve", "net", "--solver", "exact", "--out", "plan")[0] == 0
    assert clsc("study", "stress", "net", "--plan", "plan", "--samples", 1, "--workers", 1, "--out", "out")[0] == 0
    table = pd.read_csv(tmp_path / "out" / "results.csv").set_index("lost_site")
    assert table.loc["Near", ["demand_missed", "rules_missed"]].tolist() == [approx(5), "Close by"]
