"""The view of how far goods travel, for one plan or for two."""

from collections.abc import Mapping

import pandas as pd

from clsc_core.charts import bars
from clsc_core.plan.comparison import Contender
from clsc_core.plan.distances import MEAN_LABELS, Distances, distances_of, whole_percent, within_label
from clsc_core.plan.result import Result
from clsc_core.plan.today import THIS_PLAN, TODAY
from clsc_core.reports.section import Section, Shown, Style
from clsc_core.wording import percent

SERVICE = "Service"
# By the label of each plan, and then for its deliveries and its returns.
Plans = Mapping[str, Mapping[str, Distances]]


def with_today(result: Result) -> Plans:
    today = {TODAY: distances_of(result.today_flows, result.network)} if len(result.today_flows) else {}
    return today | {TODAY if result.as_run else THIS_PLAN: distances_of(result.flows, result.network)}


def in_the_same_bands(before: Contender, after: Contender) -> Plans:
    like = before.result.network
    return {each.label: distances_of(each.result.flows, each.result.network, like) for each in (before, after)}


def shares_by_band(plans: Plans, goods: str) -> pd.DataFrame:
    """A column for each plan that has such goods."""
    return pd.DataFrame({label: each[goods].by_band for label, each in plans.items() if goods in each})


def service_section(plans: Plans) -> Section:
    sentences = [
        " ".join([*[f"{label}:"] * (len(plans) > 1), *(each.sentence for each in own.values())])
        for label, own in plans.items()
        if own
    ]
    figures = {}
    for goods in MEAN_LABELS:
        shares, title = shares_by_band(plans, goods), f"Share of {goods}"
        if shares.shape[1] == 2:
            figure = bars.paired_rows(shares, title, whole_percent)
        elif shares.shape[1] == 1:
            figure = bars.ranked_bars(shares.iloc[:, 0], title, whole_percent)
        else:
            continue
        figures[f"{goods.capitalize()} by distance"] = figure.update_xaxes(tickformat=".0%")
    if not figures:
        return Section(SERVICE, "No flow to or from a customer has a distance here.")
    remark = "It is the distance of the lane to the customer, or from it. Each flow counts by its quantity."
    return Section(SERVICE, "\n".join(sentences), figures, {"Service by distance": service_table(plans)}, remark)


def service_table(plans: Plans) -> Shown:
    columns: dict[str, dict[str, str]] = {}
    for label, own in plans.items():
        cells = columns[f"Run: {label}" if label == "Figure" else label] = {}
        for goods, each in own.items():
            cells[MEAN_LABELS[goods]] = f"{each.mean:,.1f} km"
            cells |= {within_label(goods, km): percent(share) for km, share in each.within.items()}
    frame = pd.concat({label: pd.Series(cells, dtype="str") for label, cells in columns.items()}, axis=1, sort=False)
    frame = frame.fillna("").rename_axis("Figure").reset_index()
    return Shown(frame, dict.fromkeys(frame, Style.TEXT))
