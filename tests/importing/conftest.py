import pytest

from clsc_core import import_history

SITES = "Site,Type,City,Country\nDC Kassel,DC,Kassel,DE\nDC Ulm,DC,Ulm,DE\n"
LINES = """Delivery,Date,Warehouse,Customer,City,Country,SKU,Qty,Weight (kg),Freight (EUR)
1,2026-01-05,DC Kassel,Ash,Bonn,DE,bike,10,200,50
1,2026-01-05,DC Kassel,Ash,Bonn,DE,bell,100,10,5
2,2026-06-15,DC Ulm,Elm,München,DE,bike,5,100,30
3,2026-12-28,DC Kassel,Ash,BONN,DE,bike,20,400,90
"""


@pytest.fixture
def imported(tmp_path):
    """Import a small client. A keyword is a file's name and text, and None takes the file away."""
    folders = iter(tmp_path / f"client-{number}" for number in range(100))

    def run(answers=None, **files):
        (folder := next(folders)).mkdir()
        for name, text in ({"shipments": LINES, "sites": SITES} | files).items():
            if text is not None:
                (folder / f"{name.replace('_', ' ')}.csv").write_text(text, encoding="utf-8")
        return import_history(folder, answers=answers)

    return run
