"""Send a Matrix through PuLP (3 or 4) to another solver, or into an LP or MPS file."""

import contextlib
import itertools
import math
import os
import signal
import time
import warnings
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import pulp

from clsc_core.milp.engines.contract import Ending, Engine, EngineError, Task
from clsc_core.milp.engines.matrix import Matrix
from clsc_core.milp.engines.scaling import solve_scaled
from clsc_core.milp.engines.second_opinion import solve_and_check
from clsc_core.tables.disk import drafted
from clsc_core.tables.problems import InputError

_CBC_ENGINES = ("PULP_CBC_CMD", "COIN_CMD")
_GLPK = "GLPK_CMD"
# It takes whole seconds, and counts them in milliseconds in 32 bits.
_MOST_GLPK_SECONDS = 2_000_000
# These engines report nothing until they end, so they must end early enough to hand their plan over.
_HANDOVER_SHARE = 0.05


def available_engines() -> list[str]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        return list(pulp.listSolvers(onlyAvailable=True))


def pulp_engine(name: str) -> Engine:
    found = _find_engine(name)
    engine = partial(solve_scaled, partial(_solve_with_pulp, found))
    return partial(solve_and_check, engine) if found in (*_CBC_ENGINES, _GLPK) else engine


def _find_engine(name: str) -> str:
    """PuLP's name for the solver that the user means by `name`, such as cbc, scip or gurobi."""
    available = {engine.upper(): engine for engine in available_engines()}
    wanted = name.upper()
    for candidate in (*(_CBC_ENGINES if wanted == "CBC" else ()), wanted, f"{wanted}_PY", f"{wanted}_CMD"):
        if candidate in available:
            return available[candidate]
    advice = ' To add CBC, run pip install "pulp[cbc]".' if wanted == "CBC" else ""
    raise InputError(f'The engine "{name}" is not installed. Choose one of: {", ".join(engine_choices())}.{advice}')


def engine_choices() -> list[str]:
    """The names to offer. HiGHS comes first, and directly rather than through PuLP."""
    short = dict.fromkeys(_CBC_ENGINES, "cbc") | {_GLPK: "glpk"}
    others = [short.get(engine, engine.lower()) for engine in available_engines()]
    return list(dict.fromkeys(["highs", *sorted(others)]))


def _names(blocks: list[tuple[str, int]]) -> list[str]:
    # By position, since the names of sites collide once they are cleaned for these formats.
    # Blocks that share a name are counted on.
    counters: defaultdict[str, Iterator[int]] = defaultdict(itertools.count)
    return [f"{name}_{next(counters[name])}" for name, size in blocks for _ in range(size)]


def _expression(terms: list[tuple[Any, float]]) -> Any:
    return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(terms)


def to_pulp(matrix: Matrix) -> tuple[Any, list[Any]]:
    problem = pulp.LpProblem("closed_loop_supply_chain", pulp.LpMinimize)
    bounds = zip(matrix.lower.tolist(), matrix.upper.tolist(), matrix.is_integer.tolist(), strict=True)
    columns = [
        problem.add_variable(name, lower, upper, pulp.LpInteger if is_integer else pulp.LpContinuous)
        for name, (lower, upper, is_integer) in zip(_names(matrix.column_blocks), bounds, strict=True)
    ]
    # The file formats drop a constant and an empty row, so a column fixed at 1 stands in both.
    one = problem.add_variable("one", 1, 1)
    problem += _expression([*zip(columns, matrix.cost.tolist(), strict=True), (one, matrix.offset)])
    by_row = matrix.coefficients.tocsr()
    starts, indices, values = by_row.indptr.tolist(), by_row.indices.tolist(), by_row.data.tolist()
    limits = zip(_names(matrix.row_blocks), matrix.row_lower.tolist(), matrix.row_upper.tolist(), strict=True)
    for row, (name, lower, upper) in enumerate(limits):
        terms = [(columns[indices[at]], values[at]) for at in range(starts[row], starts[row + 1])]
        if not terms:
            terms, lower, upper = [(one, 1.0)], lower + 1, upper + 1
        if lower == upper:
            problem += _expression(terms) == lower, name
            continue
        if lower > -np.inf:
            problem += _expression(terms) >= lower, f"{name}_min"
        if upper < np.inf:
            problem += _expression(terms) <= upper, f"{name}_max"
    return problem, columns


