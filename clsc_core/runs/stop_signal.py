"""How a child process hears Stop, and ends when its parent is gone."""

import os
import threading
import time

from clsc_core.runs.processes import descendants, kill_all

# Longer than the parent waits, so this acts only when the parent is gone.
_ORPHAN_SECONDS = 3.0


def take_over_input() -> int:
    """Keep standard input to ourselves. On Windows, a read waiting on it blocks the loading of libraries."""
    own = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return own


def _stop_when_input_ends(descriptor: int, stop: threading.Event) -> None:
    """The parent closes our standard input to say Stop; so does its death."""
    os.read(descriptor, 1)
    stop.set()
    time.sleep(_ORPHAN_SECONDS)
    kill_all(descendants(os.getpid()))
    os._exit(1)


def listen_for_stop(stop: threading.Event) -> None:
    threading.Thread(target=_stop_when_input_ends, args=[take_over_input(), stop], daemon=True).start()
