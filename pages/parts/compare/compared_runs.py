"""Which runs a comparison shows when the planner has chosen none, and what must be said of that choice."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from clsc_core.network.scenarios.changes import BASELINE
from clsc_core.wording import listing
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.runs import RunState, SavedRun

MOST_BY_DEFAULT = 4


@dataclass(frozen=True)
class Choice:
    runs: list[int]  # the reference comes first
    notes: list[str] = field(default_factory=list)
    left_out: list[int] = field(default_factory=list)  # for lack of room


def default_choice(saved: SavedNetwork, runs: Sequence[SavedRun]) -> Choice:
    """A run of each scenario, the baseline's first; where only one has been solved, its last two. Newest run first."""
    own = [run for run in runs if run.network == saved.id]
    histories = {name: [run for run in own if run.is_of(name)] for name in (None, *saved.scenarios)}
    unsolved = [name or BASELINE for name, history in histories.items() if not history]
    solved = [history for history in histories.values() if history]
    if not solved:
        return Choice([])
    if len(solved) == 1:
        shown, left_out, notes = _last_two(solved[0]), [], []
        rule = "the latest, and the best of the input that was solved before it"
    else:
        representatives = [_representative_run(saved, history) for history in solved]
        shown, left_out = representatives[:MOST_BY_DEFAULT], representatives[MOST_BY_DEFAULT:]
        notes = [
            _passed_over(run, history[0]) for run, history in zip(shown, solved, strict=False) if run != history[0]
        ]
        rule = "for each scenario, the best run of its latest input"
    if left_out:
        names = [run.label if run.has_plan or run.is_active else f"{run.label} with no plan" for run in left_out]
        notes.insert(0, f"Left out for lack of room: {listing(names, 12)}.")
    if len(shown) < len(own):
        notes.insert(0, f"This shows {len(shown)} of the network's {len(own)} runs: {rule}.")
    if unsolved:
        notes.append(f"Not solved yet: {listing(unsolved, 12)}.")
    return Choice([run.id for run in shown], notes, [run.id for run in left_out])


def _representative_run(saved: SavedNetwork, history: list[SavedRun]) -> SavedRun:
    """The best answer for the input as it is, or else as it was last solved. Never the plan of an older input."""
    latest = next((run for run in history if run.is_current(saved)), history[0])
    return latest if latest.is_active else _best_like(latest, history)


def _last_two(history: list[SavedRun]) -> list[SavedRun]:
    if len(history) == 1:
        return history
    latest, previous = history[:2]
    reference = _best_like(previous, history)
    return [reference, previous if reference == latest else latest]


def _best_like(run: SavedRun, history: list[SavedRun]) -> SavedRun:
    """Among the runs of the same input: a plan before none, then a proof, then the better plan, then the newer run."""

    def rank(each: SavedRun) -> tuple[bool, bool, float]:
        is_proven = each.figures.get("status") in ("optimal", "infeasible")
        # Rounded, so that equal plans tie.
        return not each.has_plan, not is_proven, float(f"{each.figures['objective']:.9g}") if each.has_plan else 0

    return min((each for each in history if each is run or each.inputs.solves_like(run.inputs)), key=rank)


def _passed_over(shown: SavedRun, latest: SavedRun) -> str:
    if latest.state is RunState.ABANDONED:
        reason = "was not solved"
    elif not latest.inputs.solves_like(shown.inputs):
        reason = "is out of date"
    elif not latest.has_plan:
        reason = "found no plan for the same input"
    elif latest.figures["status"] != "optimal" and shown.figures["status"] == "optimal":
        reason = "is not proven"
    else:
        reason = "found no better plan"
    return f"{shown.label} is shown, since the later run {latest.id}, by {latest.request.solver}, {reason}."


def deleted_notes(asked: Sequence[int], existing: Container[int], reference: str | None) -> list[str]:
    """For the runs that were asked for and are gone. `reference` is the label of the one that now comes first."""
    notes = []
    for number in (each for each in asked if each not in existing):
        if number != asked[0]:
            notes.append(f"Run {number} has been deleted, and is missing from this comparison.")
        else:
            successor = f" {reference} is the reference in its place." if reference else ""
            notes.append(f"Run {number}, the reference of this comparison, has been deleted.{successor}")
    return notes
