"""Give an engine a plan to start from."""

import numpy as np

from clsc_core.milp.highs import complete
from clsc_core.milp.matrix import ABSENT
from clsc_core.milp.model import Model
from clsc_core.network.arrays import Floats
from clsc_core.plan.plan import Plan


def start_from(model: Model, plan: Plan, seconds: float) -> Floats | None:
    """The plan as a complete solution of the model. With a partial one, HiGHS reports bounds that are not valid."""
    matrix, x = model.matrix, model.variables
    columns, values = np.append(x.open, x.flow), np.append(plan.open, plan.flow)
    columns, values = columns[columns != ABSENT], values[columns != ABSENT]
    return complete(matrix, columns, values.clip(matrix.lower[columns], matrix.upper[columns]), seconds)
