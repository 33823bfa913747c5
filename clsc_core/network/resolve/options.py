"""Resolve the table `options`."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints, min_by
from clsc_core.network.data.resolved import SiteOptions, Sites
from clsc_core.network.resolve.cover import Cover, Settled
from clsc_core.network.resolve.overrides import notice_overrides
from clsc_core.network.scenarios.application import Scenario
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import Findings, Problem
from clsc_core.wording import listing


def resolve_options(
    frames: Frames, scenario: Scenario, sites: Sites, site_cells: Settled, findings: Findings
) -> SiteOptions:
    """`site_cells` are those of the table `sites`, whose column `option` can rule options out."""
    words = scenario.words
    if frames["options"].empty:
        cells = frames["sites"]["option"]
        findings.notices.add_cells("sites", cells[cells.notna()].head(1), "No site has options, so this is ignored.")
        none = np.zeros(0)
        is_allowed = np.zeros((0, len(words.periods)), bool)
        return SiteOptions((), none.astype(np.int64), none, none, none, none, none.astype(bool), is_allowed)
    cover = Cover("options", frames["options"], scenario, ["site"])
    cover.add_key("option", words.options)
    cells = cover.settle("site", "option")
    notice_overrides(cells, findings)
    site, capacity, is_marked = cells["site"], cells.numbers("capacity"), _marked(cells)
    _check(cells, sites, capacity, is_marked, findings)

    cell, row = cells.entries
    first_listed = min_by(cell, cover.frame.index.to_numpy(float)[row], cells.count)
    by_preference = np.lexsort((first_listed, capacity, ~is_marked, site))
    is_current = np.zeros(cells.count, bool)
    is_current[by_preference[np.unique(site[by_preference], return_index=True)[1]]] = True
    order = np.lexsort((first_listed, site))
    return SiteOptions(
        name=tuple(words.options[each] for each in cells["option"][order]),
        site=site[order],
        capacity=capacity[order],
        **{name: cells.numbers(name)[order] for name in ("fixed_cost", "unit_cost", "opening_cost")},
        is_current=(is_current & sites.open_before[site])[order],
        is_allowed=_allowed(cells, site_cells, findings)[order],
    )


def _marked(cells: Settled) -> Flags:
    """Whether each option is marked as current. A change that marks one takes the mark from the site's others."""
    scenario, names = cells.cover.scenario, ("no", "yes")
    chosen = cells.given_choices("current", names)
    for change in scenario.of("options", "current"):
        meant = scenario.matches(change, cells.keys)
        chosen = scenario.choose(change, chosen, meant, names)
        if change.value == "yes":
            chosen[~meant & np.isin(cells["site"], cells["site"][meant])] = 0
    return chosen == 1


def _forced(cells: Settled, site_cells: Settled) -> Ints:
    """For each cell of `sites`. A change for several sites passes over those that have no options."""
    scenario, words = cells.cover.scenario, cells.cover.words
    site, forced = site_cells["site"], site_cells.given_choices("option", words.options)
    for change in scenario.of("sites", "option"):
        meant = scenario.matches(change, site_cells.keys)
        if change.where.get("site") not in words.sites:
            meant &= np.isin(site, cells["site"])
        if change.value is not None:
            offering = cells["site"][cells["option"] == words.options.index(str(change.value))]
            if len(lacking := np.setdiff1d(site[meant], offering)):
                scenario.refuse(change, _no_such_option(cells, lacking[0]))
                continue
        forced = scenario.choose(change, forced, meant, words.options)
    return forced


def _no_such_option(cells: Settled, site: int) -> str:
    words = cells.cover.words
    own = listing([words.options[option] for option in cells["option"][cells["site"] == site]])
    return f"{words.sites[site]} has no such option. It has {own or 'none'}."


def _check(cells: Settled, sites: Sites, capacity: Floats, is_marked: Flags, findings: Findings) -> None:
    cover, site = cells.cover, cells["site"]

    def names(wrong: Flags) -> str:
        return listing([cover.words.sites[each] for each in np.unique(site[wrong])])

    lacking = np.isnan(capacity)
    message = f"This option has no capacity at {names(lacking)}. Give it one, or correct its name."
    findings.errors.add_cells("options", cover.cells_at("option", cells.winners()[lacking]), message)
    is_sized = ~np.isnan(sites.size_step[site])
    message = f"A site has options or a size_step, not both. Remove one of the two for {names(is_sized)}."
    findings.errors.add_cells("options", cover.cells_at("site", cells.winners()[is_sized]), message)

    marking_row = cells.winners(cover.frame["current"].notna().to_numpy())
    is_doubled = is_marked & (np.bincount(site, is_marked)[site] > 1)
    message = (
        f"More than one option is current at {names(is_doubled)}. A site has one today: keep yes on that one, "
        "and write no on the others."
    )
    findings.errors.add_cells("options", cover.cells_at("current", marking_row[is_doubled]), message)
    # A row for a whole role may well be meant for those of its sites that exist.
    is_idle = is_marked & ~np.isin(marking_row, marking_row[is_marked & sites.open_before[site]])
    message = f"This is ignored, since {names(is_idle)} is not open today. If it is, give it the status existing."
    findings.notices.add_cells("options", cover.cells_at("current", marking_row[is_idle]), message)


def _allowed(cells: Settled, site_cells: Settled, findings: Findings) -> Flags:
    """By option and period."""
    words, site = cells.cover.words, cells["site"]
    forced = _forced(cells, site_cells).reshape(len(words.sites), -1)
    is_allowed = (forced[site] < 0) | (forced[site] == cells["option"][:, None])
    has_one = np.zeros(forced.shape, bool)
    np.logical_or.at(has_one, site, is_allowed)
    row = site_cells.winners(site_cells.cover.frame["option"].notna().to_numpy()).reshape(forced.shape)
    for each in np.unique(np.nonzero((forced >= 0) & ~has_one)[0]):
        period = int(np.argmax((forced[each] >= 0) & ~has_one[each]))
        message = _no_such_option(cells, each)
        number = int(site_cells.cover.frame.index[row[each, period]]) if row[each, period] >= 0 else None
        findings.errors.append(Problem(message, "sites", number, "option", words.options[forced[each, period]]))
    return is_allowed
