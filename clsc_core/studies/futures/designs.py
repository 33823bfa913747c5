"""A design is what must be decided before the future is known: the open sites, their options and their sizes."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from clsc_core.milp.shortcuts import free_to_open
from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.scenarios.levers import Row
from clsc_core.studies.framework.points import OpenSites, change, keeping, options_run
from clsc_core.wording import listing


@dataclass(frozen=True)
class SiteDesign:
    sites: OpenSites
    sizes: Mapping[str, float] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """Equal designs share their points."""
        sites = {site: sorted([*options_run(periods).items()] or periods) for site, periods in self.sites.items()}
        sizes = {site: f"{size:.9g}" for site, size in self.sizes.items()}
        return hashlib.sha256(json.dumps([sites, sizes], sort_keys=True).encode()).hexdigest()[:8]

    def flags(self, net: Resolved) -> tuple[Flags, Flags]:
        """The open sites and the options that run, by period."""
        is_open, runs = np.zeros(net.sites.must_open.shape, bool), np.zeros(net.options.is_allowed.shape, bool)
        site_of = {name: site for site, name in enumerate(net.site_names)}
        option_of = {
            key: option for option, key in enumerate(zip(net.options.site.tolist(), net.options.name, strict=True))
        }
        for name, periods in self.sites.items():
            is_open[site_of[name], [net.period_names.index(each) for each in periods]] = True
            for period, option in options_run(periods).items():
                runs[option_of[site_of[name], option], net.period_names.index(period)] = True
        return is_open, runs

    def with_sites(self, names: Sequence[str], net: Resolved) -> "SiteDesign":
        """With these open throughout."""
        sites = {**self.sites, **{name: list(net.period_names) for name in names}}
        return replace(self, sites={name: sites[name] for name in net.site_names if name in sites})

    def conflict(self, net: Resolved) -> str:
        """What a future's own rules on sites have against it. Holding the design would override them."""
        is_open, runs = self.flags(net)
        is_wrong = {
            "be closed": (is_open & net.sites.must_close).any(axis=1),
            "be open": (~is_open & net.sites.must_open).any(axis=1),
            "run another option": np.isin(
                np.arange(len(is_open)), net.options.site[(runs & ~net.options.is_allowed).any(axis=1)]
            ),
        }
        names = {rule: [net.site_names[site] for site in np.flatnonzero(flags)] for rule, flags in is_wrong.items()}
        return " ".join(f"In this future {listing(sites)} must {rule}." for rule, sites in names.items() if sites)

    def rows(self, net: Resolved) -> list[Row]:
        """The changes that hold it. A size becomes a capacity and a fixed cost, as it is paid whether used or not."""
        rows, sites = keeping(self.sites, net), net.sites
        for site in np.flatnonzero(sites.base_cost > 0):
            name, size = net.site_names[site], self.sizes.get(net.site_names[site], 0.0)
            if name not in self.sites:
                continue
            first = min(map(net.period_names.index, self.sites[name]))
            cost = size_costs(net, np.where(np.arange(len(sites.role)) == site, size, 0.0)) / net.discount[first]
            rows.append(change("sites", "base_cost", "set", 0, site=name))
            for period, when in enumerate(net.period_names):
                where = {"site": name, **({"period": when} if net.shape[2] > 1 else {})}
                rows.append(change("sites", "capacity", "set", min(size, sites.capacity[site, period]), **where))
                if period == first:
                    rows.append(change("sites", "fixed_cost", "set", sites.fixed_cost[site, period] + cost, **where))
        return rows


def size_costs(net: Resolved, size: Floats) -> float:
    sites = net.sites
    built = (sites.base_cost > 0) & (size > 0)
    return float(sites.base_cost[built] @ (size[built] / sites.base_size[built]) ** sites.scale_exponent[built])


def design_of(net: Resolved, is_open: Flags, runs: Flags, size: Floats) -> SiteDesign:
    sites: dict[str, dict[str, str] | list[str]] = {}
    for site in np.flatnonzero(is_open.any(axis=1)):
        own = np.flatnonzero(net.options.site == site)
        periods = {net.period_names[each]: own[runs[own, each]] for each in np.flatnonzero(is_open[site])}
        named = {when: net.options.name[options[0]] for when, options in periods.items() if len(options)}
        sites[net.site_names[site]] = named or list(periods)
    return SiteDesign(sites, {net.site_names[site]: float(size[site]) for site in np.flatnonzero(size > 0)})


def costless_everywhere(nets: Sequence[Resolved]) -> Flags:
    """Sites that may be open in every future at no cost, and so are no decision."""
    is_free = np.all([free_to_open(net) & ~net.sites.must_close.any(axis=1) for net in nets], axis=0)
    return is_free & ~nets[0].sites.is_customer
