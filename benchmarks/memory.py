"""The memory of a run that has several processes."""

import contextlib

import psutil

from clsc_core.runs.processes import descendants


def process_tree_memory(pid: int) -> int:
    """The resident bytes of a process and all its descendants."""
    total = 0
    for each in (pid, *(process.pid for process in descendants(pid))):
        with contextlib.suppress(psutil.Error):
            total += psutil.Process(each).memory_info().rss
    return total
