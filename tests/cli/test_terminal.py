import io

import pytest
from rich.console import Console

from clsc_core.cli import terminal


@pytest.fixture
def printed(monkeypatch):
    def capture(width, show):
        console = Console(file=io.StringIO(), width=width, force_terminal=True, color_system=None)
        monkeypatch.setattr(terminal, "output", console)
        show()
        return console.file.getvalue().splitlines()

    return capture


@pytest.mark.parametrize("width", range(24, 90, 5))
def test_no_number_is_broken_across_lines(printed, width):
    cells = ["123,456,789 EUR", "+1,234,567 (12.3%)", "23.2 M EUR", "−987,654,321"]
    rows = [["A long name of a figure", *cells], ["Outcome", *["Best plan, proven"] * 4]]
    lines = printed(width, lambda: terminal.show_table(["Figure", *["A long name of a scenario"] * 4], rows))
    sentence = "This plan saves 123,456,789 EUR against Today's cost of 23.2 M EUR, which is a lot."
    said = printed(width, lambda: terminal.say(sentence))
    assert [cell for cell in cells if not any(cell in line for line in lines)] == []
    assert [cell for cell in cells[::2] if not any(cell in line for line in said)] == []
    assert max(map(len, said + lines * (width > 32))) <= width
