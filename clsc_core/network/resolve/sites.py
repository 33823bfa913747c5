"""Resolve the tables `sites` and `roles`, and the groups."""

from collections.abc import Callable

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.resolved import Groups, Sites
from clsc_core.network.resolve.cover import Cover, Settled
from clsc_core.network.resolve.overrides import notice_overrides
from clsc_core.network.scenarios.application import Scenario
from clsc_core.tables.format import CUSTOMER, MEASURES, STATUSES
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import Findings, suggestion
from clsc_core.tables.row_checks import SIZE_COLUMNS

_PLACE = ("latitude", "longitude", "x", "y")
_RUNNING = ("fixed_cost", "opening_cost", "closing_cost", "capacity", "min_throughput", "unit_cost")


def settle_sites(frames: Frames, scenario: Scenario, findings: Findings) -> Settled:
    cover = Cover("sites", frames["sites"], scenario, ["site"])
    cover.spread_periods()
    cells = cover.settle("site", "period")
    notice_overrides(cells, findings)
    return cells


def resolve_sites(frames: Frames, cells: Settled, findings: Findings) -> tuple[Sites, Groups]:
    cover, scenario, words = cells.cover, cells.cover.scenario, cells.cover.words
    shape = (len(words.sites), len(words.periods))
    is_customer = words.has_role(CUSTOMER)

    # A group may hold customers beside the sites that its row is meant for.
    only_customers = np.bincount(cover.row, ~is_customer[cover["site"]], len(cover.frame)) == 0
    only_customers &= ~cover.idle_rows()

    def notice_at_customers(name: str) -> None:
        given = cover.frame[name].notna().to_numpy() & only_customers
        if given.any():
            given &= (cover.frame[name] != cover.table.by_name[name].default).to_numpy()
            message = "Customers are never opened and have no throughput, so this is ignored."
            findings.notices.add_cells("sites", cover.cells_at(name, given).head(1), message)

    def of_facilities(name: str) -> Floats:
        notice_at_customers(name)
        default = cover.table.by_name[name].default
        values = cells.numbers(name).reshape(shape)
        return np.where(is_customer[:, None], np.nan if default is None else default, values)

    size = {name: of_facilities(name)[:, 0] for name in SIZE_COLUMNS}
    for needed in cover.table.by_name["base_cost"].needs:
        lacking = np.repeat((size["base_cost"] > 0) & np.isnan(size[needed]), shape[1])
        _refuse(cells, "base_cost", lacking, f"A base_cost needs a {needed} too.", findings)
    inventory_cost, inventory_base = of_facilities("inventory_cost"), of_facilities("inventory_base")
    message = "An inventory_cost needs an inventory_base too: the throughput at which it is this much."
    _refuse(cells, "inventory_cost", ((inventory_cost > 0) & np.isnan(inventory_base)).ravel(), message, findings)
    for name in ("measure", "needs"):
        notice_at_customers(name)

    names = np.array([*STATUSES, "candidate"])
    status = names[cells.choices("status", STATUSES)].reshape(shape)
    before = names[cells.given_choices("status", STATUSES, cover.frame["period"].isna().to_numpy())]
    for change in scenario.of("sites", "status"):
        # Forcing a site leaves it as it is today, so that opening or closing it is paid for.
        if "period" not in change.where and change.value not in ("open", "closed"):
            before = np.where(scenario.matches(change, cells.keys), str(change.value or "candidate"), before)
    min_open, max_open = _counts(frames, scenario, findings)
    roles = len(words.roles)
    groups = Groups(
        site_names=words.site_groups,
        sites=words.group_sites,
        min_open=min_open[roles:],
        max_open=max_open[roles:],
        product_names=words.product_groups,
        products=words.group_products,
    )
    sites = Sites(
        role=words.site_role,
        measure=cells.choices("measure", MEASURES).reshape(shape)[:, 0].clip(0) * ~is_customer,
        is_customer=is_customer,
        open_before=np.isin(before.reshape(shape)[:, 0], ["existing", "open", "closing"]) & ~is_customer,
        must_open=(status == "open") & ~is_customer[:, None],
        must_close=np.isin(status, ["closed", "closing"]) & ~is_customer[:, None],
        single_source=cells.is_yes("single_source").reshape(shape),
        single_outlet=cells.is_yes("single_outlet").reshape(shape),
        needs=_needs(cells, findings).reshape(shape),
        inventory_cost=inventory_cost,
        inventory_base=np.nan_to_num(inventory_base, nan=1.0),
        inventory_exponent=of_facilities("inventory_exponent"),
        **size,
        **{name: cells.numbers(name).reshape(shape) for name in _PLACE},
        **{name: of_facilities(name) for name in _RUNNING},
        min_open=min_open[:roles],
        max_open=max_open[:roles],
    )
    return sites, groups


def _refuse(cells: Settled, name: str, wrong: Flags, message: str | Callable[[str], str], findings: Findings) -> None:
    if wrong.any():
        rows = cells.winners(cells.cover.frame[name].notna().to_numpy())[wrong]
        findings.errors.add_cells("sites", cells.cover.cells_at(name, rows), message)


def _needs(cells: Settled, findings: Findings) -> Ints:
    words = cells.cover.words
    is_customer = words.has_role(CUSTOMER)
    needed = np.where(is_customer[cells["site"]], -1, cells.choices("needs", words.places))
    is_no_site = needed >= len(words.sites)
    _refuse(
        cells, "needs", is_no_site, "A site can need only one other. Name that site, not a role or a group.", findings
    )
    needed[is_no_site] = -1

    def explain(customer: str) -> str:
        near = suggestion(customer, np.array(words.sites)[~is_customer])
        return f"This is a customer, and customers are never opened. Name the site that must be open. {near}"

    _refuse(cells, "needs", (needed >= 0) & is_customer[needed], explain, findings)
    # A row for a whole role may name one of its own sites.
    return np.where(needed == cells["site"], -1, needed)


def _counts(frames: Frames, scenario: Scenario, findings: Findings) -> tuple[Floats, Floats]:
    """The least and the most open sites, by role and then by group, and by period."""
    words = scenario.words
    cover = Cover("roles", frames["roles"], scenario, [])
    cover.add_key("role", words.roles + words.site_groups)
    cover.spread_periods()
    cells = cover.settle("role", "period")
    least, most = cells.numbers("min_open"), cells.numbers("max_open")
    rows = cells.winners(cover.frame["min_open"].notna().to_numpy())
    in_groups = (words.group_sites & ~words.has_role(CUSTOMER)).sum(axis=1)
    available = np.append(np.bincount(words.site_role), in_groups)[cells["role"]]
    for wrong, message in (
        (least > most, "This is more than the role's max_open, so no plan is possible. Lower it."),
        (least > available, "The role has fewer sites than this, so no plan is possible. Lower it, or add sites."),
    ):
        findings.notices.add_cells("roles", cover.cells_at("min_open", rows[wrong]), message)
    shape = (len(words.roles) + len(words.site_groups), len(words.periods))
    return cells.dense(least, shape, 0.0), cells.dense(most, shape, np.inf)
