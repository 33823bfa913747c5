"""Write a network's MILP for other programs."""

import os
from pathlib import Path

from clsc_core.milp.engines.pulp_engines import write_model
from clsc_core.milp.model import Formulation
from clsc_core.network.network import Network, arrays_of


def export_model(network: Network, path: str | os.PathLike[str]) -> bool:
    """Write an `.lp` or `.mps` file. Returns False if curved costs make its optimum only a lower bound."""
    formulation = Formulation(arrays_of(network))
    write_model(formulation.build().matrix, Path(path))
    return formulation.is_exact
