"""The planner's answers as a file, so that the next import of such files takes them again."""

import json
from pathlib import Path

from clsc_core.importing.assumptions.account import Answers
from clsc_core.tables.problems import InputError

ANSWERS_FILE = "answers.json"
ANSWERS_VERSION = 1


def answers_bytes(answers: Answers) -> bytes:
    content = {"format_version": ANSWERS_VERSION, "answers": dict(answers)}
    return json.dumps(content, ensure_ascii=False, indent=2).encode() + b"\n"


def answers_at(path: Path) -> dict[str, str | float]:
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f'"{path}" cannot be read: {error.strerror}.') from None
    except (ValueError, RecursionError):
        content = None
    answers = content.get("answers") if isinstance(content, dict) else None
    if not isinstance(answers, dict) or not all(type(each) in (str, int, float) for each in answers.values()):
        example = '{"format_version": 1, "answers": {"period": "month"}}'
        raise InputError(f'"{path}" is not a file of answers. One looks like this: {example}')
    if content.get("format_version", ANSWERS_VERSION) != ANSWERS_VERSION:
        raise InputError(f'"{path}" was written by a later version of this program. Update the program.')
    return answers
