import subprocess
import sys

import pytest

from clsc_core import InputError, run_study
from tests.disks import contents
from tests.helpers import network, write_folder

SWEEP = {"vary": "freight", "solver": "exact", "workers": 1}
HOLDER = """
import pathlib, sys
from clsc_core.studies.folder import Folder

with Folder(pathlib.Path(sys.argv[1])).locked():
    print(flush=True)
    input()
"""


def test_one_study_at_a_time_has_a_folder_and_a_killed_one_gives_it_up(clsc, tmp_path):
    out, refusals = tmp_path / "out", []
    with subprocess.Popen([sys.executable, "-c", HOLDER, out], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        before = list(out.iterdir())
        status, printed = clsc("study", "tornado", write_folder(tmp_path / "net"), "--out", "out", "--force")
        assert (status, "Another study is running" in printed, list(out.iterdir())) == (2, True, before)
        holder.kill()

    def start_another(progress):
        with pytest.raises(InputError, match="Another study is running"):
            run_study("sweep", network(), out, factors=[7, 8], **SWEEP)
        refusals.append(progress.done)

    study = run_study("sweep", network(), out, factors=[1, 2], on_progress=start_another, **SWEEP)
    assert (study.table["objective"].tolist(), set(refusals)) == ([50, 100], {0, 1, 2})
    assert ".lock" not in contents(out)
    assert run_study("sweep", network(), out, factors=[1, 2], **SWEEP).is_finished
