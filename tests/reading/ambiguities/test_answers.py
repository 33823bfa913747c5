"""Whatever the files and the answers, the questions come to an end."""

import random

import pytest

from clsc_core import InputError
from clsc_core.network.network import network_of
from clsc_core.reading.files.choices import Choices
from clsc_core.reading.reader import read_tables
from tests.helpers import DIRECT

CELLS = {
    "numbers": ["1", "0", "12", "2.5", "-", ""],
    "flags": ["1", "0", "x", "no", ""],
    "names": ["C1", "C2"],
    "dates": ["2026-01-15", "2026-01-16", "2027-03-01"],
    "years": ["2026", "2027"],
    "units": ["kg", "t", "EUR", "USD", "per mile"],
    "words": ["a", "b", "n/a"],
}
# fmt: off
EXTRAS = {
    "sites": {"Fixed": "flags", "Active": "flags", "Annual fixed cost": "numbers", "Capacity (t/month)": "numbers",
              "Opening cost ($)": "numbers", "Currency": "units", "Status": "flags"},
    "demand": {"Qty": "numbers", "Volume": "numbers", "Weight (kg)": "numbers", "Homes": "numbers", "Region": "names",
               "Order Date": "dates", "Date": "dates", "Year": "years", "Month": "numbers", "UoM": "units",
               "Order ID": "numbers", "Model": "words", "Price (€/pallet)": "numbers", "Jan": "numbers", "": "words"},
    "lanes": {"Distance": "numbers", "Cost per mile": "numbers", "Rate (€/kg)": "numbers", "Cost": "numbers",
              "Basis": "units", "Carrier": "words", "Max distance": "numbers", "Capacity per week": "numbers"},
}
# fmt: on
STARTS = {
    "sites": DIRECT["sites"],
    "demand": "Customer\nC1\nC2\nC1",
    "lanes": "origin,destination\nP,C1\nP,C2",
}


def random_file(table, draw):
    header, *rows = STARTS[table].split("\n")
    extras = draw.sample(list(EXTRAS[table]), draw.randint(1, 4))
    pools = [draw.sample(CELLS[EXTRAS[table][name]], draw.randint(1, 2)) for name in extras]
    lines = [",".join([header, *extras]), *(",".join([row, *map(draw.choice, pools)]) for row in rows)]
    return f"{table}.csv", "\n".join(lines).encode()


@pytest.mark.parametrize("seed", range(25))
def test_no_question_comes_back_once_it_is_answered(seed):
    draw, mapping, asked = random.Random(seed), {}, []
    files = [random_file(table, draw) for table in STARTS]
    while (reading := read_tables(files, Choices(mapping=tuple(mapping.values())))).questions:
        with pytest.raises(InputError, match="--mapping FILE"):
            network_of(reading, "Test")
        question = draw.choice(reading.questions)
        assert (question.place, question.text) not in asked, files
        asked.append((question.place, question.text))
        answer = draw.choice(question.answers)
        mapping |= {each.file: each for each in answer.file_choices(dict.fromkeys(answer.blanks, 2.0))}
    assert not any("The mapping" in each.message for each in (*reading.findings.errors, *reading.findings.notices))
