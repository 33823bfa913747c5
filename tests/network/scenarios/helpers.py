"""Networks with a scenario in force, and the comparison of their arrays."""

import dataclasses

import numpy as np
import pandas as pd

from clsc_core import Network
from clsc_core.network.network import arrays_of

HEADER = "table,column,action,value,site,destination,product,period"


def varied(base, *changes):
    """Each change is a line under HEADER, or a row's cells."""
    rows = [
        dict(zip(HEADER.split(","), each.split(","), strict=False)) if isinstance(each, str) else each
        for each in changes
    ]
    return Network(base.tables | {"scenarios": pd.DataFrame(rows).assign(scenario="S")}).with_scenario("S")


def numbers(resolved):
    for value in vars(resolved).values():
        if dataclasses.is_dataclass(value):
            yield from numbers(value)
        elif isinstance(value, np.ndarray | float):
            yield np.asarray(value, float)


def assert_same(one, other):
    for mine, theirs in zip(numbers(arrays_of(one)), numbers(arrays_of(other)), strict=True):
        np.testing.assert_allclose(mine, theirs, rtol=1e-12)


def row(text, **where):
    """A change's table, column, action and value, with any filters."""
    return dict(zip(HEADER.split(","), text.split(","), strict=False)) | where
