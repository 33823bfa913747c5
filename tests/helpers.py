"""Networks typed as CSV text, and a solve without a child process."""

import os
import textwrap
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings

from clsc_core import InputError, Network
from clsc_core.network.network import arrays_of, read_files
from clsc_core.reading.files.choices import Choices
from clsc_core.runs.conclude import Outcome, conclude
from clsc_core.runs.journal import ExitReport
from clsc_core.solvers.common.incumbent import Incumbent, Limits
from clsc_core.solvers.methods.framework.fitness import Fitness
from clsc_core.solvers.registry import choose_method

ROOT = Path(__file__).resolve().parents[1]
WRONG = ROOT / "tests" / "cases" / "wrong"

# P makes for C1 and C2, at 1 and 2 a unit: 50 in all.
DIRECT = {
    "sites": "site,role\nP,plant\nC1,customer\nC2,customer",
    "demand": "customer,quantity\nC1,10\nC2,20",
    "lanes": "origin,destination,unit_cost\nP,C1,1\nP,C2,2",
}


def files(base=DIRECT, **tables):
    """`base` with some tables replaced; None removes one."""
    merged = {name: text for name, text in (base | tables).items() if text is not None}
    return {f"{name}.csv": (textwrap.dedent(text).strip() + "\n").encode() for name, text in merged.items()}


def network(base=DIRECT, **tables):
    return read_files(files(base, **tables).items(), "Test")


def arrays(base=DIRECT, **tables):
    return arrays_of(network(base, **tables))


def write_folder(folder, base=DIRECT, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files(base, **tables).items():
        (folder / name).write_bytes(content)
    return folder


def assert_same_tables(one, other):
    assert one.tables.keys() == other.tables.keys()
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)


def read(changed, base=DIRECT, **choices):
    """`base` with some files, given by their full names, as text or bytes; None removes one."""
    given = {name: each.encode() if isinstance(each, str) else each for name, each in (files(base) | changed).items()}
    return read_files([each for each in given.items() if each[1] is not None], "Test", Choices(**choices))


def refusal(changed, base=DIRECT, **choices):
    with pytest.raises(InputError) as caught:
        read(changed, base, **choices)
    return str(caught.value)


def said(net):
    return "\n".join(map(str, (*net.notices, *net.guesses)))


def column(net, table, name):
    return net.tables[table][name].dropna().tolist()


def problems(base=DIRECT, **tables):
    with pytest.raises(InputError) as caught:
        network(base, **tables)
    return caught.value.problems


def searched(net, gap=1e-7, time_limit=120, **options):
    incumbent = Incumbent(arrays_of(net), Limits(time_limit, gap))
    choose_method("exact", options).run(incumbent)
    return incumbent


def run_heuristic(net, solver, seed=0, time_limit=120, **options):
    """The search of one of the papers' methods, with the `iterations` that it reported."""
    iterations = []
    incumbent = Incumbent(arrays_of(net), Limits(time_limit, 0, seed), report_iteration=iterations.append)
    choose_method(solver, options).run(incumbent)
    incumbent.iterations = iterations
    return incumbent


def fitness_for(net, solver="ga", seed=0, **options):
    parameters = choose_method(solver, options).parameters
    return Fitness(Incumbent(arrays_of(net), Limits(120, 0, seed)), parameters), parameters


def solved(net, gap=1e-7, time_limit=120, **options):
    incumbent = searched(net, gap, time_limit, **options)
    exit_report = ExitReport(incumbent.is_infeasible, notes=sorted(incumbent.notes))
    outcome = Outcome(
        incumbent.plan, [incumbent.progress], incumbent.progress.seconds, exit_report, defect=incumbent.defect
    )
    return conclude(net, choose_method("exact", options), incumbent.limits, outcome)


def optimum(base=DIRECT, **tables):
    result = solved(network(base, **tables))
    assert result.status == "optimal", result.message
    return result


def flows(result):
    return result.flows.groupby(["origin", "destination"])["quantity"].sum().round(6).to_dict()


def cost_items(result):
    return dict(zip(result.costs["item"], result.costs["amount"], strict=True))


def open_sites(result):
    return set(result.sites["site"][result.sites["open"]])


AWKWARD_NAMES = ("=1+1", "<img src=x>", "**a**", "$5 and $6", ":red[x]", "</script>", "../x")


def awkward_network():
    """Every name is one that some page, chart, file or spreadsheet could take for more than text."""
    plant, *customers = AWKWARD_NAMES
    label = " ".join(AWKWARD_NAMES[::-1])
    tables = {
        "sites": {
            "site": AWKWARD_NAMES,
            "role": ["plant"] + ["customer"] * len(customers),
            "capacity": [100] + [None] * len(customers),
            "latitude": range(45, 52),
            "longitude": [1, 9, 2, 12, 5, 15, 0],
        },
        "demand": {"product": ["<b>é</b>"], "quantity": [10]},
        "lanes": {"origin": [plant], "destination": ["customer"], "unit_cost": [2]},
        "settings": {"setting": ["name", "currency", "unit"], "value": [label, "$", "<i>"]},
        "scenarios": {"scenario": [label], "table": "demand", "column": "quantity", "action": "add", "value": "-5"},
    }
    return Network({name: pd.DataFrame(columns) for name, columns in tables.items()})


def trials(count):
    """How many examples a property is tried on: all in `make verify`, and a third in `make test`."""
    return settings(max_examples=count if os.environ.get("CLSC_ALL_TRIALS") else count // 3)
