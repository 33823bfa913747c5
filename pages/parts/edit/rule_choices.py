"""What the forms for rules may offer: the names on the lanes that a network really has."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from clsc_core import InputError, Network, Problem
from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.resolved import Operation, Resolved
from clsc_core.network.network import arrays_of, network_as_typed
from clsc_core.tables import editing
from clsc_core.tables.cells import name_key
from clsc_core.tables.name_lists import product_groups, site_groups

Rule = dict[str, str | float]
# Flags by the name that stands for them in a cell.
Named = dict[str, Flags]
_FIGURES = {"kg": "weight", "t": "weight", "m3": "volume", "pallets": "units_per_pallet"}


@dataclass(frozen=True)
class RuleChoices:
    """Arguments called `arcs` flag the arcs that a rule may be about."""

    network: Network

    @property
    def net(self) -> Resolved:
        return arrays_of(self.network)

    @cached_property
    def _tables(self) -> editing.Tables:
        return self.network.tables

    def with_role(self, *roles: str) -> Flags:
        return np.isin(np.array(self.net.role_names), roles)[self.net.sites.role]

    def doing(self, operation: Operation) -> Flags:
        operations = self.net.operations
        return np.isin(np.arange(len(self.net.site_names)), operations.site[operations.kind == operation])

    def arcs(self, origins: Flags | None = None, destinations: Flags | None = None) -> Flags:
        kept = np.ones(len(self.net.arcs), bool)
        for sites, ends in ((origins, self.net.arcs.origin), (destinations, self.net.arcs.destination)):
            if sites is not None:
                kept &= sites[ends]
        return kept

    def places(self, end: str, arcs: Flags) -> Named:
        """The roles, groups and sites at that end. A group that has other roles too comes as `ROLE in GROUP`."""
        net = self.net
        sites = np.arange(len(net.site_names))
        is_met = np.isin(sites, getattr(net.arcs, end)[arcs])
        roles = {net.role_names[each]: net.sites.role == each for each in np.unique(net.sites.role[is_met])}
        named = dict(roles)
        for group, names in site_groups(self._tables).items():
            members = pd.Index(net.site_names).isin(names)
            parts = {role: members & own for role, own in roles.items() if (members & own & is_met).any()}
            if parts and sum(each.sum() for each in parts.values()) == members.sum():
                named[group] = members
            if len(parts) > 1 or group not in named:
                named |= {f"{role} in {group}": own for role, own in parts.items()}
        return named | {net.site_names[each]: sites == each for each in sites[is_met]}

    def products(self, arcs: Flags) -> Named:
        net, returns = self.net, self.net.returns
        products = np.arange(len(net.product_names))
        is_met = np.isin(products, net.arcs.product[arcs])
        groups = {}
        for group, names in product_groups(self._tables).items():
            groups[group] = members = pd.Index(net.product_names).isin(names)
            groups[f"used {group}"] = np.isin(products, returns.returned_as[members[returns.product]])
        named = {name: members for name, members in groups.items() if (members & is_met).any()}
        return named | {net.product_names[each]: products == each for each in products[is_met]}

    def modes(self, arcs: Flags) -> Named:
        modes, names = np.arange(len(self.net.mode_names)), self.net.mode_names
        return {names[each]: modes == each for each in np.unique(self.net.arcs.mode[arcs]) if names[each]}

    def lacks(self, rule: Rule) -> str:
        """What the network must be given before the rule can mean anything. Empty if nothing."""
        figure = _FIGURES.get(str(rule.get("measure")))
        if figure and not self._has("products", figure):
            words = figure.replace("_", " ")
            return f"No product has its {words} yet. Give it in the table products, or count in units."
        if "within_days" in rule and not (self._has("lanes", "transit_days") or self._has("modes", "km_per_day")):
            return "No lane has a transit time yet. Give the lanes theirs, or give their mode a speed in modes."
        return ""

    def _has(self, table: str, column: str) -> bool:
        return column in self._tables.get(table, ())

    def free_name(self, wanted: str) -> str:
        """Scenarios and studies find a rule by its name, so each gets one of its own."""
        taken = set(
            editing.in_full("limits", self._tables.get("limits", pd.DataFrame()))["name"].dropna().map(name_key)
        )
        names = (wanted, *(f"{wanted} {number}" for number in range(2, len(taken) + 2)))
        return next(name for name in names if name_key(name) not in taken)


def with_rule(limits: pd.DataFrame, rule: Rule) -> pd.DataFrame:
    return editing.with_cells("limits", limits, {}, [rule])


def try_rule(tables: editing.Tables, network: Network, rule: Rule) -> tuple[list[Problem], list[Problem]]:
    """The errors and the notices that the rule would bring to `network`, whose tables these are."""
    try:
        tried = network_as_typed({**tables, "limits": with_rule(tables.get("limits", pd.DataFrame()), rule)})
    except InputError as error:
        return list(error.problems), []
    return [], [each for each in tried.notices if each not in network.notices]
