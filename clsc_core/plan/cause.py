"""One reason why a network has no plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

NO_PLAN_EXISTS = "It is proven that no plan keeps all the rules."


@dataclass(frozen=True)
class Cause:
    """What stands in the way, how to mend it, and the sites concerned.

    `changes` are rows for the table `scenarios`. Those of all of a result's causes together give a network for which
    a plan has passed the audit. They are empty where no such plan was found in time.
    """

    problem: str
    mend: str
    sites: tuple[str, ...] = ()
    changes: tuple[dict[str, str], ...] = ()

    def __str__(self) -> str:
        return f"{self.problem} {self.mend}"


def cause_from_json(fields: Mapping[str, Any]) -> Cause:
    return Cause(fields["problem"], fields["mend"], tuple(fields["sites"]), tuple(fields["changes"]))
