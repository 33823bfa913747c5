"""The steps of an import, in their order."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account, Answers
from clsc_core.importing.model import tables as writers
from clsc_core.importing.model.draft import NetworkDraft
from clsc_core.importing.model.fit import FreightFit
from clsc_core.importing.model.flows import balance_transfers, flows_of, net_credits, shipments_of, turn_returns_round
from clsc_core.importing.model.lanes import add_lanes
from clsc_core.importing.model.naming import FreeNames
from clsc_core.importing.model.own_sites import fill_ship_from, own_sites, with_quoted_sites
from clsc_core.importing.model.periods import assign_periods
from clsc_core.importing.model.places import Located, place_all, unit_vectors
from clsc_core.importing.model.pricing import Market, price_lanes
from clsc_core.importing.model.products import Catalogue, assign_products
from clsc_core.importing.model.rate_zones import card_on_sites, with_zones
from clsc_core.importing.model.returns import add_returns
from clsc_core.importing.model.site_costs import add_sites
from clsc_core.importing.model.supply import add_supply, fed_sites, rule_out_defaults
from clsc_core.importing.model.totals import Reconciliation, unused_lines
from clsc_core.importing.model.zones import roll_up_to_zones
from clsc_core.importing.records import lists
from clsc_core.importing.records.cards import read_cards
from clsc_core.importing.records.freight import add_invoices, settle_repeats, share_freight
from clsc_core.importing.records.lines import DELIVERY, IN_PLACE, REASONS, RETURN, TOTALS_ROW, leave_out, read_lines
from clsc_core.importing.sources.columns import LINES
from clsc_core.importing.sources.figures import Figures
from clsc_core.importing.sources.recognition import recognise, sources_in
from clsc_core.importing.sources.reporting import ENCODING, give_account
from clsc_core.importing.sources.source import Source
from clsc_core.importing.sources.vocabulary import NOTHING
from clsc_core.network.network import Network, network_as_typed, with_unused
from clsc_core.reading.files.encodings import CODE_PAGES
from clsc_core.reading.files.sources import NamedFile, file_phrase
from clsc_core.tables.format import CUSTOMER
from clsc_core.tables.problems import Findings, InputError
from clsc_core.wording import amount, count, listing, signed_percent

# Told the share that is done, and what is being done.
Reporter = Callable[[float, str], None]


@dataclass(frozen=True)
class ImportResult:
    network: Network
    totals: pd.DataFrame
    unused_lines: pd.DataFrame
    located: Located
    zones: pd.DataFrame  # the zone of each customer
    fits: list[FreightFit]  # their shipments name files and sites


@dataclass
class Importer:
    """It keeps the files taken apart, so that another answer costs only the later steps."""

    files: Iterable[NamedFile]
    name: str
    encoding: str | None = None
    sources: list[Source] = field(default_factory=list)
    account: Account = field(default_factory=lambda: Account({}))
    _findings: Findings = field(default_factory=Findings)

    def run(self, answers: Answers, report: Reporter | None = None) -> ImportResult:
        """Raises InputError. Its open questions are then in `account`."""
        report = report or (lambda share, text: None)
        account = self.account = Account(answers)
        page = account.choice(ENCODING, "Encoding", list(CODE_PAGES), None)
        if not self.sources:
            report(0.0, "Reading the files")
            self.sources = sources_in(self.files, self.encoding or page.text or None, self._findings)
            self.files = ()
        recognise(self.sources, account)
        unused = self._check_files()
        give_account(self.sources, account, page)
        report(0.25, f"Reading {count(sum(len(each.rows) for each in self.sources if each.kind in LINES), 'line')}")
        figures = Figures(self.sources, account)
        lines = read_lines(self.sources, figures, account)
        account.stop_for_questions()
        turn_returns_round(lines)
        settle_repeats(lines, self.sources, account)
        unmatched = add_invoices(lines, self.sources, figures, account)
        share_freight(lines)
        outcome = self._build(lines, unmatched, figures, unused, report)
        report(1.0, "Done")
        return outcome

    def _check_files(self) -> list[str]:
        account = self.account
        blanks = {each: account.blanks[f"file/{each.label}"] for each in self.sources}
        if not blanks:
            raise InputError("There is no file with a table in it. Give CSV files, workbooks or a zip of them.")
        if not any(each.kind in LINES for each in self.sources):
            text = "No file was recognised as shipment lines, with a customer and a quantity on each. Which one is it?"
            if empty := [each.label for each in self.sources if each.rows.empty]:
                text = f"There are no rows in {listing(empty)}. {text}"
            account.ask("Files", text, *blanks.values())
        account.stop_for_questions()
        # Among lines, a row with shifted cells is left out. In a list it would spoil a price or a weight.
        lists_read = [each.sheet.grid for each in self.sources if each.kind not in (*LINES, NOTHING)]
        if errors := [error for grid in lists_read for error in grid.findings.errors]:
            raise InputError(errors)
        idle = [each for each in self.sources if each.kind == NOTHING]
        if idle:
            text = (
                f"Nothing is taken from {listing([each.label for each in idle])}. Say what a file holds if it matters."
            )
            account.assume("Files", text, *(blanks[each] for each in idle))
        for notice in self._findings.notices:
            account.assume("Files", notice.message)
        return [*self._findings.unused, *(file_phrase(each.label) for each in idle)]

    def _build(
        self, lines: pd.DataFrame, unmatched: float, figures: Figures, unused: list[str], report: Reporter
    ) -> ImportResult:
        sources, account, names = self.sources, self.account, FreeNames()
        listed, customers = lists.site_list(sources, figures, account), lists.customer_list(sources, figures)
        items, quotes = lists.item_list(sources, figures, account), lists.quote_list(sources, figures, account)
        card, books = read_cards(sources, figures, account), lists.read_books(sources, figures)
        calendar = assign_periods(lines, account)
        account.stop_for_questions()
        _refuse_if_none_is_used(lines)

        report(0.45, "Finding the places")
        own = own_sites(lines, with_quoted_sites(listed, quotes), customers, account)
        for role in own["role"]:
            names.reserve(role)
        located = place_all(lines, own, customers, names, account)
        fill_ship_from(lines, located.sites, account)
        leave_out(lines, lines["start"] == lines["end"], IN_PLACE)
        _refuse_if_none_is_used(lines)
        _report_left_out(lines, account)
        if not (located.sites["role"] == CUSTOMER).any():
            raise InputError("All lines go to the company's own sites. Add the lines that go to customers.")
        report(0.6, "Adding up the lines")
        lanes = len(own) * np.fmin(len(located.sites), account.number("zones", "Number of zones", lowest=1).number)
        catalogue = assign_products(lines, items, int(lanes) * len(calendar.names), names, account)
        lines["place"] = lines["end"]
        sites, zones = roll_up_to_zones(lines, with_zones(located.sites, lists.zone_list(sources)), names, account)
        is_weighed = catalogue.is_weighed
        totals, left_out = Reconciliation(lines, unmatched), unused_lines(lines, sources)
        used = lines if left_out.empty else lines[lines["reason"] == 0]
        flows, fed = _add_up(used, sites, catalogue, totals, account)

        report(0.75, "Pricing the lanes")
        measures = list(dict.fromkeys(["kg" if is_weighed else "units", *filter(None, card["measure"])]))
        shipments = shipments_of(used, {each: catalogue.counts(each) for each in measures}, unit_vectors(located.sites))
        card, groups = card_on_sites(card, sites, names, account)
        pricing = price_lanes(
            flows, shipments, sites, Market(card, groups, measures, books.freight, figures.currency), account
        )
        draft = NetworkDraft(sites, catalogue, calendar, flows, pricing, names)
        draft.add("groups", groups)
        returned = _fill(draft, fed, quotes, books.rent, account)
        writers.add_settings(draft, self.name, figures.currency, figures.unit)
        account.stop_for_questions()

        report(0.85, "Checking the network")
        _account_for_freight(flows, returned, books.freight, totals, account)
        tables = draft.tables()
        network = with_unused(network_as_typed(tables), unused)
        fits = [_named(each, sites, sources) for each in pricing.fits]
        return ImportResult(
            network, totals.table(writers.totals_in(tables, is_weighed)), left_out, located, zones, fits
        )


def _reasons(lines: pd.DataFrame) -> dict[str, int]:
    return {REASONS[at]: int(number) for at, number in enumerate(np.bincount(lines["reason"])) if at and number}


def _in_words(reasons: dict[str, int]) -> str:
    return "; ".join(f"{reason.lower()} ({number:,})" for reason, number in reasons.items())


def _refuse_if_none_is_used(lines: pd.DataFrame) -> None:
    if not (lines["reason"] == 0).any():
        raise InputError(f"No line can be used: {_in_words(_reasons(lines))}. Check what the files' columns mean.")


def _report_left_out(lines: pd.DataFrame, account: Account) -> None:
    reasons = _reasons(lines)
    if totals := reasons.pop(TOTALS_ROW, 0):
        account.assume("Lines", f"Left out, and not counted as lines: {count(totals, 'row')} of totals.")
    if reasons:
        account.assume("Lines", f"{count(sum(reasons.values()), 'line')} cannot be used: {_in_words(reasons)}.")


def _add_up(
    used: pd.DataFrame, sites: pd.DataFrame, catalogue: Catalogue, totals: Reconciliation, account: Account
) -> tuple[pd.DataFrame, np.ndarray]:
    """The flows, and the sites that they feed."""
    totals.add_changes("Weights by article, in place of the lines'", used["kind"], kg=used["kg"] - used["weight"])
    totals.add_changes("Counted in articles of average weight", used["kind"], quantity=used["units"] - used["quantity"])
    flows = flows_of(used)
    weights = catalogue.products["weight"].to_numpy()[flows["item"]]

    def itemise(item: str, before: pd.DataFrame) -> None:
        change = flows[["units", "freight"]] - before
        units = change["units"]
        totals.add_changes(item, flows["kind"], quantity=units, kg=units * weights, freight=change["freight"])

    before = flows[["units", "freight"]].copy()
    net_credits(flows, used, account)
    itemise("Credits beyond what the customer received", before)
    before, fed = flows[["units", "freight"]].copy(), fed_sites(flows, sites)
    balance_transfers(flows, fed)
    itemise("Scaled to what the sites sent on", before)
    return flows, fed


def _fill(draft: NetworkDraft, fed: np.ndarray, quotes: pd.DataFrame, rent: float, account: Account) -> pd.DataFrame:
    """Returns the flows of returns that are in the history."""
    writers.add_demand(draft)
    add_lanes(draft, account)
    add_supply(draft, fed, account)
    returned = add_returns(draft, account)
    rule_out_defaults(draft)
    add_sites(draft, quotes, rent, account)
    writers.add_history(draft, returned)
    writers.add_products(draft)
    return returned


def _account_for_freight(
    flows: pd.DataFrame, returned: pd.DataFrame, booked: float, totals: Reconciliation, account: Account
) -> None:
    unknown = flows[(flows["start"] < 0) & (flows["kind"] != RETURN)]
    totals.add_changes("No ship-from, so not in the history", unknown["kind"], freight=-unknown["freight"])
    paid, paid_back = (flows["freight"][flows["kind"] == kind].sum() for kind in (DELIVERY, RETURN))
    totals.add(RETURN, "Not in the history", freight=returned["freight"].sum() - paid_back)
    if paid and booked > 0:
        off = paid / booked - 1
        text = f"The books have {amount(booked)} of outbound freight, and the lines {amount(paid)}"
        account.assume(
            "Freight",
            f"{text}." if abs(off) < 5e-4 else f"{text} ({signed_percent(off)}). Today is set against the lines.",
        )


def _named(fit: FreightFit, sites: pd.DataFrame, sources: list[Source]) -> FreightFit:
    rows, names = fit.shipments, [*sites["name"], "not named"]
    cells = {"file": ([each.label for each in sources], "source"), "site": (names, "start"), "customer": (names, "end")}
    named = {
        name: pd.Series(texts, dtype="category").take(rows[at].to_numpy()).array for name, (texts, at) in cells.items()
    }
    shown = rows.assign(**named)[["file", "row", "site", "customer", "km", "size", "paid", "fitted", "is_outlier"]]
    return FreightFit(fit.mode, fit.measure, fit.costs, shown)
