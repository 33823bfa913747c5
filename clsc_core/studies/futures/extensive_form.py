"""The model of all futures together: each has its own block, and they share the sites, options and sizes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from clsc_core.milp.constraints.draft import Variables
from clsc_core.milp.constraints.sizes import Sizes, most_steps
from clsc_core.milp.engines.blocks import joined_blocks, with_worst_excess
from clsc_core.milp.engines.matrix import ABSENT, Matrix
from clsc_core.milp.model import Formulation
from clsc_core.milp.relaxations.beyond_cap import bound_beyond_cap
from clsc_core.milp.shortcuts import variable_bounds
from clsc_core.milp.variables import read_plan
from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.unit_costs import throughputs
from clsc_core.plan.audit import audit
from clsc_core.plan.plan import Plan
from clsc_core.studies.futures.designs import SiteDesign, costless_everywhere, design_of, size_costs

_ALSO_SHARED = ("size", "size_extra_steps", "open_count")
# These follow from the design, so the futures can share them too wherever all pay for the same changes.
_OF_CHANGES = ("opened", "closed", "opened_count", "closed_count", "option_move", "option_start")


@dataclass(frozen=True, eq=False)
class Aim:
    """The expected objective, or with `references` the worst regret against them."""

    probabilities: Floats
    references: Floats | None = None

    @property
    def level(self) -> float:
        """It is added to a regret, so that a gap is a share of the cost for either aim."""
        return 0.0 if self.references is None else float(self.probabilities @ self.references)

    def value(self, objectives: Floats) -> float:
        if self.references is None:
            return float(self.probabilities @ objectives)
        return self.level + max(float((objectives - self.references).max()), 0.0)


@dataclass(frozen=True, eq=False)
class JointModel:
    matrix: Matrix
    columns: list[Ints]  # of each block
    variables: list[Variables]  # in the block's own numbering

    def of(self, future: int, columns: Ints) -> Ints:
        return np.append(self.columns[future], ABSENT)[columns]


class ExtensiveForm:
    def __init__(self, nets: Sequence[Resolved], aim: Aim, widening: float = 1.0) -> None:
        self.nets, self.aim = nets, aim
        bounds = [variable_bounds(Nodes(net), widening) for net in nets]
        needed = [most_steps(net, upper) for net, upper in zip(nets, bounds, strict=True)]
        steps = {site: max(each.get(site, 0) for each in needed) for site in sorted(set().union(*needed))}
        self._sizes = [Sizes(net, steps) for net in nets]
        self.blocks = [
            Formulation(net, upper=upper, sizes=sizes)
            for net, upper, sizes in zip(nets, bounds, self._sizes, strict=True)
        ]

    @property
    def is_exact(self) -> bool:
        return all(each.is_exact for each in self.blocks)

    def build(self) -> JointModel:
        models = [each.build() for each in self.blocks]
        return self.join([each.matrix for each in models], [each.variables for each in models])

    def shared_columns(self, matrix: Matrix, x: Variables) -> Ints:
        signs = [
            np.sign(
                np.concatenate(
                    [net.sites.opening_cost.ravel(), net.sites.closing_cost.ravel(), net.options.opening_cost]
                )
            )
            for net in self.nets
        ]
        names = _ALSO_SHARED + _OF_CHANGES * bool((np.array(signs) == signs[0]).all() and self._moves_alike())
        return np.concatenate([x.open.ravel(), x.option.ravel(), np.flatnonzero(matrix.columns_of(*names))])

    def _moves_alike(self) -> bool:
        first = self.nets[0]
        return all(
            (net.options.capacity == first.options.capacity).all()
            and (net.options.opening_cost == first.options.opening_cost).all()
            and (net.options.is_current == first.options.is_current).all()
            and (net.sites.open_before == first.sites.open_before).all()
            for net in self.nets
        )

    def join(self, matrices: Sequence[Matrix], variables: Sequence[Variables]) -> JointModel:
        shared = [self.shared_columns(matrix, x) for matrix, x in zip(matrices, variables, strict=True)]
        whole = joined_blocks(matrices, shared, self.aim.probabilities)
        # A block holds a site open that costs nothing in its future, but it may cost something in another.
        held = np.any([net.sites.must_open for net in self.nets], axis=0) | costless_everywhere(self.nets)[:, None]
        exists = variables[0].open != ABSENT
        whole.matrix.lower[: exists.sum()] = held[exists]
        matrix = whole.matrix
        if (references := self.aim.references) is not None:
            most = max(each.cost.clip(0) @ each.upper + each.offset for each in matrices) - references.min()
            matrix = replace(with_worst_excess(whole, matrices, references, max(most, 0.0)), offset=self.aim.level)
        return JointModel(matrix, whole.columns, list(variables))

    def plans(self, model: JointModel, solution: Floats) -> list[Plan]:
        return [
            read_plan(net, x, solution[columns])
            for net, x, columns in zip(self.nets, model.variables, model.columns, strict=True)
        ]

    def judge(self, plans: Sequence[Plan]) -> tuple[SiteDesign, float]:
        """Their design, and its value by the audit's costs with each size at the largest that any future needs."""
        reports = [audit(net, plan) for net, plan in zip(self.nets, plans, strict=True)]
        size = np.max([np.nan_to_num(each.ledger.sizes()) for each in reports], axis=0)
        objectives = [
            each.costing.objective - each.costing.items["site size"] + size_costs(net, size)
            for net, each in zip(self.nets, reports, strict=True)
        ]
        is_open = np.any([each.open for each in plans], axis=0)
        return design_of(self.nets[0], is_open, plans[0].option, size), self.aim.value(np.array(objectives))

    def refine(self, plans: Sequence[Plan]) -> bool:
        """Make the curved costs exact at these plans. Returns whether anything changed."""
        peak = np.max([throughputs(net, plan.operation) for net, plan in zip(self.nets, plans, strict=True)], axis=0)
        changed = [block.refine(plan) for block, plan in zip(self.blocks, plans, strict=True)]
        return any([*changed, *(each.refine_at(peak) for each in self._sizes)])

    def bound_beyond_cap(self, own_bounds: Floats, seconds: float) -> float:
        """No design is better whose plan in some future is left out of its block. `own_bounds` hold for each future."""
        least, aim = np.inf, self.aim
        for future, block in enumerate(self.blocks):
            if (beyond := bound_beyond_cap(block, seconds)) < np.inf:
                objectives = np.where(np.arange(len(own_bounds)) == future, np.maximum(beyond, own_bounds), own_bounds)
                least = min(least, aim.value(objectives) if np.isfinite(objectives).all() else -np.inf)
        return least
