"""Design closed-loop supply chains. The names here are the public API; all else may change."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from clsc_core.charts.convergence import convergence_figure
    from clsc_core.charts.network_graph import network_figure
    from clsc_core.importing.imported import Imported, import_history
    from clsc_core.network.network import Network, read_network
    from clsc_core.plan.cause import Cause
    from clsc_core.plan.progress import Progress
    from clsc_core.plan.result import Result
    from clsc_core.plan.scaling import scale_to_books
    from clsc_core.runs.export import export_model
    from clsc_core.runs.run import solve
    from clsc_core.samples import load_sample
    from clsc_core.studies.execution.driver import StudyProgress
    from clsc_core.studies.study import Study, read_study, run_study
    from clsc_core.tables.problems import InputError, Problem

__all__ = [
    "Cause",
    "Imported",
    "InputError",
    "Network",
    "Problem",
    "Progress",
    "Result",
    "Study",
    "StudyProgress",
    "convergence_figure",
    "export_model",
    "import_history",
    "load_sample",
    "network_figure",
    "read_network",
    "read_study",
    "run_study",
    "scale_to_books",
    "solve",
]

# Imported on first use, so that `clsc --help` and a solver's process start quickly.
_MODULES = {
    "Cause": "plan.cause",
    "Imported": "importing.imported",
    "InputError": "tables.problems",
    "Network": "network.network",
    "Problem": "tables.problems",
    "Progress": "plan.progress",
    "Result": "plan.result",
    "Study": "studies.study",
    "StudyProgress": "studies.execution.driver",
    "convergence_figure": "charts.convergence",
    "export_model": "runs.export",
    "import_history": "importing.imported",
    "load_sample": "samples",
    "network_figure": "charts.network_graph",
    "read_network": "network.network",
    "read_study": "studies.study",
    "run_study": "studies.study",
    "scale_to_books": "plan.scaling",
    "solve": "runs.run",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
