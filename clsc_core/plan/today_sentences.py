"""Today, and a plan against it, in a planner's words."""

import pandas as pd

from clsc_core.plan.books import CLOSE_ENOUGH, books_of
from clsc_core.plan.breakdowns import roles_of
from clsc_core.plan.distances import distances_of, worse_service
from clsc_core.plan.measures import unit_of
from clsc_core.plan.money import money_of
from clsc_core.plan.result import Result
from clsc_core.plan.service import less_delivered
from clsc_core.plan.today import Today
from clsc_core.tables.format import CUSTOMER
from clsc_core.wording import count, percent, rounded

REROUTING, CHANGING_SITES = "Re-routing", "Changing sites"
MAY_SAVE_MORE = "This plan is not proven best, so more may be saved."
_ONE_OFF = ("site opening", "site closing")
# Today's cost lacks what these leave undone, so a plan does more for its money.
_LESS_DONE = ("shortage", "uncollected returns", "not in the network", "balance of arrivals", "balance of departures")


def flows_sentence(today: Today) -> str:
    """Where Today's flows come from."""
    if today.uses_history:
        return "Its flows are those in history, and only what history does not cover is optimised."
    best = "the best routing" if today.is_proven else "the best routing found"
    return f"With no history to follow, it is {best} through today's sites."


def breaches_title(today: Today) -> str:
    return f"Today departs from the network's rules in {count(len(today.breaches), 'way')}, and is costed all the same"


def has_saving(result: Result) -> bool:
    return bool(result.today and result.today.saving is not None)


def saving_finding(result: Result) -> str:
    """Empty if the plan is not set against Today."""
    today, money = result.today, money_of(result.network)
    if today is None or today.objective is None or today.saving is None or result.objective is None:
        return ""
    scenario = " under the same scenario" if result.network.scenario else ""
    base = f"{money.of(today.objective)}{money.basis}{scenario}"
    if not today.saving:
        return f"This plan saves nothing against Today's {money.noun} of {money.of(today.objective)}{scenario}."
    size = money.difference(result.objective, today.objective)
    if money.earns:
        text = f"This plan earns {size} {'more' if today.saving > 0 else 'less'} than Today's {base}"
    else:
        text = f"This plan saves {size} against Today's {base}"
        text = text if today.saving > 0 else f"This plan costs {size} more than Today's {base}"
    if worse := worse_than_today(result):
        text += f", {'but' if today.saving > 0 else 'and'} {worse}"
    return f"{text}."


def worse_than_today(result: Result) -> str:
    """A clause with how service suffers. Empty if it does not."""
    before, after = (distances_of(flows, result.network) for flows in (result.today_flows, result.flows))
    was, now = (_delivered(flows, result) for flows in (result.today_flows, result.flows))
    less = less_delivered(was, now, unit_of(result)) if len(result.today_sites) else ""
    return ", and ".join(filter(None, [less, worse_service(before, after)]))


def _delivered(flows: pd.DataFrame, result: Result) -> float:
    return float(flows["quantity"][flows["destination"].map(roles_of(result)) == CUSTOMER].sum())


def saving_sentence(result: Result) -> str:
    """The saving, and where it comes from. Empty if the plan is not set against Today."""
    return f"{saving_finding(result)} {saving_parts(result)}".strip()


def saving_parts(result: Result) -> str:
    today, money = result.today, money_of(result.network)
    if today is None or not today.saving or today.from_rerouting is None or today.from_sites is None:
        return ""
    currency, earns = money.currency, money.earns

    def effect(saving: float) -> str:
        if not saving:
            return "changes nothing"
        return f"{('gains' if earns else 'saves') if saving > 0 else 'costs'} {rounded(abs(saving), currency)}"

    if not today.uses_history:
        how = "opening, closing and resizing sites" if today.from_sites else "the routing, since the sites are today's"
        return f"The difference is all from {how}."
    rerouting = f"Re-routing through today's sites {effect(today.from_rerouting)}"
    return f"{rerouting}, and opening, closing and resizing sites {effect(today.from_sites)}."


def saving_cautions(result: Result) -> list[str]:
    """All that must be read with the saving, or in its place."""
    today = result.today
    if today is None or result.as_run:
        return []
    if today.saving is None:
        return list(today.notes)
    cautions = []
    rules = {each.rule for each in today.breaches}
    if rules.intersection([*_LESS_DONE, "demand", "returns"]):
        cautions.append("Today does not move the same goods as this plan, so the two are not like for like.")
    elif rules == {"status"}:
        cautions.append("This plan must open or close some sites because of their status, which may have a cost.")
    elif rules:
        cautions.append("Today breaks rules that this plan must keep, and keeping them may have a cost.")
    elif today.saving < 0:
        cautions.append("Today keeps all the rules, so the solver stopped short of the best plan. Keep Today.")
    if result.status != "optimal":
        cautions.append(MAY_SAVE_MORE)
    if today.uses_history and (books := books_of(result.network)) and abs(off := books.total["off_by"]) > CLOSE_ENOUGH:
        way = "above" if off > 0 else "below"
        cautions.append(
            f"The model's freight is {percent(abs(off))} {way} what was paid, and the saving is in the model's terms. "
            "Scale the rates to the books before you quote it."
        )
    return [*cautions, *today.notes]


def one_off_sentence(result: Result) -> str:
    """Empty if the plan has no such costs, or is not set against Today."""
    paid = result.costs["amount"][result.costs["item"].isin(_ONE_OFF)].sum()
    if not paid or not has_saving(result):
        return ""
    return f"The plan's figure includes {rounded(paid, result.network.currency)} paid once, to open, close and resize."
