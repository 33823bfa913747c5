"""Sites that may be open only together with another, through any chain of `needs`."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Ints


def with_needed(needs: Ints, is_open: Flags) -> Flags:
    """By site and period: these sites, and all that they need."""
    is_open = is_open.copy()
    while True:
        site, period = np.nonzero(is_open & (needs >= 0))
        if is_open[needs[site, period], period].all():
            return is_open
        is_open[needs[site, period], period] = True


def with_dependents(needs: Ints, is_closed: Flags) -> Flags:
    """By site and period: these sites, and all that need them."""
    period = np.arange(needs.shape[1])
    while (follows := (needs >= 0) & is_closed[needs, period] & ~is_closed).any():
        is_closed = is_closed | follows
    return is_closed
