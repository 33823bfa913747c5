"""Each cost of a plan, at the site where it arises."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Ints
from clsc_core.plan.cost_items import COST_ITEMS
from clsc_core.plan.ledger import Ledger


def site_costs(ledger: Ledger) -> list[pd.Series]:
    """Site, role, item, period and amount. A cost with no site leaves the first two empty."""
    net = ledger.net
    # NO_SITE is -1, so it falls on the empty name at the end.
    sites, periods = [*net.site_names, ""], net.period_names
    roles = [*(net.role_names[role] for role in net.sites.role), ""]
    totals = np.zeros((len(sites), len(COST_ITEMS), len(periods)))
    for position, cost_item in enumerate(COST_ITEMS):
        for amounts in cost_item.present_values(ledger):
            site, period = amounts.site_and_period(ledger)
            np.add.at(totals[:, position], (site, period), amounts.values)
    site, item, period = np.nonzero(totals)
    return [
        _named(sites, site),
        _named(roles, site),
        _named([each.name for each in COST_ITEMS], item),
        _named(periods, period),
        pd.Series(totals[site, item, period]),
    ]


def _named(names: Sequence[str], positions: Ints) -> pd.Series:
    return pd.Series([names[position] for position in positions], dtype="str")
