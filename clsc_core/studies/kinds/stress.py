"""Stress: keep a plan's sites, and route the goods anew for samples of the future and for the loss of each site."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from clsc_core.charts.bars import ranked_bars
from clsc_core.charts.studies import spread_boxes
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.scenarios.changes import filled_cells, rows_of
from clsc_core.solvers.common.parameters import number
from clsc_core.studies.framework import missed_orders, spread
from clsc_core.studies.framework.kind import (
    Setup,
    StudyFindings,
    StudyKind,
    extra_title,
    joined,
    money_title,
    proof_warnings,
    table_of,
)
from clsc_core.studies.framework.points import OpenSites, Point, Record, Records, Trials, keeping, options_run
from clsc_core.studies.framework.rules import must_hold
from clsc_core.studies.kinds import stress_wording
from clsc_core.studies.kinds.site_losses import loss_of
from clsc_core.tables.problems import InputError, suggestion

_BEST = "The best plan"
_MOST_SITES_DRAWN = 15


@dataclass(frozen=True)
class Stress(StudyKind):
    TITLE = "Stress test"
    QUESTION = "With the sites built, what if demand, returns and freight turn out otherwise, or a site is lost?"
    SUMS_UP = True
    samples: int = number(200, "How many futures are drawn.", 1, 100_000)
    demand: float = number(0.2, "How far all demand may move together, as a fraction.", 0, 1)
    customers: float = number(0.1, "How far each customer's demand may move on top of that.", 0, 1)
    returns: float = number(0.2, "How far the return rates may move.", 0, 1)
    freight: float = number(0.2, "How far freight may move.", 0, 1)
    missed_cost: float | None = field(default=None, metadata={"meaning": missed_orders.MEANING, "range": (0, 1e12)})
    plans: Mapping[str, OpenSites] = field(default_factory=dict)  # in place of the network's best
    scenarios: Sequence[str] = ()  # their best plans are tried too

    def check(self, setup: Setup) -> None:
        for name in self.scenarios:
            setup.network.with_scenario(name)
        net = setup.net
        for name, sites in self.plans.items():
            periods = {period for each in sites.values() for period in each}
            for noun, used, known in (("site", sites, net.site_names), ("period", periods, net.period_names)):
                if unknown := sorted(set(used) - set(known)):
                    advice = suggestion(unknown[0], known)
                    raise InputError(f'{name} has the {noun} "{unknown[0]}", which this network lacks. {advice}')
            _check_options(name, sites, net)
        names = self._names()
        if len(set(names)) < len(names):
            raise InputError("Two designs have the same name. Give each plan and scenario once.")

    def _names(self) -> list[str]:
        return [*(self.plans or [_BEST]), *self.scenarios]

    def arguments(self, setup: Setup) -> list[str]:
        words = StudyKind.arguments(replace(self, plans={}, scenarios=()), setup)
        for name in self.plans:
            words += ["--plan", name]
        for name in self.scenarios:
            words += ["--design", name]
        return words

    def size(self, setup: Setup, done: Records) -> int:
        losses = max((len(each.sites) for each in done.values()), default=0)
        return len(self._names()) * (2 + len(spread.batches(self.samples)) + losses) + len(self.scenarios)

    def _planning(self, setup: Setup, done: Records) -> Iterator[tuple[Point, OpenSites | None]]:
        """For each design, the point that plans it, with its sites. They are None until a solve has found them."""
        for place, name in enumerate(self._names(), 1):
            planned = Point(str(place), name, facts={"design": name})
            if name in self.plans:
                sites = self.plans[name]
                yield replace(planned, changes=keeping(sites, setup.net), start=sites), sites
            elif name in self.scenarios:
                key = f"{place}-scenario"
                found = _sites_found(done, key)
                if found is None:
                    rows = rows_of(setup.network.tables["scenarios"], name)
                    yield Point(key, name, list(filled_cells(rows).values())), None
                else:
                    yield replace(planned, changes=keeping(found, setup.net), start=found), found
            else:
                yield planned, _sites_found(done, planned.key)

    def _missed_cost(self, done: Records) -> missed_orders.MissedCost:
        keys = map(str, range(1, len(self._names()) + 1))
        return missed_orders.missed_cost_of(self.missed_cost, [done[key] for key in keys if key in done], done)

    def ready_points(self, setup: Setup, done: Records) -> Iterator[Point]:
        net = setup.net
        designs = list(self._planning(setup, done))
        price = self._missed_cost(done)
        yield from (point for point, _ in designs)
        if any(point.key not in done for point, _ in designs):
            return
        sampling = {name: getattr(self, name) for name in ("demand", "customers", "returns", "freight")}
        for planned, sites in designs:
            if sites is None:
                continue
            kept = spread.realised(_with_options(sites, done[planned.key].sites), net)
            trials = Trials(planned.key, price.each, by_worth=price.by_worth)
            yield Point(f"{planned.key}-kept", planned.label, kept, planned.facts, trials=trials)
            yield from spread.sample_points(planned, kept, self.samples, price, sampling | {"seed": setup.limits.seed})
            for place, site in enumerate(sites, 1):
                label = f"{planned.label} without {site}"
                facts = {**planned.facts, "lost_site": site}
                yield Point(f"{planned.key}-loss-{place}", label, kept + loss_of(site, net), facts, trials=trials)

    def findings(self, setup: Setup, done: Records) -> StudyFindings:
        money = setup.money
        samples = spread.sample_table(done, ["design"])
        # The network as it is, with all of a design's sites and without each.
        single = [each for each in done.values() if each.point.trials and each.point.trials.sampling is None]
        losses = _loss_table(single, setup.net)
        drawn = samples.assign(point=[f"{key}-sample-{n}" for key, n in samples[["planned", "sample"]].to_numpy()])
        first = ["point", "design", "lost_site", "sample", "demand", "returns", "freight", "status"]
        last = ["extra_cost", *(["rules_missed"] if "rules_missed" in losses else []), "cause"]
        table = pd.concat([losses, drawn], ignore_index=True)[[*first, *spread.SAMPLE_FIGURES, *last]]
        remark, warnings = spread.caveats(setup, samples, self._missed_cost(done), done)
        solves = [done[point.key] for point, sites in self._planning(setup, done) if point.key in done and not sites]
        solves += [each for each in done.values() if not each.point.trials and each.has_plan and each not in solves]
        warnings += proof_warnings([*solves, *(each for each in single if not each.has_plan)])
        designs = spread.summary(samples, "design")
        lost = losses.dropna(subset="lost_site")
        if designs.empty:
            return StudyFindings("No plan was found for any sample.", table, warnings=warnings)
        boxes = {name: money.sign * each["objective"].dropna() for name, each in samples.groupby("design", sort=False)}
        figures = {f"Spread of {money.noun}": spread_boxes(boxes, money_title(money))}
        name = designs["design"][0]
        worst = lost[lost["design"] == name].dropna(subset="extra_cost")
        if len(worst):
            extra = worst.set_index("lost_site")["extra_cost"][:_MOST_SITES_DRAWN]
            title = "Losing one site of the first design" if len(designs) > 1 else "Losing one site"
            if len(worst) > len(extra):
                title += f": the {len(extra)} dearest of {len(worst):,}"
            figures[title] = ranked_bars(extra, extra_title(money))
        tables = {"designs": designs, "losses": lost.drop(columns=["point", "co2"]).reset_index(drop=True)}
        remark = (
            f"Only the routes change. A box holds the middle half of the samples, and is dashed at their mean. {remark}"
        )
        if (setup.net.sites.needs >= 0).any():
            remark += " A site that needs a lost one is lost with it."
        of_first = [each for each in single if each.point.facts["design"] == name]
        sentence = joined(
            stress_wording.samples_sentence(setup, designs, spread.comparable(samples, "design")),
            spread.breaches_sentence(done, "design"),
            stress_wording.losses_sentence(setup, of_first),
            stress_wording.broken_rules_sentence(setup, of_first),
            stress_wording.designs_sentence(designs),
            spread.unlike_on_average(setup, samples, "design"),
        )
        return StudyFindings(sentence, table, figures, tables, remark, warnings)


def _check_options(name: str, sites: OpenSites, net: Resolved) -> None:
    for site, periods in sites.items():
        own = [net.options.name[each] for each in np.flatnonzero(net.options.site == net.site_names.index(site))]
        if unknown := sorted(set(options_run(periods).values()) - set(own)):
            lack = f'{name} runs the option "{unknown[0]}" at {site}, which this network lacks.'
            raise InputError(f"{lack} {suggestion(unknown[0], own)}".strip())


def _with_options(sites: OpenSites, solved: OpenSites) -> OpenSites:
    """A plan that was made without options gets those that suit its sites best."""
    return {
        site: options_run(periods) or options_run(solved.get(site, ())) or periods for site, periods in sites.items()
    }


def _sites_found(done: Records, key: str) -> OpenSites | None:
    return done[key].sites if key in done and done[key].has_plan else None


def _loss_table(records: Sequence[Record], net: Resolved) -> pd.DataFrame:
    """Design by design, the dearest loss first, after those with no plan."""
    losses = table_of(records, ["design", "lost_site"], spread.SAMPLE_FIGURES).drop(columns=["open_sites", "seconds"])
    intact = losses[losses["lost_site"].isna()].set_index("design")["objective"]
    losses.insert(5, "extra_cost", losses["objective"] - losses["design"].map(intact).astype(float))
    if must_hold(net).any():
        missed = ["; ".join(stress_wording.rules_broken(net, each)) for each in records]
        losses.insert(losses.shape[1] - 1, "rules_missed", pd.Series(missed, dtype="str"))
    return losses.sort_values(["design", "extra_cost", "point"], ascending=[True, False, True], na_position="first")
