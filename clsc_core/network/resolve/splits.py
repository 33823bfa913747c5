"""Resolve the table `splits`."""

from functools import cache

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, group, max_by, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved, Splits
from clsc_core.network.names.products import used
from clsc_core.network.resolve.cover import Cover, Settled
from clsc_core.network.resolve.overrides import notice_overrides
from clsc_core.network.scenarios.application import Scenario
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import Findings, Problem
from clsc_core.wording import listing


def resolve_splits(frames: Frames, scenario: Scenario, takes: Flags, sends: Flags, findings: Findings) -> Splits:
    words = scenario.words
    cover = Cover("splits", frames["splits"], scenario, ["site"])
    cover.add_key("destination", words.places)
    role_takes = np.zeros((len(words.roles), len(words.products)), bool)
    np.logical_or.at(role_takes, words.site_role, takes)
    group_takes = np.array([takes[members].any(axis=0) for members in words.group_sites], bool).reshape(
        -1, takes.shape[1]
    )
    cover.spread_products(np.vstack([takes, role_takes, group_takes]), cover["destination"])
    cover.keep(sends[cover["site"], cover["product"]])

    def explain(product: str) -> str:
        meant = f' Did you mean "{used(product)}"?' if used(product) in words.products else ""
        return f"The row covers nothing: the site sends no such product to be split.{meant}"

    findings.notices.add_cells("splits", cover.cells_at("product", cover.idle_rows()), explain)
    cover.spread_periods()
    cells = cover.settle("site", "product", "period", "destination")
    notice_overrides(cells, findings)
    share = cells.numbers("share")
    least = np.fmax(np.fmax(share, cells.numbers("min_share")), 0.0)
    most = np.fmin(np.fmin(share, cells.numbers("max_share")), 1.0)
    place = cells["destination"]
    role, site_group = place - len(words.sites), place - len(words.sites) - len(words.roles)
    _check_shares(cells, least, most, findings)
    return Splits(
        site=cells["site"],
        product=cells["product"],
        period=cells["period"],
        to_site=np.where(role < 0, place, -1),
        to_role=np.where((role >= 0) & (site_group < 0), role, -1),
        to_group=site_group.clip(-1),
        min_share=least,
        max_share=most,
    )


def _least_totals(cells: Settled, least: Floats) -> Floats:
    """For each split, a part of what leaves its node that all the node's shares together certainly ask for."""
    words, place = cells.cover.words, cells["destination"]
    node, _ = group(cells["site"], cells["product"], cells["period"])
    is_site, is_group = place < len(words.sites), place >= len(words.sites) + len(words.roles)
    role = np.concatenate([words.site_role, np.arange(len(words.roles)), np.zeros(len(words.site_groups), int)])[place]
    # A named site's share is part of its role's share, not on top of it.
    to_role, first = group(node, role)
    of_sites = sum_by(to_role, least * is_site, len(first))
    owed = np.maximum(of_sites, max_by(to_role, least * (~is_site & ~is_group), len(first)))
    total = sum_by(node[first], owed, 0)

    @cache
    def of_disjoint(shares: tuple[tuple[float, int], ...]) -> float:
        taken, added = np.zeros(len(words.sites), bool), 0.0
        for share, destination in shares:
            sites = words.sites_of(words.places[destination])
            if not (taken & sites).any():
                taken, added = taken | sites, added + share
        return added

    for each in np.unique(node[is_group & (least > 0)]):
        own = slice(*np.searchsorted(node, [each, each + 1]))
        largest_first = sorted(zip(least[own].tolist(), place[own].tolist(), strict=True), reverse=True)
        total[each] = max(total[each], of_disjoint(tuple(largest_first)))
    return total[node]


def _check_shares(cells: Settled, least: Floats, most: Floats, findings: Findings) -> None:
    total = _least_totals(cells, least)
    frame, errors_before = cells.cover.frame, len(findings.errors)
    for column in ("share", "min_share"):
        row = cells.winners(frame[column].notna().to_numpy())
        too_much, contradicts = (
            cells.cover.cells_at(column, row[wrong & (row >= 0)]) for wrong in (total > 1 + 1e-9, least > most)
        )
        message = "With the site's other shares of this product, it adds up to more than 1. Lower one."
        findings.errors.add_cells("splits", too_much, message)
        message = "It contradicts another share for the same destination, so none of the product can leave the site."
        findings.notices.add_cells("splits", contradicts, message)
    if (total > 1 + 1e-9).any() and len(findings.errors) == errors_before:
        site = cells.cover.words.sites[cells["site"][total.argmax()]]
        findings.errors.add(f"The shares of what leaves {site} add up to more than 1. Lower one.", "splits")


def notice_shares_without_lane(net: Resolved, findings: Findings) -> None:
    splits = net.splits
    lacking = np.flatnonzero(Nodes(net).lacks_lane) if len(splits) else np.zeros(0, np.int64)
    by_destination: dict[str, dict[str, None]] = {}
    for split in lacking.tolist():
        by_destination.setdefault(net.split_destination(split), {})[net.site_names[splits.site[split]]] = None
    if by_destination:
        destination, *others = by_destination
        sites = by_destination[destination]
        message = (
            f"A share must go here from {listing(list(sites))}, but no lane carries it, so none of that product can "
            "leave. Add the lane, or remove the share."
        )
        if others:
            message += f" The same goes for shares to {listing(others)}."
        findings.notices.append(Problem(message, "splits", column="destination", value=destination))
