"""The decisions that a solver makes."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats


@dataclass(frozen=True, eq=False)
class Plan:
    open: Flags  # site, period; never set for a customer
    flow: Floats  # for each of net.arcs
    operation: Floats  # for each of net.operations
    stock: Floats  # for each of net.stock, at the end of its period
    dropped: Floats  # site, product, period
    owed: Floats  # site, product, period: carried into the next period
    uncollected: Floats  # for each of net.returns
    # For each of net.options, by period: whether its site runs it. The default suits a network with no options.
    option: Flags = field(default_factory=lambda: np.zeros((0, 1), bool))

    def save(self, path: Path) -> None:
        np.savez_compressed(path, **vars(self))

    @classmethod
    def load(cls, path: Path) -> "Plan":
        with path.open("rb") as file, np.load(file) as arrays:
            return cls(**arrays)
