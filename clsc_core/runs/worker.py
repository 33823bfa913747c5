"""The child process: `python -m clsc_core.runs.worker FOLDER`."""

import os
import sys
import threading
import time
from pathlib import Path

from clsc_core.milp.engine import EngineError
from clsc_core.runs.journal import Farewell, Job, JournalWriter
from clsc_core.runs.processes import descendants, kill_all
from clsc_core.solvers.search import Search

# Longer than the parent waits, so this acts only when the parent is gone.
_ORPHAN_SECONDS = 3.0


def _take_over_input() -> int:
    """Keep standard input to ourselves. On Windows, a read waiting on it blocks the loading of libraries."""
    own = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return own


def _stop_when_input_ends(descriptor: int, search: Search) -> None:
    """The parent closes our standard input to say Stop; so does its death."""
    os.read(descriptor, 1)
    search.stop.set()
    time.sleep(_ORPHAN_SECONDS)
    kill_all(descendants(os.getpid()))
    os._exit(1)


def work(folder: Path) -> None:
    job, journal = Job.load(folder), JournalWriter(folder)
    search = Search(job.net, job.limits, journal.report, seconds_spent=time.time() - job.started_at)
    threading.Thread(target=_stop_when_input_ends, args=[_take_over_input(), search], daemon=True).start()
    failure = None
    try:
        job.method.run(search)
    except EngineError as error:
        failure = str(error)
    except MemoryError:
        failure = "The solver ran out of memory."
    except Exception as error:
        failure = f"The solver failed ({type(error).__name__}: {error})."
    journal.close(Farewell(search.is_infeasible, failure, sorted(search.notes)))


if __name__ == "__main__":
    work(Path(sys.argv[1]))
    # Freeing a large model takes seconds that nobody should wait for.
    os._exit(0)
