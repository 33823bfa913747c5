"""What a result knows of Today: the network as it is run now."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from clsc_core.network.scenarios.changes import BASELINE

TODAY, THIS_PLAN = "Today", "This plan"


def run_name(scenario: str | None, as_run: bool) -> str:
    if as_run:
        return f"{TODAY}, under {scenario}" if scenario else TODAY
    return scenario or BASELINE


@dataclass(frozen=True)
class Breach:
    """A rule that Today breaks. `rule` is the audit's name for it."""

    rule: str
    sentence: str
    sites: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.sentence


@dataclass(frozen=True)
class Today:
    """Money is in terms of the objective, so a saving is also a rise in profit. What is not known is None.

    `rerouted` is the best routing through today's sites. `saving` is the result's against Today, and it is
    `from_rerouting` and `from_sites` together. `notes` say why something is unknown, and how far it can be trusted.
    """

    objective: float | None = None
    is_proven: bool = False
    uses_history: bool = False
    costs: Mapping[str, float] = field(default_factory=dict)  # by item
    revenue: float | None = None
    breaches: tuple[Breach, ...] = ()
    rerouted: float | None = None
    rerouted_is_proven: bool = False
    saving: float | None = None
    from_rerouting: float | None = None
    from_sites: float | None = None
    notes: tuple[str, ...] = ()
    co2: float | None = None


def today_from_json(fields: Mapping[str, Any] | None) -> Today | None:
    if fields is None:
        return None
    breaches = tuple(Breach(each["rule"], each["sentence"], tuple(each["sites"])) for each in fields["breaches"])
    return Today(**{**fields, "breaches": breaches, "notes": tuple(fields["notes"])})
