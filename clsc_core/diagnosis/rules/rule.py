"""What the elastic model asks of a rule."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from clsc_core.diagnosis.findings.finding import Finding
from clsc_core.milp.constraints.draft import Draft
from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.ledger import Ledger

# Columns whose weighted sum says how far a rule is broken.
Slack = list[tuple[Ints, Floats | float]]
# The filters of a scenario's change, its period, and its value.
Entry = tuple[Mapping[str, str], int | np.integer, float | str | None]


@dataclass(frozen=True, eq=False)
class Witness:
    """A plan that keeps the balances, set against the network with all its rules."""

    ledger: Ledger
    is_least: bool = True

    def exceeds(self, value: Floats | float, limit: Floats | float, unit: Floats | float = 1.0) -> np.ndarray:
        """`unit` is the most that one unit of goods counts, where the values are in another measure."""
        # Finer than the audit: what a solver refuses must be seen.
        return np.greater(value, limit + 1e-6 * unit + 1e-8 * np.abs(value))


class ElasticRule:
    # Whether lifting the rule only takes away reasons to move goods. The variable bounds must then still know it.
    shapes_bounds = False
    # That of its findings' topics, for a rule that gets its obstacles named.
    subject = ""

    def __init__(self, net: Resolved) -> None:
        self.net = net

    def exists(self) -> bool:
        raise NotImplementedError

    def lifted(self, net: Resolved) -> Resolved:
        """`net` without this rule."""
        return net

    def add_slack(self, draft: Draft) -> Slack:
        """Put the rule into a model that lacks it, with room to break it. `draft.net` has the rule lifted."""
        raise NotImplementedError

    def findings(self, witness: Witness) -> Iterator[Finding]:
        """Where the witness breaks the rule, with the changes that would allow it."""
        raise NotImplementedError

    def changes(self, table: str, column: str, action: str, entries: Iterable[Entry]) -> list[dict[str, str]]:
        """Rows of `scenarios`. What is alike in all periods takes one row."""
        by_place: dict[tuple, dict[int, float | str | None]] = {}
        for where, period, value in entries:
            by_place.setdefault(tuple(where.items()), {})[int(period)] = value
        rows = []
        for place, values in by_place.items():
            is_uniform = len(values) == self.net.shape[2] and len(set(values.values())) == 1
            for period, value in list(values.items())[: 1 if is_uniform else None]:
                text = value if value is None or isinstance(value, str) else f"{value:.12g}"
                cells = {"table": table, "column": column, "action": action, "value": text, **dict(place)}
                cells["period"] = None if is_uniform else self.net.period_names[period]
                rows.append({name: cell for name, cell in cells.items() if cell})
        return rows
