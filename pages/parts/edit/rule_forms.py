"""Short forms that each add one row to `limits`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import streamlit as st

from clsc_core import InputError, Problem
from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.resolved import Operation
from clsc_core.network.rule_wording import rule_in_words
from clsc_core.tables.column_labels import ColumnLabels
from clsc_core.tables.format import LIMITS
from clsc_core.tables.limit_sentences import sites_in_words
from clsc_core.tables.measures import FIGURES
from clsc_core.wording import capitalised
from clsc_core.workspace.inputs import Inputs
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.edit.rule_choices import Named, Rule, RuleChoices, try_rule, with_rule
from pages.parts.shared.amounts import allowed_for, amount_of
from pages.parts.shared.number_boxes import NumberBoxes
from pages.parts.shared.saving import reported_here, save
from pages.parts.shared.text import literal

_MEASURES = {"kg": "Weight (kg)", "t": "Weight (t)", "m3": "Volume (m³)", "pallets": "Pallets"}
_MOST_PROBLEMS = 5
# After which a box is read without Enter, so that the sentence shows before the rule is added.
_PAUSE = "400ms"


class _Questions:
    """Each question fills a cell of `rule`. One about lanes also narrows `arcs`, and so what later ones offer."""

    def __init__(self, choices: RuleChoices, key: str) -> None:
        self.choices, self.net, self.key = choices, choices.net, key
        self.boxes = NumberBoxes()
        self.rule: Rule = {}
        self.arcs = choices.arcs()
        # What must change before the answers can make a rule.
        self.objection = ""

    def about(self, arcs: Flags, otherwise: str) -> None:
        if not arcs.any():
            raise InputError(otherwise)
        self.arcs = arcs

    def number(self, cell: str, label: str, usual: float | None = None, **options: object) -> None:
        column, key = LIMITS.by_name[cell], f"{self.key}-{cell}"
        typed = self.boxes.number(label, allowed_for(column, "set"), usual, key, live=_PAUSE, **options)
        if typed is not None:
            self.rule[cell] = amount_of(typed, column, "set")

    def place(self, end: str, label: str, anything: str = "", usual: str = "") -> None:
        def in_words(name: str) -> str:
            words = sites_in_words(name, self.net.role_names)
            return name if words == name else f"All {words}"

        self._pick(end, label, self.choices.places(end, self.arcs), anything, in_words, usual)

    def product(self, label: str = "Product", anything: str = "All products") -> None:
        if len(self.net.product_names) > 1:
            self._pick("product", label, self.choices.products(self.arcs), anything)

    def mode(self) -> None:
        if modes := self.choices.modes(self.arcs):
            self._pick("mode", "Mode", modes, "Any mode")

    def _pick(
        self, cell: str, label: str, named: Named, anything: str, words: Callable[[str], str] = str, usual: str = ""
    ) -> None:
        options = ["", *named] if anything else list(named)
        first = options.index(usual) if usual in options else 0
        name = st.selectbox(label, options, first, lambda each: words(each) or anything, f"{self.key}-{cell}")
        if name:
            self.rule[cell] = name
            self.arcs = self.arcs & np.isin(getattr(self.net.arcs, cell), named[name])

    def measure(self) -> None:
        words = {"units": capitalised(self.choices.network.unit or "units")} | _MEASURES
        measure = st.selectbox("Counted in", list(words), format_func=words.__getitem__, key=f"{self.key}-measure")
        if measure != "units":
            self.rule["measure"] = measure
            if not self.choices.has("products", FIGURES[measure]):
                figure = FIGURES[measure].replace("_", " ")
                self.objection = f"No product has its {figure} yet. Give it in the table products, or count in units."

    def each(self, end: str, label: str, usual: bool = False) -> None:
        if st.checkbox(label, usual, f"{self.key}-each"):
            self.rule["each"] = end

    def either(self, label: str, words: dict[str, str]) -> str:
        """One of two cells."""
        return st.selectbox(label, list(words), format_func=words.__getitem__, key=f"{self.key}-either")


def _service_level(form: _Questions) -> None:
    to_customers = form.choices.arcs(destinations=form.net.sites.is_customer)
    form.about(to_customers, "No lane leads to a customer, so there are no deliveries to promise anything about.")
    with st.container(horizontal=True):
        form.number("min_share", "At least (% of deliveries)", 90)
        cell = form.either("Promised as", {"within_km": "A distance", "within_days": "A transit time"})
        form.number(cell, f"Within ({LIMITS.by_name[cell].unit})")
    with st.container(horizontal=True):
        form.place("destination", "Customers")
        form.product()
        form.measure()
    form.each("destination", "For each customer by itself")
    has_times = form.choices.has("lanes", "transit_days") or form.choices.has("modes", "km_per_day")
    if cell == "within_days" and not has_times:
        form.objection = "No lane has a transit time yet. Give it in the table lanes, or give a speed in modes."


def _collection_target(form: _Questions) -> None:
    if not len(form.net.returns):
        raise InputError("Nothing comes back in this network. Add the table returns first.")
    from_customers = form.choices.arcs(origins=form.net.sites.is_customer)
    form.about(from_customers, "No lane takes returns away from a customer. Add one in the table lanes first.")
    form.rule["share_of"] = "sales"
    with st.container(horizontal=True):
        form.number("min_share", "Collect at least (% of sales)")
        if len(form.net.period_names) > 1:
            tip = "Laws often compare with the average sales of the three years before."
            label = "Sales averaged over (earlier periods)"
            form.number("lookback", label, optional=True, placeholder="The same period's sales", help=tip)
    with st.container(horizontal=True):
        form.place("origin", "From")
        form.product("Returned product")
        form.measure()


def _recycled_content(form: _Questions) -> None:
    choices = form.choices
    # A plant recovers by default, and what it sends is new as well as recovered.
    sources = choices.with_role("recycling") | (choices.doing(Operation.RECOVER) & ~choices.with_role("plant"))
    users = choices.with_role("plant") | choices.doing(Operation.MAKE)
    form.about(
        choices.arcs(sources, users) & ~form.net.is_returned[form.net.arcs.product],
        "No lane brings recovered material to a plant. That takes a site other than a plant with the operation "
        "recover, a recipe for what it yields, and a lane from it to a plant.",
    )
    with st.container(horizontal=True):
        form.number("min_share", "At least (% of the material)")
        form.product("Material", anything="")
        form.measure()
    with st.container(horizontal=True):
        form.place("origin", "Comes from", usual="recycling")
        form.place("destination", "Used at")
    form.each("destination", "For each plant by itself", usual=True)


def _landfill_cap(form: _Questions) -> None:
    choices = form.choices
    landfills = choices.with_role("disposal") | (choices.doing(Operation.DISPOSE) & ~choices.with_role("recycling"))
    form.about(
        choices.arcs(destinations=landfills),
        "No lane carries anything to a site with the role disposal, so nothing goes to landfill in this network.",
    )
    with st.container(horizontal=True):
        cell = form.either("Capped as", {"max_share": "A share of what is sent", "max": "An amount"})
        form.number(cell, "At most (%)" if cell == "max_share" else "At most (a period)")
        form.measure()
    if cell == "max_share":
        form.rule["share_of"] = "departures"
    with st.container(horizontal=True):
        form.place("origin", "From", "Anywhere" if cell == "max" else "", "collection" if cell == "max_share" else "")
        form.place("destination", "To", usual="disposal")
        form.product()


def _supplier_share(form: _Questions) -> None:
    suppliers = form.choices.with_role("supplier") | form.choices.doing(Operation.SUPPLY)
    arcs = form.choices.arcs(origins=suppliers)
    has_two = len(np.unique(form.net.arcs.origin[arcs])) > 1
    form.about(arcs & has_two, "Fewer than two sites supply anything, so there is no supply to share out.")
    form.rule["each"] = "origin"
    with st.container(horizontal=True):
        form.number("max_share", "At most (% from any one)", 60)
        form.product()
        form.measure()
    with st.container(horizontal=True):
        form.place("origin", "Suppliers", usual="supplier")
        form.place("destination", "Of the deliveries to", usual="plant")


def _volume_contract(form: _Questions) -> None:
    with st.container(horizontal=True):
        form.number("min", "At least (a period)")
        form.number("max", "At most (a period)", optional=True, placeholder="No limit")
        form.measure()
    with st.container(horizontal=True):
        form.mode()
        form.place("origin", "From", "Anywhere")
        form.place("destination", "To", "Anywhere")
        form.product()
    if float(form.rule.get("min", 0)) > float(form.rule.get("max", np.inf)):
        form.objection = "The least amount is greater than the most. Change one of them."


@dataclass(frozen=True)
class RuleForm:
    meaning: str
    ask: Callable[[_Questions], None]


RULE_FORMS = {
    "Service level": RuleForm("A share of deliveries within a distance or a time.", _service_level),
    "Collection target": RuleForm("A share of sales that must be taken back.", _collection_target),
    "Recycled content": RuleForm("A share of a material that must be recycled.", _recycled_content),
    "Landfill cap": RuleForm("The most that may be disposed of.", _landfill_cap),
    "Supplier share": RuleForm("The most that may come from one supplier.", _supplier_share),
    "Volume contract": RuleForm("An amount promised to a carrier or a supplier.", _volume_contract),
}


def show_rule_form(saved: SavedNetwork, kind: str) -> None:
    network = saved.inputs().checked()
    if isinstance(network, InputError):
        st.info("Fix the errors beside the table first. A form offers the names of a network that can be read.")
        return
    form = _Questions(RuleChoices(network), f"rule-{saved.id}-{kind}")
    try:
        RULE_FORMS[kind].ask(form)
    except InputError as missing:
        st.info(str(missing), icon=":material/info:")
        return
    _ask_terms(form, kind)
    can_be_added = _preview(form, saved.inputs())
    if st.button("Add the rule", "rule-add", type="primary", disabled=not can_be_added) and can_be_added:
        with reported_here():
            form.boxes.check()
            save(saved, {"limits": with_rule(saved.table("limits"), form.rule)}, f"adding {form.rule['name']}")
            st.rerun()


def _ask_terms(form: _Questions, kind: str) -> None:
    """What every rule has."""
    with st.container(horizontal=True):
        name = st.text_input("Name", key=f"{form.key}-name", placeholder=form.choices.free_name(kind))
        form.rule["name"] = form.choices.free_name(name.strip() or kind)
        if len(periods := form.net.period_names) > 1:
            period = st.selectbox("Period", ["", *periods], 0, lambda each: each or "Each period", f"{form.key}-period")
            form.rule |= {"period": period} if period else {}
        measure = str(form.rule.get("measure", "units"))
        unit = ColumnLabels("limits", form.choices.network.currency, form.choices.network.unit, measure=measure)
        label = literal(unit.header("penalty"))
        tip = "With a penalty, a plan may miss the rule and pay for what it misses."
        form.number("penalty", label, optional=True, placeholder="None: it must hold", help=tip)


def _preview(form: _Questions, inputs: Inputs) -> bool:
    """Shows the rule's sentence, and what stands against it. False if something does."""
    network, net = form.choices.network, form.net
    if form.objection:
        st.warning(form.objection, icon=":material/warning:")
        return False
    if form.boxes.problems:
        # The button stays on, since a click on it may be what ends the typing.
        st.caption("The rule shows here as a sentence once its numbers are filled in.")
        return True
    sentence = rule_in_words(form.rule, net, network.currency, network.unit)
    with st.container(border=True, key="rule-sentence"):
        st.markdown(f"**{literal(str(form.rule['name']))}:** {literal(sentence)}")
    errors, notices = _tried(inputs, form.rule)
    for show, icon, problems in ((st.error, "error", errors), (st.warning, "warning", notices)):
        # The rule's own row is not in the table yet, so its place would tell nothing.
        texts = [each.message if each.table == "limits" else str(each) for each in problems[:_MOST_PROBLEMS]]
        if texts:
            show("  \n".join(map(literal, texts)), icon=f":material/{icon}:")
    return not errors


@st.cache_resource(max_entries=8, show_spinner=False, hash_funcs={Inputs: hash})
def _tried(inputs: Inputs, rule: Rule) -> tuple[list[Problem], list[Problem]]:
    return try_rule(inputs.tables(), inputs.network(), rule)
