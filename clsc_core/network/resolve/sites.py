"""Resolve the tables `sites` and `roles`."""

import numpy as np

from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Sites
from clsc_core.network.resolve.cover import Cover
from clsc_core.network.scenarios.application import Scenario
from clsc_core.tables.format import CUSTOMER, STATUSES
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import Findings
from clsc_core.tables.row_checks import SIZE_COLUMNS

_PLACE = ("latitude", "longitude", "x", "y")
_RUNNING = ("fixed_cost", "opening_cost", "closing_cost", "capacity", "min_throughput", "unit_cost")


def resolve_sites(frames: Frames, scenario: Scenario, findings: Findings) -> Sites:
    words = scenario.words
    cover = Cover("sites", frames["sites"], scenario, ["site"])
    cover.spread_periods()
    cells = cover.settle("site", "period")
    shape = (len(words.sites), len(words.periods))
    is_customer = words.has_role(CUSTOMER)

    def of_facilities(name: str) -> Floats:
        default = cover.table.by_name[name].default
        given = cover.frame[name].notna().to_numpy() & (cover.frame[name] != default).to_numpy()
        rows = cover.row[is_customer[cover["site"]] & given[cover.row]]
        message = "Customers are never opened and have no throughput, so this is ignored."
        findings.notices.add_cells("sites", cover.cells_at(name, rows).head(1), message)
        values = cells.numbers(name).reshape(shape)
        return np.where(is_customer[:, None], np.nan if default is None else default, values)

    size = {name: of_facilities(name)[:, 0] for name in SIZE_COLUMNS}
    for needed in ("size_step", "base_size"):
        lacking = np.repeat((size["base_cost"] > 0) & np.isnan(size[needed]), shape[1])
        rows = cells.winners(cover.frame["base_cost"].notna().to_numpy())[lacking]
        findings.errors.add_cells("sites", cover.cells_at("base_cost", rows), f"A base_cost needs a {needed} too.")

    names = np.array([*STATUSES, "candidate"])
    status = names[cells.choices("status", STATUSES)].reshape(shape)
    before = names[cells.given_choices("status", STATUSES, cover.frame["period"].isna().to_numpy())]
    for change in scenario.of("sites", "status"):
        # Forcing a site leaves it as it is today, so that opening or closing it is paid for.
        if "period" not in change.where and change.value not in ("open", "closed"):
            before = np.where(scenario.matches(change, cells.keys), str(change.value or "candidate"), before)
    return Sites(
        role=words.site_role,
        is_customer=is_customer,
        open_before=np.isin(before.reshape(shape)[:, 0], ["existing", "open", "closing"]) & ~is_customer,
        must_open=(status == "open") & ~is_customer[:, None],
        must_close=np.isin(status, ["closed", "closing"]) & ~is_customer[:, None],
        single_source=(cells.choices("single_source", ["no", "yes"]) == 1).reshape(shape),
        **size,
        **{name: cells.numbers(name).reshape(shape) for name in _PLACE},
        **{name: of_facilities(name) for name in _RUNNING},
        **_role_limits(frames, scenario, findings),
    )


def _role_limits(frames: Frames, scenario: Scenario, findings: Findings) -> dict[str, Floats]:
    words = scenario.words
    cover = Cover("roles", frames["roles"], scenario, [])
    cover.add_key("role", words.roles)
    cover.spread_periods()
    cells = cover.settle("role", "period")
    least, most = cells.numbers("min_open"), cells.numbers("max_open")
    rows = cells.winners(cover.frame["min_open"].notna().to_numpy())
    available = np.bincount(words.site_role)[cells["role"]]
    for wrong, message in (
        (least > most, "This is more than the role's max_open, so no plan is possible. Lower it."),
        (least > available, "The role has fewer sites than this, so no plan is possible. Lower it, or add sites."),
    ):
        findings.notices.add_cells("roles", cover.cells_at("min_open", rows[wrong]), message)
    shape = (len(words.roles), len(words.periods))
    return {"min_open": cells.dense(least, shape, 0.0), "max_open": cells.dense(most, shape, np.inf)}
