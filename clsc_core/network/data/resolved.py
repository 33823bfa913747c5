"""A network with every rule of the format applied: what solvers and the audit work on.

Sites, products, periods and modes are positions in the tuples of names. Comments give each array's
axes. An absent limit is `inf`; a cost that forbids something by being empty is `nan`.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints


class Operation(IntEnum):
    SUPPLY = 0
    MAKE = 1
    HANDLE = 2
    RECOVER = 3
    DISPOSE = 4


class _ReadOnly:
    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


@dataclass(frozen=True, eq=False)
class Sites(_ReadOnly):
    role: Ints  # site
    is_customer: Flags
    open_before: Flags
    size_step: Floats
    base_size: Floats
    base_cost: Floats  # 0 where size costs nothing
    scale_exponent: Floats
    latitude: Floats  # site, period
    longitude: Floats
    x: Floats
    y: Floats
    must_open: Flags
    must_close: Flags
    fixed_cost: Floats
    opening_cost: Floats
    closing_cost: Floats
    capacity: Floats
    min_throughput: Floats
    unit_cost: Floats
    single_source: Flags
    min_open: Floats  # role, period
    max_open: Floats


@dataclass(frozen=True, eq=False)
class Demand(_ReadOnly):
    listed: Flags  # site, product, period
    quantity: Floats  # as planned, where it is uncertain
    price: Floats
    shortage_cost: Floats
    backorder_cost: Floats
    shortfall_cost: float


@dataclass(frozen=True, eq=False)
class Cells(_ReadOnly):
    """A list of things that each exist at one site, for one product, in one period."""

    site: Ints
    product: Ints
    period: Ints

    def __len__(self) -> int:
        return len(self.site)


@dataclass(frozen=True, eq=False)
class Returns(Cells):
    returned_as: Ints
    rate: Floats
    lag: Ints
    quantity: Floats
    uncollected_cost: Floats


@dataclass(frozen=True, eq=False)
class Pools(_ReadOnly):
    """Limits on the weighted total of some arcs, operations or stocks: one product's, or all products' together."""

    member: Ints  # membership
    pool: Ints
    coefficient: Floats  # what a unit of the member counts toward the total; above 0
    first: Ints  # pool: one of its members, which tells its place and period
    is_shared: Flags  # by all products
    capacity: Floats
    minimum: Floats
    charge: Floats

    def __len__(self) -> int:
        return len(self.first)


@dataclass(frozen=True, eq=False)
class Terms(_ReadOnly):
    """For each unit of an operation, a quantity (above 0) of a product."""

    operation: Ints
    product: Ints
    quantity: Floats


@dataclass(frozen=True, eq=False)
class Operations(Cells):
    kind: Ints
    by_default: Flags
    unit_cost: Floats
    co2: Floats
    inputs: Terms
    outputs: Terms
    pools: Pools


@dataclass(frozen=True, eq=False)
class Discounts(_ReadOnly):
    """Price levels, sorted by operation and quantity."""

    operation: Ints
    from_quantity: Floats
    unit_cost: Floats


@dataclass(frozen=True, eq=False)
class Stock(Cells):
    after_operation: Flags
    holding_cost: Floats
    initial: Floats  # 0 beyond the first period
    pools: Pools


@dataclass(frozen=True, eq=False)
class Splits(Cells):
    to_site: Ints  # -1 where the destination is a role
    to_role: Ints  # -1 where it is a site
    min_share: Floats
    max_share: Floats


@dataclass(frozen=True, eq=False)
class Arcs(_ReadOnly):
    """An arc is one lane, for one product, in one period."""

    origin: Ints
    destination: Ints
    mode: Ints
    product: Ints
    period: Ints  # in which the goods leave
    arrival: Ints  # the period in which they arrive
    distance: Floats  # nan where it is unknown and not needed
    too_far_by: Floats  # past max_distance; all 0, unless such lanes were kept to explain a lack of plans
    unit_cost: Floats  # before the mode's economies of quantity
    co2: Floats
    pools: Pools

    def __len__(self) -> int:
        return len(self.origin)


@dataclass(frozen=True, eq=False)
class Modes(_ReadOnly):
    vehicle_capacity: Floats
    load_base: Floats
    load_slope: Floats


@dataclass(frozen=True, eq=False)
class Resolved(_ReadOnly):
    site_names: tuple[str, ...]
    role_names: tuple[str, ...]
    product_names: tuple[str, ...]
    period_names: tuple[str, ...]
    mode_names: tuple[str, ...]
    is_returned: Flags  # product
    sites: Sites
    demand: Demand
    returns: Returns
    operations: Operations
    discounts: Discounts
    stock: Stock
    splits: Splits
    arcs: Arcs
    modes: Modes
    co2_price: float
    co2_cap: float

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.site_names), len(self.product_names), len(self.period_names)
