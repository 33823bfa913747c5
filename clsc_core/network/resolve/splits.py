"""Resolve the table `splits`."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints, group, max_by, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved, Splits
from clsc_core.network.names.vocabulary import used
from clsc_core.network.resolve.cover import Cover, Settled
from clsc_core.network.scenarios.application import Scenario
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import Findings, Problem
from clsc_core.wording import listing


def resolve_splits(frames: Frames, scenario: Scenario, takes: Flags, sends: Flags, findings: Findings) -> Splits:
    words = scenario.words
    cover = Cover("splits", frames["splits"], scenario, ["site"])
    cover.add_key("destination", words.sites + words.roles)
    role_takes = np.zeros((len(words.roles), len(words.products)), bool)
    np.logical_or.at(role_takes, words.site_role, takes)
    cover.spread_products(np.vstack([takes, role_takes]), cover["destination"])
    cover.keep(sends[cover["site"], cover["product"]])

    def explain(product: str) -> str:
        meant = f' Did you mean "{used(product)}"?' if used(product) in words.products else ""
        return f"The row covers nothing: the site sends no such product to be split.{meant}"

    findings.notices.add_cells("splits", cover.cells_at("product", cover.idle_rows()), explain)
    cover.spread_periods()
    cells = cover.settle("site", "product", "period", "destination")
    share = cells.numbers("share")
    least = np.fmax(np.fmax(share, cells.numbers("min_share")), 0.0)
    most = np.fmin(np.fmin(share, cells.numbers("max_share")), 1.0)
    place = cells["destination"]
    is_role = place >= len(words.sites)
    role = np.append(words.site_role, np.arange(len(words.roles)))[place]
    _check_shares(cells, least, most, role, is_role, findings)
    return Splits(
        site=cells["site"],
        product=cells["product"],
        period=cells["period"],
        to_site=np.where(is_role, -1, place),
        to_role=np.where(is_role, role, -1),
        min_share=least,
        max_share=most,
    )


def _check_shares(cells: Settled, least: Floats, most: Floats, role: Ints, is_role: Flags, findings: Findings) -> None:
    node, _ = group(cells["site"], cells["product"], cells["period"])
    # A named site's share is part of its role's share, not on top of it.
    to_role, first = group(node, role)
    owed = np.maximum(sum_by(to_role, least * ~is_role, len(first)), max_by(to_role, least * is_role, len(first)))
    total = sum_by(node[first], owed, 0)[node]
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
    for site, to_site, role in zip(
        *(keys[lacking] for keys in (splits.site, splits.to_site, splits.to_role)), strict=True
    ):
        destination = net.site_names[to_site] if to_site >= 0 else net.role_names[role]
        by_destination.setdefault(destination, {})[net.site_names[site]] = None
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
