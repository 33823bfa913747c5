"""Rows of `limits` that limit nothing. A solver's process needs this, and not the words, which need pandas."""

from dataclasses import replace
from typing import Any

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.resolved import FlowLimits

# Each column, with the value at which it limits nothing.
NO_LIMIT = {"min": 0.0, "max": np.inf, "min_share": 0.0, "max_share": np.inf}


def without_limits(limits: FlowLimits, which: Flags | bool) -> FlowLimits:
    lifted: Any = {name: np.where(which, none, getattr(limits, name)) for name, none in NO_LIMIT.items()}
    return replace(limits, **lifted)
