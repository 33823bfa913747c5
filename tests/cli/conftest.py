import sys

import pytest

from clsc_core.cli.main import main


@pytest.fixture
def clsc(monkeypatch, capsys, tmp_path):
    """Run the command in this process; returns its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["clsc", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return run
