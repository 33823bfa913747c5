"""Each benchmark prints its targets, and says which it missed."""

from collections.abc import Iterable
from dataclasses import dataclass

from benchmarks.markdown import percent, table


@dataclass(frozen=True)
class Target:
    name: str
    found: str
    is_met: bool


def at_most(name: str, found: float, limit: float) -> Target:
    return Target(f"{name}: at most {limit:g}", f"{found:.2f}", found <= limit)


def at_most_percent(name: str, found: float, limit: float) -> Target:
    return Target(f"{name}: at most {100 * limit:g}%", percent(found), found <= limit)


def report_targets(targets: Iterable[Target]) -> bool:
    """Returns whether all are met."""
    targets = list(targets)
    rows = [[target.name, target.found, "yes" if target.is_met else "MISSED"] for target in targets]
    missed = sum(not target.is_met for target in targets)
    print(f"\n{table('target|found|met', rows)}\n\nTargets missed: {missed} of {len(targets)}.")
    return missed == 0
