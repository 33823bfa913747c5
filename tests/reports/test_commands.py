import json
import shutil
import subprocess
import sys

import pytest

from clsc_core.reports.commands import command_line
from tests.helpers import AWKWARD_NAMES

ORDINARY = ["preset=tuned on Nîmes", "0.8,1.3", "O'Neil & Sons (East)", "a;b|c", "@home", "*", "~", "#1", ""]
ACTIVE = [*AWKWARD_NAMES, "+20%", "%PATH%", "`date`", "Go!", '12" pipe', "north\\", "“East” ‘end’"]


def lines_by_shell(words):
    lines = command_line(words).splitlines()
    return dict(zip(lines[::2], lines[1::2], strict=True))


def test_ordinary_names_get_the_double_quotes_that_windows_reads_too():
    words = ["clsc", "solve", "inputs.zip", "--set", "preset=tuned on A & B", "--factors", "0.8,1.3"]
    assert command_line(words) == 'clsc solve inputs.zip --set "preset=tuned on A & B" --factors "0.8,1.3"'


def test_a_name_that_a_shell_would_act_on_gets_a_line_for_each_shell():
    assert lines_by_shell(["clsc", "O'Neil $5", "%A% & B", '12" x\\']) == {
        "# macOS and Linux": """clsc 'O'"'"'Neil $5' '%A% & B' '12" x\\'""",
        "# PowerShell": """clsc 'O''Neil $5' '%A% & B' '12" x\\'""",
        "# Command Prompt": r"""clsc ^"O'Neil $5^" ^"^%A^% ^& B^" ^"12\^" x\\^" """.strip(),
    }


@pytest.mark.parametrize(("shell", "heading"), [("sh", "# macOS and Linux"), ("pwsh", "# PowerShell")])
def test_a_real_shell_hands_over_each_word_as_it_is(shell, heading, tmp_path):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed.")
    (tmp_path / "words.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    start = [sys.executable.replace("\\", "/"), "words.py"]
    for words, line in [
        (ORDINARY, command_line([*start, *ORDINARY])),
        (ORDINARY + ACTIVE, lines_by_shell([*start, *ORDINARY, *ACTIVE])[heading]),
    ]:
        printed = subprocess.run([shell, "-c", line], cwd=tmp_path, capture_output=True, check=True).stdout
        assert json.loads(printed) == words
