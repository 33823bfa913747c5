"""Where no header says which numbers are the demand, the planner is asked."""

from collections.abc import Mapping, Sequence

import pandas as pd

from clsc_core.reading.recognition.meaning import Meaning, Shape
from clsc_core.reading.recognition.questions import Answer, Question, choosing
from clsc_core.reading.recognition.unused import holds_figures
from clsc_core.reading.rows.totals import is_total
from clsc_core.tables.format import CUSTOMER
from clsc_core.tables.period_labels import looks_like_period
from clsc_core.wording import listing

_MOST_OFFERED = 6


def ask_about_quantities(meanings: Sequence[Meaning], kept: Mapping[str, pd.DataFrame]) -> list[Question]:
    asked = [each for each in meanings if each.holds_demand]
    has_returns = any(each.shape == Shape("returns") and each.has("quantity") for each in meanings)
    if not asked and "demand" not in kept and not has_returns and "quantity" not in kept.get("returns", ()):
        asked = [each for each in meanings if each.shape == Shape("sites", CUSTOMER)]
    return [question for meaning in asked if (question := _question(meaning))]


def _question(meaning: Meaning) -> Question | None:
    headers = meaning.sheet.headers
    places = [place for place in meaning.unknown_places() if headers[place] and holds_figures(meaning, place)]
    names = [place for place in places if not is_total(headers[place])]
    if meaning.has_quantities:
        # Beside P1 and P2, a column Demand may be their sum.
        quantity = meaning.position_of("quantity")
        names = [place for place in names if looks_like_period(headers[place])]
        is_guessed = quantity is not None and not meaning.uses[quantity].is_chosen and headers[quantity] != "quantity"
        if quantity is None or not is_guessed or len(names) < 2 or meaning.has("period"):
            return None
        places = [quantity, *names]
    if not places:
        return None

    def answer(text: str, taken: list[int], means: str) -> Answer:
        return Answer(text, choosing(meaning, places, taken, means))

    answers = [answer(f'"{headers[each]}" is the quantity', [each], "quantity") for each in places[:_MOST_OFFERED]]
    together = listing([f'"{headers[place]}"' for place in names], _MOST_OFFERED)
    for key in ("product", "period"):
        if len(names) > 1 and not meaning.has(key):
            answers.append(answer(f"{together} are {key}s, with their quantities below", names, f"{key} across"))
    return Question(meaning, None, "The headers do not show which numbers are the demand. Which are?", answers)
