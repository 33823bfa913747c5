"""The child process that follows a proof of no plan: `python -m clsc_core.runs.explainer FOLDER`.

It needs the tables, and so pandas, which the worker starts faster without.
"""

import os
import sys
import threading
from pathlib import Path

from clsc_core.diagnosis.diagnose import diagnose
from clsc_core.diagnosis.elastic.clock import Deadline
from clsc_core.network.network import network_as_typed
from clsc_core.runs.journal import Job, JournalReader, JournalWriter, load_tables
from clsc_core.runs.stop_signal import listen_for_stop

# The share of the time that is kept for testing and wording the fix, once the cause is found.
_CLOSING_SHARE = 0.1


def explain(folder: Path) -> None:
    listen_for_stop(threading.Event())
    job, journal = Job.load(folder), JournalWriter(folder)
    network = network_as_typed(load_tables(folder))
    so_far = JournalReader(folder)
    so_far.catch_up()
    seconds = job.limits.time_limit - so_far.seconds
    journal.explain(diagnose(network, Deadline((1 - _CLOSING_SHARE) * seconds), journal.explain))


if __name__ == "__main__":
    explain(Path(sys.argv[1]))
    os._exit(0)
