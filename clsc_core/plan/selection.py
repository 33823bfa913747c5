"""A part of a result: one period, product, mode or direction."""

from dataclasses import asdict, dataclass, replace

import pandas as pd

from clsc_core.plan.result import Result
from clsc_core.plan.tables import COLUMNS


@dataclass(frozen=True)
class Selection:
    period: str | None = None
    product: str | None = None
    mode: str | None = None
    direction: str | None = None

    def of(self, result: Result) -> Result:
        """Each table keeps the rows that match in the columns it has. The headline figures stay whole."""
        chosen = {name: value for name, value in asdict(self).items() if value is not None}

        def narrowed(frame: pd.DataFrame) -> pd.DataFrame:
            for name in chosen.keys() & set(frame):
                frame = frame[frame[name] == chosen[name]]
            return frame

        return replace(result, **{name: narrowed(getattr(result, name)) for name in COLUMNS}) if chosen else result
