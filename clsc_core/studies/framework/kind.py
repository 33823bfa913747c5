"""What each kind of study provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, Protocol

import pandas as pd
import plotly.graph_objects as go

from clsc_core.charts.style import axis_title
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.network import Network, arrays_of
from clsc_core.plan.money import Money, money_of
from clsc_core.plan.service import unlike_demand
from clsc_core.solvers.common.incumbent import DEFAULT_TIME_LIMIT, Limits
from clsc_core.solvers.common.parameters import checked
from clsc_core.studies.framework.points import LACKS, Point, Record, Records, sites_in_words
from clsc_core.wording import capitalised, count, gap_percent, listing

FIGURES = ("objective", "gap", "bound", "total_cost", "revenue", "co2", "demand_missed", "sites_open")
_MOST_CAUSES = 3


@dataclass(frozen=True)
class Setup:
    networks: Sequence[Network]
    solver: str
    limits: Limits
    parameters: Mapping[str, Any]

    @property
    def network(self) -> Network:
        return self.networks[0]

    @property
    def net(self) -> Resolved:
        return arrays_of(self.network)

    @property
    def money(self) -> Money:
        return money_of(self.network)

    @property
    def sites_noun(self) -> str:
        """What a design consists of."""
        return "sites or options" if len(self.net.options) else "sites"

    def method_of(self, point: Point) -> tuple[str, Mapping[str, Any], Limits]:
        limits = self.limits if point.seed is None else replace(self.limits, seed=point.seed)
        limits = limits if point.gap is None else replace(limits, gap=point.gap)
        options = self.parameters if point.options is None else point.options
        return point.solver or self.solver, options, limits


def money_title(money: Money) -> str:
    return axis_title(capitalised(money.noun), money.currency)


def extra_title(money: Money) -> str:
    return axis_title("Profit lost" if money.earns else f"Extra {money.noun}", money.currency)


@dataclass(frozen=True)
class StudyFindings:
    sentence: str
    table: pd.DataFrame  # results.csv
    figures: dict[str, go.Figure] = field(default_factory=dict)  # by title; the first is the study's chart
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # more, by file name
    remark: str = ""  # how to read it
    warnings: Sequence[str] = ()
    money: Money | None = None  # where it is not that of the network as it is
    percents: Sequence[str] = ()  # further columns that are shown as percentages
    summary: Mapping[str, Any] = field(default_factory=dict)  # further figures for summary.json


class Work(Protocol):
    def run(self, point: Point, limits: Limits, threads: int) -> Record: ...


@dataclass(frozen=True)
class StudyKind(ABC):
    """Its fields are the study's options. All that it says follows from the records, so a study can always go on."""

    TITLE: ClassVar[str]
    QUESTION: ClassVar[str]
    TIME_LIMIT: ClassVar[float] = DEFAULT_TIME_LIMIT
    TAKES_MANY_NETWORKS: ClassVar[bool] = False
    # Whether its further tables say more than the list of its points, and so come first.
    SUMS_UP: ClassVar[bool] = False
    IS_ABOUT_SOLVERS: ClassVar[bool] = False
    SPANS_SCENARIOS: ClassVar[bool] = False
    NEEDS_LANES: ClassVar[bool] = True
    HAS_PLANS: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for option in fields(self):
            if "range" in option.metadata and (value := getattr(self, option.name)) is not None:
                object.__setattr__(self, option.name, checked(option, value))

    def check(self, setup: Setup) -> None:  # noqa: B027
        """Raises InputError if the question cannot be asked of this network."""

    @abstractmethod
    def ready_points(self, setup: Setup, done: Records) -> Iterator[Point]:
        """The points that can be stated given those that are done. The driver asks again once it has solved them."""

    @abstractmethod
    def size(self, setup: Setup, done: Records) -> int:
        """How many points there will be, as far as that is known."""

    @abstractmethod
    def findings(self, setup: Setup, done: Records) -> StudyFindings:
        """Of the points that are done, which may be few."""

    def is_alike(self, one: Network, other: Network) -> bool:
        """For a study that has no plans: whether it would find the same in both networks, though they differ."""
        return False

    def work_for(self, setup: Setup, point: Point, done: Records) -> Work | None:
        """For a point that is no solve of the network. It goes to a worker as a pickle."""
        return None

    def conclude(self, setup: Setup, done: Records) -> None:  # noqa: B027
        """Called when the last point is done."""

    def arguments(self, setup: Setup) -> list[str]:
        """Its options as the command line takes them."""
        words = []
        for option in fields(self):
            value = getattr(self, option.name)
            if value not in (None, [], {}, ()):
                words += [f"--{option.name.replace('_', '-')}", _word(value)]
        return words


def _word(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(_word, value))
    return value if isinstance(value, str) else f"{value:.15g}"


def table_of(records: Iterable[Record], facts: Sequence[str], figures: Sequence[str] = FIGURES) -> pd.DataFrame:
    rows = [
        {"point": each.point.key, **each.point.facts, "status": each.status, **each.figures}
        | {"open_sites": sites_in_words(each.sites), "cause": each.cause}
        for each in records
    ]
    table = pd.DataFrame(rows, columns=["point", *facts, "status", *figures, "open_sites", "seconds", "cause"])
    return table.astype(dict.fromkeys([*figures, "seconds"], float))


def proof_warnings(records: Iterable[Record]) -> list[str]:
    """What a planner must know before trusting a difference between these points."""
    records = list(records)
    unproven = [each for each in records if each.status == "feasible"]
    lacking = [each for each in records if not each.has_plan]
    warnings = [f"{each.point.label}: {LACKS[each.status]}. {each.cause}" for each in lacking[:_MOST_CAUSES]]
    for status, words in LACKS.items():
        if labels := [each.point.label for each in lacking[_MOST_CAUSES:] if each.status == status]:
            warnings.append(f"{listing(labels, _MOST_CAUSES)}: {words}.")
    if unproven:
        gaps = [each.figures["gap"] for each in unproven]
        margin = "an unknown amount" if None in gaps else f"up to {gap_percent(max(gaps))}"
        warnings.append(
            f"For {count(len(unproven), 'point')} a better plan may exist, by {margin}. Smaller differences, and the "
            "choice of sites, are not proven. A longer time limit narrows this."
        )
    return warnings


def none_planned(records: Iterable[Record], noun: str) -> str:
    """That none has a plan is said only where it is proven."""
    statuses = {each.status for each in records}
    return f"No {noun} has a plan." if statuses == {"infeasible"} else f"No plan was found for any {noun}."


def unlike_service(setup: Setup, records: Iterable[Record]) -> str:
    """For the sentence that compares these points. Empty if, network by network, they serve the same demand."""
    planned = [each for each in records if each.has_plan]
    for place, network in enumerate(setup.networks):
        services = [each.service for each in planned if each.point.network == place]
        if sentence := unlike_demand(services, network.unit):
            return sentence
    return ""


def matter_most(names: Sequence[str], is_plural: bool = False) -> str:
    if len(names) > 1:
        return f"{listing(names)} matter most, equally"
    return f"{names[0]} {'matter' if is_plural else 'matters'} most"


def joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def same(one: float, other: float) -> bool:
    return abs(one - other) <= 1e-7 * max(abs(one), abs(other), 1)
