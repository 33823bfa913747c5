import os

import psutil
import pytest

from clsc_core.runs.processes import find_process, identity


def shifted(name, *seconds):
    pid, *times = name.split()
    return " ".join([pid, *(str(float(time) + step) for time, step in zip(times, seconds, strict=False))])


@pytest.mark.parametrize("step", [-3600, 2, 5])
def test_a_step_of_the_clock_does_not_make_a_process_another(step, monkeypatch):
    name, created, booted = identity(), psutil.Process.create_time, psutil.boot_time()
    monkeypatch.setattr(psutil.Process, "create_time", lambda process: created(process) + step)
    monkeypatch.setattr(psutil, "boot_time", lambda: booted + step)
    assert find_process(name).pid == os.getpid()


def test_an_earlier_process_with_the_same_id_is_not_taken_for_this_one():
    assert find_process(shifted(identity(), -30, -30)) is None


def test_an_identity_with_one_time_is_still_found():
    assert find_process(shifted(identity(), 0)).pid == os.getpid()
