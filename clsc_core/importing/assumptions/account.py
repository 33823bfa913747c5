"""What an import assumed, what the files lack and what it must ask, each with the answers that change it."""

import math
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from clsc_core.tables.cells import name_key
from clsc_core.tables.problems import Doubt, InputError, cell_text
from clsc_core.tables.schema import LARGEST_NUMBER

QUESTION, MISSING, ASSUMPTION = "question", "missing", "assumption"
_MOST_CHOICES = 12
Answers = Mapping[str, str | float]


@dataclass(frozen=True)
class Blank:
    """One thing that the planner may say. Without choices it is a number."""

    key: str
    label: str
    value: str | float | None
    choices: tuple[str, ...] = ()
    is_answered: bool = False
    lowest: float = 0

    @property
    def text(self) -> str:
        return self.value if isinstance(self.value, str) else ""

    @property
    def option(self) -> str:
        """As it is given on the command line, followed by the other choices."""
        shown = cell_text(self.value) or next(iter(self.choices), "NUMBER")
        others = [each for each in self.choices if each != shown]
        more = f"  (or {' | '.join(others[:_MOST_CHOICES])}{' ...' * (len(others) > _MOST_CHOICES)})" if others else ""
        # Double quotes serve in every shell, unless the text has signs that a shell would act on.
        text = f"{self.key}={shown}"
        quoted = shlex.quote(text) if set(text) & set('"$`\\!') else f'"{text}"'
        return f"--set {quoted}{more}"

    @property
    def number(self) -> float:
        """nan if there is none."""
        return self.value if isinstance(self.value, float) else math.nan


@dataclass(frozen=True)
class Statement:
    kind: str
    topic: str
    text: str
    blanks: tuple[Blank, ...] = ()

    @property
    def is_answered(self) -> bool:
        return any(blank.is_answered for blank in self.blanks)

    def __str__(self) -> str:
        return f"{self.topic}: {self.text}"


class OpenQuestions(InputError):
    def __init__(self, questions: Sequence[Statement]) -> None:
        super().__init__([Doubt(f"{each.text} {how_to_answer(each)}") for each in questions])


def how_to_answer(statement: Statement) -> str:
    return "\n".join(["To answer, add an option:", *(f"    {each.option}" for each in statement.blanks[:12])])


@dataclass
class Account:
    answers: Answers
    statements: list[Statement] = field(default_factory=list)
    # Every blank that was looked up, so that an answer to none of them can be pointed out.
    blanks: dict[str, Blank] = field(default_factory=dict)

    def choice(self, key: str, label: str, choices: Sequence[str], default: str | None) -> Blank:
        given = self.answers.get(key)
        typed = None if given is None else name_key(given if isinstance(given, str) else f"{given:g}")
        chosen = next((each for each in choices if name_key(each) == typed), None)
        blank = Blank(key, label, chosen or default, tuple(choices), chosen is not None)
        return self._checked(blank, given, "one of the choices")

    def number(self, key: str, label: str, default: float | None = None, lowest: float = 0) -> Blank:
        given = self.answers.get(key)
        try:
            value = math.nan if given is None else float(given)
        except ValueError:
            value = math.nan
        fits = lowest <= value < LARGEST_NUMBER
        usual = None if default is None or math.isnan(default) else float(default)
        blank = Blank(key, label, value if fits else usual, (), fits, lowest)
        return self._checked(blank, given, "a number" if lowest == -math.inf else f"a number of {lowest:g} or more")

    def _checked(self, blank: Blank, given: str | float | None, wanted: str) -> Blank:
        if given is not None and not blank.is_answered and blank.key not in self.blanks:
            self.ask(blank.label, f'The answer "{given}" to "{blank.key}" is not {wanted}.', blank)
        self.blanks[blank.key] = blank
        return blank

    def assume(self, topic: str, text: str, *blanks: Blank) -> None:
        self._add(Statement(ASSUMPTION, topic, text, blanks))

    def lack(self, topic: str, text: str, *blanks: Blank) -> None:
        """The network solves without it."""
        self._add(Statement(MISSING, topic, text, blanks))

    def ask(self, topic: str, text: str, *blanks: Blank) -> None:
        self._add(Statement(QUESTION, topic, text, blanks))

    def settle(self, topic: str, question: str, answered: str, blank: Blank) -> None:
        """A question until its blank has a value, and an assumption from then on."""
        self._add(Statement(*((QUESTION, topic, question) if blank.value is None else (ASSUMPTION, topic, answered)),
                            (blank,)))  # fmt: skip

    def _add(self, statement: Statement) -> None:
        if statement not in self.statements:
            self.statements.append(statement)

    def of_kind(self, kind: str) -> list[Statement]:
        return [each for each in self.statements if each.kind == kind]

    def open_topics(self) -> list[str]:
        return list(dict.fromkeys(each.topic for each in self.of_kind(MISSING) if not each.is_answered))

    def stop_for_questions(self) -> None:
        if questions := self.of_kind(QUESTION):
            raise OpenQuestions(questions)
