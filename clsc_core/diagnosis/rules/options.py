"""A site's options. With no costs it runs its largest, unless the column `option` of `sites` forces another."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.rules.rule import ElasticRule, Slack, Witness
from clsc_core.milp.constraints.draft import Draft
from clsc_core.network.data.arrays import Flags, Ints
from clsc_core.network.data.resolved import Resolved


def largest_options(net: Resolved) -> Ints:
    """By site, or -1. Of equally large ones, it is the one that is most often allowed."""
    options, largest = net.options, np.full(net.shape[0], -1)
    best_first = np.lexsort((-options.is_allowed.sum(axis=1), -options.capacity))
    site, first = np.unique(options.site[best_first], return_index=True)
    largest[site] = best_first[first]
    return largest


def is_largest(net: Resolved) -> Flags:
    return largest_options(net)[net.options.site] == np.arange(len(net.options))


def forced_smaller(net: Resolved) -> Flags:
    """By option and period: whether its site must run it, and not the largest."""
    options = net.options
    return options.is_allowed & ~options.is_allowed[largest_options(net)[options.site]]


def roomiest(net: Resolved) -> Flags:
    """By option and period: whether it is the largest that its site may run."""
    return forced_smaller(net) | (is_largest(net)[:, None] & net.options.is_allowed)


class ForcedOption(ElasticRule):
    def exists(self) -> bool:
        return bool(forced_smaller(self.net).any())

    def lifted(self, net: Resolved) -> Resolved:
        is_allowed = net.options.is_allowed | is_largest(self.net)[:, None]
        return replace(net, options=replace(net.options, is_allowed=is_allowed))

    def add_slack(self, draft: Draft) -> Slack:
        return [(draft.x.option[~self.net.options.is_allowed], 1.0)]

    def findings(self, witness: Witness) -> Iterator[Finding]:
        net, options, ledger = self.net, self.net.options, witness.ledger
        used, unit = ledger.throughput[options.site], ledger.site_unit[options.site]
        is_over = forced_smaller(net) & witness.exceeds(used, options.capacity[:, None], unit)
        if not is_over.any():
            return
        forced = np.flatnonzero(is_over.any(axis=1))
        facts = [
            f"{net.site_names[options.site[each]]} must run the option {options.name[each]}"
            f"{phrases.in_periods(net, np.flatnonzero(is_over[each]))}, whose capacity of "
            f"{phrases.measured(options.capacity[each], net.sites.measure[options.site[each]])} is too small"
            for each in forced
        ]
        option, period = np.nonzero(is_over)
        site = options.site[option]
        entries = [({"site": net.site_names[each]}, when, None) for each, when in zip(site, period, strict=True)]
        mend = f"Let {phrases.sites_named(net, site)} run a larger option{phrases.in_periods(net, period)}."
        changes = self.changes("sites", "option", "set", entries)
        held = [f"the option {options.name[each]} at {net.site_names[options.site[each]]}" for each in forced]
        yield finding(net, Topic("option"), f"{phrases.some_of(facts)}.", mend, site, changes, held)
