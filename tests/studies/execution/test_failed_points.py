"""A point that fails names a log, which holds the traceback."""

from dataclasses import replace

from clsc_core.studies.execution.driver import Driver
from tests.helpers import write_folder
from tests.runs.test_failures import log_named_in

SWEEP = ["study", "sweep", "net", "--solver", "exact", "--vary", "freight", "--factors", "1,2", "--workers", 1]


class Unreadable:
    """It ends the worker that unpickles it."""

    def __reduce__(self):
        return int, ("no number",)


def test_the_terminal_names_the_log_of_an_error_and_of_a_crash(clsc, tmp_path, monkeypatch):
    make_task, spoiled = Driver._task, [Unreadable(), b"no pickle"]
    monkeypatch.setattr(Driver, "_task", lambda *arguments: replace(make_task(*arguments), tables=spoiled.pop()))
    write_folder(tmp_path / "net")
    status, printed = clsc(*SWEEP, "--out", "out")
    assert (status, "Traceback" in printed) == (1, False)
    error, crash = (line for line in printed.splitlines() if "The details are in" in line)
    assert ("The worker failed" in error, "in _base" in log_named_in(error)) == (True, True)
    assert ("crashed" in crash, "'no number'" in log_named_in(crash)) == (True, True)
