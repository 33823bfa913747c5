import json

import pandas as pd

from tests.importing.conftest import LINES, SITES


def client(tmp_path, **more):
    (folder := tmp_path / "client").mkdir(exist_ok=True)
    for name, text in ({"shipments": LINES, "sites": SITES} | more).items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def test_an_import_tells_its_progress_totals_and_gaps_and_its_answers_can_be_reused(clsc, tmp_path):
    client(tmp_path, shipments=LINES + "4,2026-02-01,DC Ulm,=Elm,Ulm,DE,bike,many,1,7\n")
    status, printed = clsc("import", "client", "--out", "net", "--period", "quarter", "--set", "rent/DC Ulm=400")
    assert status == 0
    for words in ("45% Finding the places", "In the network", "1 line cannot be used", '--set "rent/DC Kassel=NUMBER"'):
        assert words in printed
    account = tmp_path / "net" / "import-account"
    assert pd.read_csv(account / "unused-lines.csv")[["row", "Customer"]].to_numpy().tolist() == [[6, "'=Elm"]]
    assert json.loads((account / "answers.json").read_text())["answers"] == {"period": "quarter", "rent/DC Ulm": 400}
    assert clsc("import", "client", "--out", "again", "--answers", account / "answers.json")[0] == 0
    assert (tmp_path / "again" / "sites.csv").read_bytes() == (tmp_path / "net" / "sites.csv").read_bytes()


def test_only_force_overwrites_and_then_no_old_table_stays(clsc, tmp_path):
    folder = client(tmp_path, returns="Date,Customer,SKU,Qty\n2026-03-01,Ash,bike,2\n")
    assert clsc("import", "client", "--out", "net")[0] == 0
    (folder / "returns.csv").unlink()
    assert clsc("import", "client", "--out", "net")[0] == 2
    assert clsc("import", "client", "--out", "client", "--force")[0] == 2
    (tmp_path / "net" / "scenarios.csv").write_text("scenario\nMine\n")
    status, printed = clsc("import", "client", "--out", "net", "--force")
    assert (status, "scenarios.csv" in printed, (tmp_path / "net" / "returns.csv").exists()) == (2, True, True)
    (tmp_path / "net" / "scenarios.csv").unlink()
    assert clsc("import", "client", "--out", "net", "--force")[0] == 0
    assert not (tmp_path / "net" / "returns.csv").exists()


def test_solving_shipment_history_points_to_the_import(clsc, tmp_path):
    status, printed = clsc("solve", client(tmp_path))
    assert (status, "clsc import" in printed) == (2, True)
