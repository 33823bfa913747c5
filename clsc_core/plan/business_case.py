"""What a plan is worth against Today over time: its net present value, and when it has paid back."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.network.network import Network, arrays_of, period_years_of
from clsc_core.plan.cost_labels import ONE_OFF_ITEMS
from clsc_core.plan.headlines import Headline
from clsc_core.plan.result import Result
from clsc_core.wording import percent, rounded, signed

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class BusinessCase:
    """By period, as paid: what the plan `invests` once beyond Today, and what it `saves` in running the network."""

    network: Network
    invests: pd.Series
    saves: pd.Series
    net_present_value: float

    @property
    def by_period(self) -> pd.DataFrame:
        net = self.saves - self.invests
        return pd.DataFrame(
            {"Running saving": self.saves, "One-off costs": 0.0 - self.invests, "Total so far": net.cumsum()}
        )

    @property
    def payback(self) -> float | None:
        """In periods from the start, after which the total stays out of the red. None if it ends there.

        One-off costs fall at the start of their period, and savings come evenly through it.
        """
        saves = self.saves.to_numpy()
        at_end = np.cumsum(saves - self.invests.to_numpy())
        at_start, nothing = at_end - saves, _ROUNDING * np.abs(saves).sum()
        if at_end[-1] < -nothing:
            return None
        red = np.flatnonzero((at_start < -nothing) | (at_end < -nothing))
        if not len(red):
            return 0.0
        last = red[-1]
        return float(last + (1 if at_end[last] < -nothing else -at_start[last] / saves[last]))

    def _time(self, periods: float) -> str:
        years = period_years_of(self.network)
        length, noun = (periods, "period") if years is None else (periods * years, "year")
        if years is not None and length < 0.96:
            length, noun = max(round(12 * length), 1), "month"
        text = f"{max(length, 0.1):,.1f}".removesuffix(".0")
        return f"{text} {noun}{'' if text == '1' else 's'}"

    @property
    def horizon(self) -> str:
        return self._time(len(self.saves))

    def _payback_headline(self) -> Headline:
        payback, last = self.payback, self.saves.iloc[-1]
        if payback == 0:
            return Headline("Payback", "at once", "At no time is the plan behind Today.")
        if payback is not None:
            return Headline("Payback", self._time(payback), f"The plan has paid back after {self._time(payback)}.")
        meaning, detail = f"The plan does not pay back within the {self.horizon} planned.", ""
        if last > 0:
            later = self._time(len(self.saves) + (self.invests.sum() - self.saves.sum()) / last)
            meaning += f" If the last period's saving goes on, it does after {later}."
            detail = f"{later}, if the saving goes on"
        return Headline("Payback", f"not within {self.horizon}", meaning, detail)

    def headlines(self) -> list[Headline]:
        network, value = self.network, self.net_present_value
        how = f"at {percent(network.discount_rate)} a year" if arrays_of(network).is_discounted else "not discounted"
        worth = rounded(value, network.currency) if value >= 0 else signed(value, network.currency)
        found = [
            Headline(
                "Net present value",
                worth,
                f"Its net present value is {worth} over {self.horizon}, {how}.",
                f"{self.horizon}, {how}",
            ),
            self._payback_headline(),
        ]
        if (invested := self.invests.sum()) > 0:
            paid = rounded(invested, network.currency)
            found.append(
                Headline("One-off costs", paid, f"Opening, closing and resizing sites takes {paid}, paid once.")
            )
        return found

    @property
    def sentence(self) -> str:
        return " ".join(each.meaning for each in self.headlines())


def business_case(result: Result) -> BusinessCase | None:
    """None unless the plan is set against Today, by a release that kept Today's cash flow."""
    if result.today is None or result.today.saving is None or result.today_sites.empty:
        return None
    periods = list(arrays_of(result.network).period_names)

    def paid(flow: pd.DataFrame, is_one_off: bool) -> pd.Series:
        rows = flow[flow["item"].isin(ONE_OFF_ITEMS) == is_one_off]
        return rows.groupby("period")["amount"].sum().reindex(periods, fill_value=0.0).astype(float)

    def more_than_today(is_one_off: bool) -> pd.Series:
        plan, today = paid(result.cash_flow, is_one_off), paid(result.today_cash_flow, is_one_off)
        return (plan - today).mask((plan - today).abs() <= _ROUNDING * today.abs(), 0.0)

    return BusinessCase(result.network, more_than_today(True), 0.0 - more_than_today(False), result.today.saving)
