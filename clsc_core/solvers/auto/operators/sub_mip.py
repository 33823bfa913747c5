"""Large neighbourhood search proper: free a part of the incumbent, and solve that part as a sub-MIP."""

from collections.abc import Callable

import numpy as np

from clsc_core.solvers.auto.neighbourhoods.kinds import Neighbourhood
from clsc_core.solvers.auto.neighbourhoods.subproblem import solve_sub_mip
from clsc_core.solvers.auto.shared.tuning import Tuning
from clsc_core.solvers.common.incumbent import LARGEST_SEED, Incumbent


class SubMipOperator:
    """Its neighbourhood grows after a sub-MIP that was solved in time, and shrinks after one that was not."""

    def __init__(
        self,
        incumbent: Incumbent,
        neighbourhood: Neighbourhood,
        tuning: Tuning,
        rng: np.random.Generator,
        is_over: Callable[[], bool],
    ) -> None:
        self.name = f"sub-MIP: {neighbourhood.name}"
        self._incumbent = incumbent
        self._neighbourhood = neighbourhood
        self._tuning = tuning
        self._rng = rng
        self._is_over = is_over
        self._size = tuning.first_neighbourhood_size

    def is_ready(self) -> bool:
        return self._neighbourhood.is_ready(self._incumbent.plan)

    def measure(self) -> float:
        return self._incumbent.objective

    def step(self, seconds: float) -> None:
        incumbent, tuning = self._incumbent, self._tuning
        plan = incumbent.plan
        seed = int(self._rng.integers(LARGEST_SEED))
        subproblem = self._neighbourhood.draw(plan, self._size)
        is_solved = solve_sub_mip(
            incumbent,
            subproblem,
            start_plan=plan,
            seconds=seconds,
            gap=min(tuning.sub_mip_gap, incumbent.limits.gap),
            seed=seed,
            is_over=self._is_over,
            is_brief=True,
        )
        factor = tuning.neighbourhood_growth if is_solved else tuning.neighbourhood_shrinkage
        site_count = incumbent.net.shape[0]
        self._size = float(np.clip(self._size * factor, tuning.least_neighbourhood_size, site_count))
