"""Finished runs, put into a workspace without its queue."""

from dataclasses import replace

from clsc_core.workspace.runs import Request, RunState
from tests.helpers import solved


def add_run(workspace, saved, scenario=None, solver="exact", **figures):
    """Solved exactly. `figures` replace those of the result, to stand for another solver's."""
    (number,) = workspace.runs.add(saved, [scenario], Request(solver))
    run = workspace.runs.get(number)
    assert workspace.runs.claim(run)
    workspace.runs.finish(run, replace(solved(run.inputs.network()), solver=solver, **figures), RunState.FINISHED)
    return number
