"""What a study is asked to do, in a form that can be saved."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

from clsc_core.network.network import Network
from clsc_core.plan.result import Result
from clsc_core.solvers.common.incumbent import DEFAULT_GAP, Limits
from clsc_core.solvers.registry import choose_method, spelled_out
from clsc_core.studies.framework.axes import STEPS, numbers
from clsc_core.studies.framework.kind import Setup, StudyKind
from clsc_core.studies.framework.points import open_sites
from clsc_core.studies.kinds.frontier import Frontier
from clsc_core.studies.kinds.futures import Futures
from clsc_core.studies.kinds.greenfield import Greenfield
from clsc_core.studies.kinds.loop import Loop
from clsc_core.studies.kinds.robustness import Robustness
from clsc_core.studies.kinds.solvers import Solvers
from clsc_core.studies.kinds.stress import Stress
from clsc_core.studies.kinds.sweep import Sweep
from clsc_core.studies.kinds.tornado import Tornado
from clsc_core.studies.kinds.tuning import TaguchiTuning
from clsc_core.tables.problems import InputError, suggestion

FORMAT_VERSION = 1
KINDS: dict[str, type[StudyKind]] = {
    "greenfield": Greenfield,
    "futures": Futures,
    "sweep": Sweep,
    "tornado": Tornado,
    "frontier": Frontier,
    "stress": Stress,
    "robustness": Robustness,
    "loop": Loop,
    "solvers": Solvers,
    "tune": TaguchiTuning,
}


@dataclass(frozen=True)
class StudyRequest:
    name: str
    kind: StudyKind
    solver: str
    limits: Limits
    parameters: Mapping[str, Any]

    def setup(self, networks: Sequence[Network]) -> Setup:
        return Setup(networks, self.solver, self.limits, self.parameters)

    def check(self, networks: Sequence[Network]) -> None:
        if not networks or not all(isinstance(each, Network) for each in networks):
            raise InputError("Give the study a Network, such as read_network(path) returns.")
        if len(networks) > 1 and not self.kind.TAKES_MANY_NETWORKS:
            raise InputError(f"The study {self.name} takes one network.")
        if not isinstance(self.kind, Solvers):
            choose_method(self.solver, self.parameters)
        self.kind.check(self.setup(networks))

    def as_json(self) -> str:
        return json.dumps({"format_version": FORMAT_VERSION, **asdict(self)}, default=_plain)


def _plain(value: Any) -> Any:
    if not hasattr(value, "item"):
        raise InputError(f"A study's options are numbers, text and lists of them, not {type(value).__name__}.")
    return value.item()


def request_from_json(text: str) -> StudyRequest:
    saved = json.loads(text)
    if saved["format_version"] > FORMAT_VERSION:
        raise InputError("This study was saved by a newer version of the program. Upgrade the program to open it.")
    kind = KINDS[saved["name"]](**saved["kind"])
    return StudyRequest(saved["name"], kind, saved["solver"], Limits(**saved["limits"]), saved["parameters"])


def study_request(
    name: str,
    options: Mapping[str, Any],
    solver: str = "auto",
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
) -> StudyRequest:
    """An option that is None has its default."""
    if name not in KINDS:
        raise InputError(f'There is no study "{name}". Choose one of: {", ".join(KINDS)}.')
    given = {option: value for option, value in options.items() if value is not None}
    if name == "sweep":
        # Options that are given directly describe one more input.
        inputs = list(given.pop("inputs", ()))
        if given:
            inputs.append(given)
        given = {"inputs": [_with_numbers(each) for each in inputs]}
    if "plans" in given:
        given["plans"] = {str(label): _sites(label, plan) for label, plan in given["plans"].items()}
    if isinstance(given.get("scenarios"), str):
        given["scenarios"] = [given["scenarios"]]
    known = [each.name for each in fields(KINDS[name])]
    if unknown := [option for option in given if option not in known]:
        raise InputError(f'The study {name} has no option "{unknown[0]}". {suggestion(unknown[0], known)}')
    limits = Limits(KINDS[name].TIME_LIMIT if time_limit is None else time_limit, gap, seed)
    request = StudyRequest(name, KINDS[name](**given), solver, limits, spelled_out(solver, parameters or {}))
    # As it will be read back, so that a study that goes on is the same study.
    return request_from_json(request.as_json())


def _with_numbers(swept: Mapping[str, Any]) -> dict[str, Any]:
    return {key: numbers(key, value) if key in STEPS else value for key, value in swept.items() if value is not None}


def _sites(label: str, plan: Any) -> Any:
    if isinstance(plan, Result) and not plan.has_plan:
        raise InputError(f"{label} has no plan, and so no sites to keep.")
    return open_sites(plan.sites) if isinstance(plan, Result) else plan
