"""What a study of futures says: the shared design, what hedging is worth, and the table of regrets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clsc_core.charts.studies import regret_grid
from clsc_core.network.network import Network, arrays_of
from clsc_core.plan.cause import NO_PLAN_EXISTS
from clsc_core.plan.money import Money
from clsc_core.plan.options_run import span_in_words
from clsc_core.plan.service import Service, unlike_demand
from clsc_core.studies.framework.kind import Setup, StudyFindings, joined, proof_warnings, same
from clsc_core.studies.framework.points import FAILED, LACKS, Record, options_run, sites_in_words
from clsc_core.studies.futures.designs import SiteDesign, costless_everywhere
from clsc_core.studies.futures.regrets import Regrets, own_key
from clsc_core.wording import amount, count, gap_percent, listing, percent, rounded

SHARED, FOR_THE_MEAN = "For all futures", "For the mean future"
CANNOT_SERVE = "cannot serve this future"
_FIGURES = ("objective", "regret", "gap", "total_cost", "revenue", "co2", "demand_missed", "mean_distance")


@dataclass(frozen=True, eq=False)
class FuturesFindings:
    setup: Setup
    networks: Mapping[str, Network]
    regrets: Regrets
    mean: Record | None
    joint: Sequence[Record]
    money: Money

    @property
    def names(self) -> list[str]:
        return list(self.networks)

    @cached_property
    def shared(self) -> SiteDesign | None:
        return next(iter(self.regrets.ranked()), None)

    @cached_property
    def _compared(self) -> dict[str, SiteDesign]:
        own = {f"Best for {self.names[future]}": each for future, each in self.regrets.own.items()}
        named = {SHARED: self.shared, FOR_THE_MEAN: self.regrets.mean, **own}
        return {name: each for name, each in named.items() if each}

    @cached_property
    def _proof(self) -> tuple[float | None, float | None]:
        return self.regrets.proof(self.shared, self.joint) if self.shared else (None, None)

    @cached_property
    def _own_records(self) -> list[Record]:
        return [self.regrets.done[key] for each in self.regrets.futures if (key := own_key(each)) in self.regrets.done]

    @property
    def _status(self) -> str:
        if self.shared:
            return "optimal" if self._proof[1] is not None and self._proof[1] <= self.setup.limits.gap else "feasible"
        return (
            "infeasible"
            if any(each.status == "infeasible" for each in (*self._own_records, *self.joint))
            else "no_plan"
        )

    def findings(self) -> StudyFindings:
        table, shared, regrets = self._table(), self.shared, self.regrets
        summary: dict[str, Any] = {
            "aim": "worst regret" if regrets.by_regret else "expected objective",
            "status": self._status,
            "expected_objective": regrets.expected(shared) if shared else None,
            "worst_regret": float(regrets.regrets(shared).max()) if shared else None,
            "bound": self._proof[0],
            "gap": self._proof[1],
            "value_of_hedging": self._hedging_value(),
            "open_sites": list(shared.sites) if shared else None,
        }
        figures = {"Regret in each future": self._grid(table)} if len(self._compared) else {}
        tables = {"designs": self._designs(), "sites": self._sites()} if figures else {}
        remark = (
            "A design is its open sites, with their options and sizes. Its flows are chosen anew in each future. "
            "Regret is how much worse it does there than the best design known for that future."
        )
        sentence = joined(self._lead(), self._hedging(), self._robust_sites(), self._unlike_service())
        return StudyFindings(
            sentence, table, figures, tables, remark, self._warnings(), self.money, ["probability"], summary
        )

    def _table(self) -> pd.DataFrame:
        rows = []
        for name, design in self._compared.items():
            for future, regret in enumerate(self.regrets.regrets(design)):
                if record := self.regrets.record(design, future):
                    rows.append(
                        self._row(name, future, record) | {"regret": regret, "open_sites": sites_in_words(design.sites)}
                    )
        rows += [
            self._row(each.point.label, self.names.index(each.point.facts["future"]), each)
            for each in self._own_records
            if not each.has_plan
        ]
        columns = ["point", "design", "future", "probability", "status", *_FIGURES, "open_sites", "cause"]
        return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_FIGURES, float))

    def _row(self, design: str, future: int, record: Record) -> dict[str, Any]:
        cause = record.cause
        if record.status == "infeasible" and record.point.key != own_key(future):
            cause = f"This design {CANNOT_SERVE}. {'' if cause.startswith(NO_PLAN_EXISTS) else cause}".strip()
        place = {"point": record.point.key, "design": design, "future": self.names[future]}
        return {
            **record.figures,
            **place,
            "probability": self.regrets.probabilities[future],
            "status": record.status,
            "cause": cause,
        }

    def _grid(self, table: pd.DataFrame) -> Any:
        lacks = table["status"].map(LACKS | {"infeasible": CANNOT_SERVE})
        cells = table.assign(y=self.money.sign * table["objective"], lack=lacks)[table["design"].isin(self._compared)]
        futures = {
            name: f"{name} ({percent(each)})" for name, each in zip(self.names, self.regrets.probabilities, strict=True)
        }
        return regret_grid(cells, list(self._compared), futures, self.money.noun, self.money.currency)

    def _unserved(self, design: SiteDesign) -> list[str]:
        records = (self.regrets.record(design, each) for each in self.regrets.futures)
        return [name for name, each in zip(self.names, records, strict=True) if each and each.status == "infeasible"]

    def _designs(self) -> pd.DataFrame:
        rows = [
            (
                name,
                self.regrets.expected(each),
                self.regrets.regrets(each).max(),
                "; ".join(self._unserved(each)),
                len(each.sites),
                sites_in_words(each.sites),
            )
            for name, each in self._compared.items()
        ]
        return pd.DataFrame(
            rows, columns=["design", "expected_objective", "worst_regret", "cannot_serve", "sites_open", "open_sites"]
        )

    def _sites(self) -> pd.DataFrame:
        net, rows = self.setup.net, []
        for place in np.flatnonzero(~net.sites.is_customer):
            site, role = net.site_names[place], net.role_names[net.sites.role[place]]
            best_in = [self.names[future] for future, each in self.regrets.own.items() if site in each.sites]
            designs = [self._in_words(each, site) for each in (self.shared, self.regrets.mean)]
            rows.append((site, role, *designs, "; ".join(best_in), len(best_in)))
        columns = ["site", "role", "for_all_futures", "for_the_mean_future", "right_in", "futures"]
        return pd.DataFrame(rows, columns=columns).sort_values(
            "futures", ascending=False, kind="stable", ignore_index=True
        )

    def _in_words(self, design: SiteDesign | None, site: str) -> str:
        if design is None or site not in design.sites:
            return "not open" if design else ""
        periods, options = list(design.sites[site]), options_run(design.sites[site])
        words = [", then ".join(dict.fromkeys(options.values())) or "open"]
        if len(periods) < self.setup.net.shape[2]:
            places = [self.setup.net.period_names.index(each) for each in periods]
            words.append(f"in {span_in_words(periods) if np.ptp(places) < len(places) else listing(periods, 12)}")
        return " ".join([*words, *([f"at size {amount(design.sizes[site])}"] if site in design.sizes else [])])

    def _lead(self) -> str:
        shared, regrets, money = self.shared, self.regrets, self.money
        if shared is None:
            if lacking := [each for each in self._own_records if each.status == "infeasible"]:
                futures = listing([each.point.facts["future"] for each in lacking])
                return f"No design can serve every future, since no plan at all is possible in {futures}."
            if self._status == "infeasible":
                return "Each future has a plan, but it is proven that no one design serves them all."
            return "No design was found that serves every future, but one may exist. Allow more time."
        expected, worst = money.of(regrets.expected(shared)), rounded(regrets.regrets(shared).max(), money.currency)
        best = "The best design" if self._status == "optimal" else "The best design found"
        figures = f"an expected {money.noun} of {expected}", f"a worst regret of {worst}"
        sites = [site for site in shared.sites if site not in self._costless] or list(shared.sites)
        opens = (
            f"has {listing([self._site_text(shared, each) for each in sites], 8)} open" if sites else "has no site open"
        )
        aims = listing(figures[::-1] if regrets.by_regret else figures)
        return f"{best} for {count(len(self.names), 'future')} {opens}, with {aims}."

    def _site_text(self, design: SiteDesign, site: str) -> str:
        words = self._in_words(design, site).removeprefix("open").strip()
        return f"{site} ({words})" if words else site

    @cached_property
    def _costless(self) -> set[str]:
        is_free = costless_everywhere([arrays_of(each) for each in self.networks.values()])
        return set(np.array(self.setup.net.site_names)[is_free])

    def _hedging_value(self) -> float | None:
        """What the design for the mean future is expected to cost more."""
        mean, shared = self.regrets.mean, self.shared
        if mean is None or shared is None or np.isnan(expected := self.regrets.expected(mean)):
            return None
        return 0.0 if same(expected, self.regrets.expected(shared)) else expected - self.regrets.expected(shared)

    def _hedging(self) -> str:
        mean, shared, regrets, money = self.regrets.mean, self.shared, self.regrets, self.money
        if mean is None or shared is None:
            return ""
        foresight = float(regrets.probabilities @ regrets.regrets(shared))
        known = f"Knowing the future beforehand would be worth {rounded(foresight, money.currency)}."
        return joined(self._against_the_mean(shared, mean), known if foresight else "")

    def _against_the_mean(self, shared: SiteDesign, mean: SiteDesign) -> str:
        regrets, money, value, rival = self.regrets, self.money, self._hedging_value(), "the design for the mean future"
        if unserved := self._unserved(mean):
            chance = percent(regrets.probabilities[np.isin(self.names, unserved)].sum())
            return f"Hedging is needed: {rival} cannot serve {listing(unserved)} (probability {chance})."
        if value is None:
            return ""
        expected, worst = (
            [regrets.expected(each) for each in (shared, mean)],
            [regrets.regrets(each).max() for each in (shared, mean)],
        )
        if regrets.by_regret and not same(*worst):
            price = money.against(*expected) if value else "does as well"
            cut = rounded(worst[1] - worst[0], money.currency)
            return f"Against {rival}, it cuts the worst regret by {cut}, and on average {price}."
        if value:
            return f"Hedging is worth {money.difference(*expected)} on average, against {rival}."
        found = "gains nothing" if self._status == "optimal" else "was not found to gain anything"
        return f"Hedging {found}: {rival} does as well."

    def _robust_sites(self) -> str:
        own, net = list(self.regrets.own.values()), self.setup.net
        if len(own) < len(self.names) or len(own) < 2:
            return ""
        sites = [
            site for site in np.array(net.site_names)[~net.sites.is_customer].tolist() if site not in self._costless
        ]
        times = {site: sum(site in each.sites for each in own) for site in sites}
        always = [site for site in sites if times[site] == len(own)]
        gone = [site for site in sites if not times[site] and net.sites.open_before[net.site_names.index(site)]]
        depends = [site for site in sites if 0 < times[site] < len(own)]
        resized = [site for site in always if len({self._in_words(each, site) for each in own}) > 1]
        return joined(
            f"Right in every future: {listing(always, 8)}."
            if always
            else "No site is right in every future." * bool(sites),
            f"The best size or timing differs at {listing(resized)}." * bool(resized),
            f"Right in some only: {listing(depends, 8)}." * bool(depends),
            f"Closed in every future: {listing(gone, 8)}." * bool(gone),
        )

    def _unlike_service(self) -> str:
        services = []
        for name in (SHARED, FOR_THE_MEAN):
            if name in self._compared and np.isfinite(self.regrets.expected(self._compared[name])):
                records = [self.regrets.record(self._compared[name], each) for each in self.regrets.futures]
                figures = [[each.service.delivered, each.service.missed] for each in records if each]
                services.append(Service(name, *(self.regrets.probabilities @ figures)))
        return unlike_demand(services, self.setup.network.unit, "On average the two")

    def _warnings(self) -> list[str]:
        done, (_, gap) = self.regrets.done, self._proof
        warnings = []
        if self._status == "feasible":
            margin = (
                "an unknown amount" if gap is None else f"up to {gap_percent(gap)} of the expected {self.money.noun}"
            )
            warnings.append(
                f"A better design for all futures may exist, by {margin}. A longer time limit narrows this."
            )
        own = [
            each
            for each in self._own_records
            if not each.has_plan or each.absolute_gap > self.setup.limits.gap * abs(each.objective)
        ]
        warnings += proof_warnings(each for each in own if not each.has_plan)
        if unproven := [each for each in own if each.has_plan]:
            gaps = [each.figures["gap"] for each in unproven]
            margin = "an unknown amount" if None in gaps else f"up to {gap_percent(max(gaps))}"
            where = f"The best design is not proven in {count(len(unproven), 'future')}"
            warnings.append(f"{where}, so regrets may be larger by {margin} of the {self.money.noun}.")
        if self.mean and self.regrets.mean is None:
            warnings.append(
                f"The mean future has no design to compare: {LACKS[self.mean.status]}. {self.mean.cause}".strip()
            )
        open_cases = [
            each for key, each in done.items() if "-in-" in key and not each.has_plan and each.status != "infeasible"
        ]
        warnings += proof_warnings([*open_cases, *(each for each in self.joint if each.status == FAILED)])
        nets = [arrays_of(each) for each in self.networks.values()]
        forced = np.array([net.sites.must_open.astype(int) - net.sites.must_close for net in nets])
        if sites := [nets[0].site_names[site] for site in np.flatnonzero(np.ptp(forced, axis=0).any(axis=1))]:
            warnings.append(
                f"Some futures force {listing(sites)} open or closed, and the shared design then has that in all of "
                "them. For a future in which a site is lost, set its capacity to 0 instead."
            )
        return warnings
