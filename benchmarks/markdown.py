"""What the pages of results share."""

import math


def percent(gap: float) -> str:
    return "no plan" if math.isinf(gap) else f"{round(gap, 4) + 0.0:.2%}"


def table(header: str, rows: list[list[str]]) -> str:
    lines = [header.split("|"), ["---"] * len(rows[0]), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
