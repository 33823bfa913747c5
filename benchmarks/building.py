"""How fast a network is read and its matrix built: `python -m benchmarks.building`.

Each measurement has a fresh process, and leaves out the time and memory that imports take.
"""

import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil
import pulp

from benchmarks.targets import Target, at_most, report_targets
from clsc_core import Network, read_network
from clsc_core.milp.engines.matrix import Matrix
from clsc_core.milp.model import Formulation
from clsc_core.network.network import arrays_of

CASE = Path(__file__).parent / "cases" / "regional-5000"
RUNS = 5


def read_and_build(folder: str) -> Matrix:
    return Formulation(arrays_of(read_network(folder))).build().matrix


def build_term_by_term(matrix: Matrix) -> float:
    """Seconds for PuLP to build the very same columns and rows. It is handed every coefficient ready-made."""
    by_row = matrix.coefficients.tocsr()
    starts, indices, values = by_row.indptr.tolist(), by_row.indices.tolist(), by_row.data.tolist()
    columns = list(zip(matrix.lower.tolist(), matrix.upper.tolist(), matrix.is_integer.tolist(), strict=True))
    costs = matrix.cost.tolist()
    limits = list(zip(matrix.row_lower.tolist(), matrix.row_upper.tolist(), strict=True))
    started = time.perf_counter()
    problem = pulp.LpProblem("baseline", pulp.LpMinimize)
    x = [
        problem.add_variable(f"x{number}", lower, upper, pulp.LpInteger if is_integer else pulp.LpContinuous)
        for number, (lower, upper, is_integer) in enumerate(columns)
    ]
    problem += pulp.lpSum(cost * variable for cost, variable in zip(costs, x, strict=True))
    for row, (lower, upper) in enumerate(limits):
        total = pulp.lpSum(values[at] * x[indices[at]] for at in range(starts[row], starts[row + 1]))
        if lower == upper:
            problem += total == lower
        elif upper < float("inf"):
            problem += total <= upper
        else:
            problem += total >= lower
    return time.perf_counter() - started


def measure(builder: str, folder: str) -> dict[str, float]:
    idle = psutil.Process().memory_info().rss
    started = time.perf_counter()
    matrix = read_and_build(folder)
    seconds = time.perf_counter() - started
    if builder == "pulp":
        seconds = build_term_by_term(matrix)
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit
    return {"seconds": seconds, "peak": peak / 1e9, "added": (peak - idle) / 1e9, "columns": len(matrix.cost)}


def medians(*measurements: tuple[str, Path]) -> list[dict[str, float]]:
    """Taken in turns, so that a slow spell of the machine does not fall on one side of a ratio."""
    commands = [[sys.executable, "-m", "benchmarks.building", builder, str(folder)] for builder, folder in measurements]
    turns = [[json.loads(subprocess.check_output(command)) for command in commands] for _ in range(RUNS)]
    return [
        {name: statistics.median(run[name] for run in runs) for name in runs[0]} for runs in zip(*turns, strict=True)
    ]


def write_with_customers(count: int, folder: Path) -> Path:
    """The case with its customers cut or repeated, and so its lanes in proportion."""
    tables = read_network(CASE).tables
    is_customer = tables["sites"]["role"] == "customer"
    chosen = [number % is_customer.sum() for number in range(count)]
    names = [f"Customer {number}" for number in range(count)]
    customers = tables["sites"][is_customer].iloc[chosen].assign(site=names)
    tables["sites"] = pd.concat([tables["sites"][~is_customer], customers])
    tables["demand"] = tables["demand"].iloc[chosen].assign(customer=names)
    Network(tables).write(folder)
    return folder


def main() -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.check_call([sys.executable, "-m", "benchmarks.building", scratch])
        tenth, ours, tenfold, baseline = medians(
            ("ours", Path(scratch, "500")), ("ours", CASE), ("ours", Path(scratch, "50000")), ("pulp", CASE)
        )
    print("| network | columns | seconds | peak GB |\n| --- | --- | --- | --- |")
    for name, run in (
        ("500 customers", tenth),
        ("5,000 customers", ours),
        ("50,000 customers", tenfold),
        (f"5,000 customers, PuLP {pulp.__version__}", baseline),
    ):
        print(f"| {name} | {run['columns']:,.0f} | {run['seconds']:.2f} | {run['peak']:.2f} |")
    speedup = baseline["seconds"] / ours["seconds"]
    targets = [
        Target("Times faster than PuLP: at least 10", f"{speedup:.2f}", speedup >= 10),
        Target("Peak GB at 5,000 customers: under 1.5", f"{ours['peak']:.2f}", ours["peak"] < 1.5),
    ]
    for step, small, large in (("500 to 5,000", tenth, ours), ("5,000 to 50,000", ours, tenfold)):
        for measure_name, key in (("time", "seconds"), ("added memory", "added")):
            targets.append(at_most(f"Growth of {measure_name}, {step} customers", large[key] / small[key], 12))
    return report_targets(targets)


if __name__ == "__main__":
    match sys.argv[1:]:
        case []:
            sys.exit(not main())
        case [scratch]:
            # In a process of its own: a child's peak memory starts from its parent's.
            for count in (500, 50_000):
                write_with_customers(count, Path(scratch, str(count)))
        case [builder, folder]:
            print(json.dumps(measure(builder, folder)))
