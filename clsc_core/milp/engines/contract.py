"""What is asked of an engine that solves a Matrix."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from clsc_core.milp.engines.matrix import Matrix
from clsc_core.network.data.arrays import Floats


class Ending(Enum):
    PROVEN = auto()  # the last solution is within the gap of this matrix's optimum
    INFEASIBLE = auto()
    INTERRUPTED = auto()


class EngineError(Exception):
    """The engine failed; the message is fit to show."""


@dataclass(frozen=True)
class Task:
    seconds: float
    gap: float
    seed: int
    on_solution: Callable[[Floats], None]
    on_bound: Callable[[float], None]
    on_note: Callable[[str], None]
    should_stop: Callable[[], bool]
    # Hold integers to a far finer tolerance than usual, at some cost in speed.
    strict: bool = False
    start: Floats | None = None
    # HiGHS does not look at the clock while it simplifies, which can take minutes on a million columns with no costs.
    simplify: bool = True
    # Spend nothing on what pays only in a long search.
    is_brief: bool = False
    # Asked now and then for a solution that was found elsewhere.
    better_start: Callable[[], Floats | None] | None = None


Engine = Callable[[Matrix, Task], Ending]
