"""Give an engine a plan to start from."""

import numpy as np

from clsc_core.milp.engines.highs import complete
from clsc_core.milp.engines.matrix import ABSENT, Matrix
from clsc_core.milp.model import Model
from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.plan.plan import Plan


def start_from(model: Model, plan: Plan, seconds: float) -> Floats | None:
    """The plan as a complete solution of the model. With a partial one, HiGHS reports bounds that are not valid."""
    x = model.variables
    columns = np.concatenate([x.open.ravel(), x.option.ravel(), x.flow])
    return _completed(
        model.matrix, columns, np.concatenate([plan.open.ravel(), plan.option.ravel(), plan.flow]), seconds
    )


def start_with_sites(model: Model, is_open: Flags, seconds: float) -> Floats | None:
    """The best solution that has these sites open, as far as the network lets them be."""
    return _completed(model.matrix, model.variables.open.ravel(), is_open.ravel().astype(float), seconds)


def _completed(matrix: Matrix, columns: Ints, values: Floats, seconds: float) -> Floats | None:
    columns, values = columns[columns != ABSENT], values[columns != ABSENT]
    return complete(matrix, columns, values.clip(matrix.lower[columns], matrix.upper[columns]), seconds)
