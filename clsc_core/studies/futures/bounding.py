"""A bound on every shared design of a large network: the extensive form's linear relaxation, and branching on it."""

import contextlib

import numpy as np

from clsc_core.milp.engines.contract import EngineError
from clsc_core.milp.engines.generation import RowColumnGeneration
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.milp.relaxations.linked import Relaxation, relax
from clsc_core.milp.shortcuts import usable_arcs
from clsc_core.network.data.arrays import Ints
from clsc_core.network.presolve.candidate_lists import CandidateLists
from clsc_core.solvers.auto.bounds.tree import Tree, is_tailing_off
from clsc_core.solvers.auto.shared.tuning import DEFAULT_TUNING as TUNING
from clsc_core.studies.futures.extensive_form import ExtensiveForm
from clsc_core.studies.futures.search import Search


def bound_and_dive(search: Search) -> None:
    form = ExtensiveForm(search.nets, search.aim)
    beyond_cap = form.bound_beyond_cap(search.own_bounds, search.seconds_left())
    parts = [relax(each) for each in form.blocks]
    model = form.join([each.matrix for each in parts], [each.x for each in parts])
    matrix = model.matrix
    is_link, weight = np.zeros(len(matrix.row_lower), bool), np.zeros(len(matrix.cost))
    links = np.concatenate([each.is_link for each in parts])
    is_link[: len(links)] = links
    for part, columns, probability in zip(parts, model.columns, search.aim.probabilities, strict=True):
        weight[columns] += probability * part.weight
    flows = [model.of(future, each.x.flow) for future, each in enumerate(parts)]
    lists = [
        CandidateLists(each.nodes, each.spread_costs(), usable_arcs(each.nodes, each.upper)) for each in form.blocks
    ]

    def cheapest(count: int) -> Ints:
        return np.concatenate([flow[each.cheapest(count)] for flow, each in zip(flows, lists, strict=True)])

    every_flow, candidates = np.concatenate(flows), TUNING.first_candidates
    others = np.delete(np.arange(len(matrix.cost)), every_flow[every_flow != ABSENT])
    program = RowColumnGeneration(matrix, np.flatnonzero(~is_link), np.append(others, cheapest(candidates)))

    def solve() -> bool | None:
        return program.solve(search.seconds_left()) if search.seconds_left() else None

    with contextlib.suppress(EngineError):
        bound = -np.inf
        while (is_feasible := solve()) is not None:
            if not is_feasible:
                held, candidates = len(program.columns), candidates * TUNING.candidates_growth
                program.add_columns(cheapest(candidates))
                if len(program.columns) == held:
                    return
                continue
            previous, bound = bound, program.bound()
            search.raise_bound(min(bound, beyond_cap))
            print(
                "LP",
                round(search.limits.time_limit - search.seconds_left(), 1),
                bound,
                program.objective,
                len(program.rows),
                len(program.columns),
                flush=True,
            )
            if not program.grow() or is_tailing_off(program, previous, search.cutoff, TUNING):
                break
        if is_feasible:
            tree = Tree(Relaxation(matrix, parts[0].x, is_link, weight), program, solve, TUNING)
            while not search.is_over() and tree.step(search.cutoff):
                search.raise_bound(min(tree.bound, beyond_cap, search.cutoff))
                print("tree", round(search.limits.time_limit - search.seconds_left(), 1), tree.bound, flush=True)
