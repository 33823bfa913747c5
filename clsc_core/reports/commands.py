"""A command as it is typed. A report may be read on another system than the one that made it."""

import re
import shlex
from collections.abc import Sequence

_PLAIN = re.compile(r"[\w=:./+-]+", re.ASCII)
# Some shell acts on each of these even between double quotes. PowerShell takes curly quotes for straight ones.
_ACTIVE_IN_DOUBLE_QUOTES = re.compile('[$`\\\\!%"\u201c-\u201e]')


def command_line(words: Sequence[str]) -> str:
    """One line that every shell reads alike or, where there is none, a line for each shell under its name."""
    if not any(map(_ACTIVE_IN_DOUBLE_QUOTES.search, words)):
        return " ".join(word if _PLAIN.fullmatch(word) else f'"{word}"' for word in words)
    shells = {"macOS and Linux": shlex.quote, "PowerShell": _for_powershell, "Command Prompt": _for_command_prompt}
    lines = []
    for shell, quote in shells.items():
        lines += [f"# {shell}", " ".join(word if _PLAIN.fullmatch(word) else quote(word) for word in words)]
    return "\n".join(lines)


def _for_powershell(word: str) -> str:
    return "'" + re.sub("(['\u2018-\u201b])", r"\1\1", word) + "'"


def _for_command_prompt(word: str) -> str:
    """Quoted for the program, which splits its own command line on Windows, and then escaped for cmd.exe."""
    # Backslashes are doubled only where a quote follows.
    escaped = re.sub(r'(\\*)("|\Z)', r"\1\1\2", word).replace('"', '\\"')
    return re.sub(r'(["^%!&|<>()])', r"^\1", f'"{escaped}"')
