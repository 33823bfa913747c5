"""A column of yes and no beside sites may say which of them must be open, and is then no sum of money."""

from clsc_core.reading.files.choices import IGNORE
from clsc_core.reading.recognition.meaning import STATUS_BY, Meaning, Shape
from clsc_core.reading.recognition.questions import Answer, Question, change_at
from clsc_core.reading.reshaping.derived import marks_in
from clsc_core.tables.format import CUSTOMER, STATUSES
from clsc_core.tables.words import words_in

# The beginnings of words in a header. With all sites marked alike, the first kind says nothing.
_ALLOWED = ("activ", "actif", "aktiv", "attiv", "enabl", "includ", "allow", "availab", "eligib", "candidat", "use")
_OPEN_TODAY = ("exist", "current", "bestehend", "bestand")
_FORCED = ("fix", "fest", "fij", "fiss", "must", "forc", "lock", "mandat", "requir", "keep", "pflicht", "gesetzt",
           "oblig", "open", "offen", "ouvert", "abiert", "clos", "geschlossen", "ferm", "cerrad", "exclu", "inactiv",
           "disabl", "status")  # fmt: skip
_ANSWERS = {
    "must be open": "Those marked must be open",
    "must be closed": "Those marked must be closed",
    "may be open": "Only those marked may be open",
    "is open today": "Those marked are open today, and may close",
}


def ask_about_flags(meaning: Meaning, shape: Shape) -> list[Question]:
    if shape.table != "sites" or shape.role == CUSTOMER:
        return []
    guessed = []
    for place, use in enumerate(meaning.uses):
        may_be_flag = use.means == "fixed_cost" and _is_bare(meaning.sheet.headers[place])
        may_be_flag |= use.means == "region" and "state" in words_in(meaning.sheet.headers[place])
        if (use.means == "status" or may_be_flag) and not use.is_chosen:
            guessed.append(place)
    unknown = meaning.unknown_places(with_set_aside=True)
    return [question for place in guessed + unknown if (question := _question(meaning, place))]


def _is_bare(header: str) -> bool:
    """`Fixed` and `Fixed (0/1)` do not speak of money, as `Fixed (€M)` does."""
    return set(words_in(header)) <= {"fixed", "y", "n", "yes", "no", "0", "1", "per", "flag"}


def _question(meaning: Meaning, place: int) -> Question | None:
    header = meaning.sheet.headers[place]
    marks = set(marks_in(meaning, place))
    if marks and marks <= {"yes", "no"} and _may_matter(meaning, words_in(header), marks):
        answers = [Answer(words, [change_at(meaning, place, means)]) for means, words in _ANSWERS.items()]
        text = "It holds only yes and no, or 1 and 0, so it may say which sites are open. What does it mean?"
    elif (
        not meaning.has("status")
        and marks <= {*STATUSES, *STATUS_BY["inclusion"]}
        and marks - {"candidate", "consider"}
    ):
        means = "status" if marks <= set(STATUSES) else "inclusion"
        words = "It is the status" if means == "status" else "Include must be open, Exclude closed, Consider either"
        answers = [Answer(words, [change_at(meaning, place, means)])]
        text = "Its cells look like the sites' status. What does it mean?"
    else:
        return None
    if meaning.uses[place].means == "fixed_cost":
        answers.append(Answer("It is the fixed cost", [change_at(meaning, place, "fixed_cost")]))
    return Question(meaning, header, text, [*answers, Answer("Leave it out", [change_at(meaning, place, IGNORE)])])


def _may_matter(meaning: Meaning, words: list[str], marks: set[str]) -> bool:
    if any(word.startswith(_FORCED) for word in words):
        return "yes" in marks
    if any(word.startswith(_OPEN_TODAY) for word in words):
        return "yes" in marks and (meaning.has("opening_cost") or meaning.has("closing_cost"))
    return "no" in marks and any(word.startswith(_ALLOWED) for word in words)