def write_model(matrix: Matrix, path: Path) -> None:
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f'"{path}" must end in .lp or .mps.')
    problem, _ = to_pulp(matrix)
    with drafted(path) as draft:
        (problem.writeLP if path.suffix.lower() == ".lp" else problem.writeMPS)(str(draft))


def _solve_with_pulp(engine: str, matrix: Matrix, task: Task) -> Ending:
    deadline = time.monotonic() + task.seconds
    problem, columns = to_pulp(matrix)
    seconds = (deadline - time.monotonic()) * (1 - _HANDOVER_SHARE)
    if seconds <= 0 or task.should_stop():
        return Ending.INTERRUPTED
    if engine == _GLPK:
        seconds = max(math.floor(min(seconds, _MOST_GLPK_SECONDS)), 1)
    solver = _solver_for(engine, seconds, task)
    started = time.monotonic()
    try:
        answer = _solve_until_stopped(problem, solver, task)
    except pulp.PulpSolverError as error:
        if task.should_stop():
            return Ending.INTERRUPTED
        raise EngineError(f"The engine {engine} failed: {error}") from None
    # PuLP 3 says "Optimal" or "Infeasible" after a time limit too, so only an earlier end is believed.
    finished = time.monotonic() - started < seconds and not task.should_stop()
    has_solution, is_proven, is_infeasible = _verdict(problem, answer)
    if has_solution:
        solution = np.array([column.varValue or 0.0 for column in columns])
        task.on_solution(solution)
        if finished and is_proven:
            objective = float(matrix.cost @ solution + matrix.offset)
            task.on_bound(objective - task.gap * abs(objective))
            return Ending.PROVEN
    return Ending.INFEASIBLE if finished and is_infeasible else Ending.INTERRUPTED


def _solver_for(engine: str, seconds: float, task: Task) -> Any:
    # Engines divide the gap by the objective or by the bound. This one is within ours either way.
    gap = task.gap / (1 + task.gap)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        try:
            solver = pulp.getSolver(engine, msg=False, timeLimit=seconds, gapRel=gap)
        except TypeError:  # GLPK and a few others take no gap, and search to the end.
            solver = pulp.getSolver(engine, msg=False, timeLimit=seconds)
    if engine in _CBC_ENGINES:
        solver.options = [f"randomCbcSeed {task.seed + 1}", *(["integerTolerance 1e-9"] if task.strict else [])]
    if getattr(solver, "tmpDir", ""):
        # PuLP splits its command line at spaces. A worker runs in its temporary folder, so this path has none.
        with contextlib.suppress(ValueError):
            solver.tmpDir = os.path.relpath(solver.tmpDir)
    return solver


def _verdict(problem: Any, answer: Any) -> tuple[bool, bool, bool]:
    """Whether PuLP claims a solution, a proof of it, and a proof that there is none."""
    if isinstance(answer, int):  # PuLP 3
        is_proven = problem.sol_status == pulp.LpSolutionOptimal
        has_solution = is_proven or problem.sol_status == pulp.LpSolutionIntegerFeasible
        return has_solution, is_proven, answer == pulp.LpStatusInfeasible
    return answer.has_solution, answer.status.name in ("Optimal", "GapLimit"), answer.status.name == "Infeasible"


def _solve_until_stopped(problem: Any, solver: Any, task: Task) -> Any:
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(problem.solve, solver)
        while not wait([solving], timeout=0.05).done:
            if task.should_stop():
                # CBC takes an interrupt as a request to write out its best solution. Windows has no such signal.
                for child in psutil.Process().children(recursive=True):
                    with contextlib.suppress(psutil.Error, ValueError):
                        child.send_signal(signal.SIGINT)
                break
        return solving.result()
