"""Read files as a planner does who follows the advice of each question."""

import re

from clsc_core import InputError
from clsc_core.reading.files.choices import read_mapping
from tests.helpers import read


def advice(printed, answer):
    """The mapping that is printed under an answer. `answer` may end with the number to fill in, after a colon."""
    words, _, number = answer.partition(": ")
    lines = printed.splitlines()
    found = [lines[place + 1] for place, line in enumerate(lines) if line.startswith("  ") and words in line[:300]]
    found = [line for line in found if line.lstrip().startswith("{")]
    assert found, printed
    return re.sub(r"N\d(?=[,}])", number, found[0])


def answered(given, *answers):
    """Each answer must be asked for, and then nothing more."""
    mapping = ()
    for answer in answers:
        try:
            read(given, mapping=mapping)
        except InputError as error:
            mapping = read_mapping("answer.json", advice(str(error), answer).encode())
        else:
            raise AssertionError(f"Nothing was asked that has the answer {answer}.")
    return read(given, mapping=mapping)
