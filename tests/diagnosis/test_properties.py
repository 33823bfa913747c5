from dataclasses import replace
from itertools import count
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clsc_core import Network
from clsc_core.diagnosis.diagnose import diagnose, mended, quick_causes
from clsc_core.diagnosis.elastic.clock import Deadline
from clsc_core.diagnosis.elastic.model import build_elastic, minimise
from clsc_core.network.network import arrays_of
from clsc_core.plan.cost_items import without_costs
from clsc_core.solvers import exact
from tests.diagnosis.drawing import strained_by_new_rules
from tests.drawing_rules import networks_with_new_rules
from tests.helpers import searched, solved, trials

ROLES = {"S": "supplier", "P": "plant", "W": "warehouse", "K": "collection", "R": "repair", "D": "disposal"}


def strained_network(seed):
    """Every kind of rule, each with a chance of being too tight."""
    rng = np.random.default_rng(seed)
    strain = rng.choice([0.2, 0.5, 1.0])

    def sometimes(chance, low, high, digits=2):
        return round(rng.uniform(low, high), digits) if rng.random() < chance * strain else None

    def maybe(chance, *options):
        return options[rng.integers(len(options))] if rng.random() < chance * strain else None

    names = [f"{letter}{number}" for letter in (*ROLES, "C") for number in (1, 2)]
    periods = range(1, rng.integers(2, 5))
    sites = [(name, "customer", None, None, None, None, maybe(0.5, "yes")) for name in names[-2:]]
    for name in names[:-2]:
        limits = sometimes(0.6, 5, 90), sometimes(0.15, 10, 150), maybe(0.3, "open", "closed", "closing", "existing")
        sites.append((name, ROLES[name[0]], rng.integers(60), *limits, maybe(0.1, "yes")))
    pairs = ["SP", "PW", "WC", "CK", "KR", "KD", "RW", "RP", *filter(None, (maybe(0.6, p) for p in ("WW", "RD", "PC")))]
    lanes = [
        (a, b, mode, 1, rng.integers(10, 200), sometimes(0.3, 20, 150, 1), sometimes(0.2, 3, 40), maybe(0.2, "bike"), 1)
        for a in names
        for b in names
        for mode in (None, "rail")[: 1 + (rng.random() < 0.1)]
        if a != b and a[0] + b[0] in pairs and rng.random() > 0.15 * strain
    ]
    demand = [
        (name, product, period, rng.integers(5, 30), sometimes(0.2, 1, 9), sometimes(0.3, 1, 9))
        for name in names[-2:]
        for product in ("bike", "bell")
        for period in periods
    ]
    shares = [("W1", "customer"), ("K1", "repair"), ("K1", "R1"), ("K2", "D2"), ("R1", "plant"), ("W1", "W2")]
    splits = [(*ends, *rng.permutation([rng.integers(1, 45) / 100, None, None])) for ends in shares if maybe(0.3, 1)]
    operations = [
        ("supplier", "supply", None, sometimes(0.4, 20, 200), sometimes(0.1, 10, 90)),
        ("S1", "supply", "steel", sometimes(0.6, 10, 90), sometimes(0.1, 10, 90)),
    ]
    recipes = [("make", "bike", "steel", 2.5, None), ("recover", "used bike", "steel", 0.7, "R1")]
    if maybe(0.4, 1):
        recipes.append(("recover", "used bike", "slag", 0.4, "R1"))
    stock = [(site, "bike", sometimes(0.5, 0, 30), sometimes(0.5, 5, 90), maybe(0.3, 1)) for site in ("W1", "P1")]
    tables = {
        "sites": (sites, "site role fixed_cost capacity min_throughput status single_source"),
        "demand": (demand, "customer product period quantity shortage_cost backorder_cost"),
        "returns": ([("bike", 0.5, rng.integers(2), sometimes(0.3, 0, 40))], "product rate lag quantity"),
        "lanes": (lanes, "origin destination mode unit_cost distance max_distance capacity product co2"),
        "recipes": (recipes, "operation product component quantity site"),
        "splits": (splits, "site destination share min_share max_share"),
        "operations": (operations, "site operation product capacity minimum"),
        "stock": (stock[: rng.integers(3)], "site product capacity initial period"),
        "roles": (
            [(each, maybe(0.15, 1, 2, 3), maybe(0.25, 0, 1)) for each in ROLES.values()],
            "role min_open max_open",
        ),
        "settings": ([("co2_cap", sometimes(0.4, 100, 900))], "setting value"),
    }
    return Network({name: pd.DataFrame(rows, columns=header.split()) for name, (rows, header) in tables.items()})


def has_plan(net):
    """By the MILP alone, with no quick check before it."""
    return minimise(build_elastic(without_costs(arrays_of(net)), {}, []).matrix, Deadline(60)) is not None


@trials(30)
@given(st.integers(0, 10**6))
def test_no_cause_is_false_and_every_mend_gives_a_plan(seed):
    net = strained_network(seed)
    if has_plan(net):
        assert quick_causes(net) == []
        return
    causes = diagnose(net, Deadline(60))
    assert causes
    assert all(cause.changes for cause in causes)
    assert solved(mended(net, causes), gap=0.9).has_plan


def exact_has_plan(net):
    with patch.object(exact, "quick_findings", lambda net: ()):
        return searched(net, gap=0.9).plan is not None


@trials(12)
@given(st.integers(0, 10**6).map(strained_by_new_rules) | networks_with_new_rules())
def test_under_the_new_rules_no_cause_is_false_and_every_mend_gives_a_plan(net):
    if not exact_has_plan(net):
        causes = diagnose(net, Deadline(60))
        assert causes
        assert all(cause.changes for cause in causes)
        # It only just has a plan, which is where a quick check would go wrong.
        net = mended(net, causes)
        assert exact_has_plan(net)
    assert quick_causes(net) == []


def smaller_mends(cause):
    """Its mend with one change left out, and with one changed limit or capacity a little tighter."""
    for at, change in enumerate(cause.changes):
        # Some changes of these only state again what an earlier one has overwritten.
        if change["table"] in ("splits", "returns"):
            return
        variants = [[]] * (len(cause.changes) > 1)
        if change["table"] == "limits" and change["action"] == "set" and "value" in change:
            step = 0.001 if change["column"].endswith("share") else 0.02 + 0.01 * float(change["value"])
            value = float(change["value"]) + (step if change["column"].startswith("min") else -step)
            variants += [[change | {"value": f"{value:.12g}"}]] * (value >= 0)
        elif change["column"] == "capacity" and change["action"] == "add":
            variants.append([change | {"value": f"{float(change['value']) / 2:.12g}"}])
        for variant in variants:
            yield [replace(cause, changes=(*cause.changes[:at], *variant, *cause.changes[at + 1 :]))]


@pytest.mark.slow
@trials(9)
@given(st.integers(0, 10**6))
def test_no_smaller_mend_of_a_lone_cause_gives_a_plan(seed):
    without_plans = (net for net in map(strained_by_new_rules, count(seed)) if not has_plan(net))
    diagnosed = ((net, diagnose(net, Deadline(60))) for net in without_plans)
    net, causes = next((net, causes) for net, causes in diagnosed if len(causes) == 1)
    assert not any(has_plan(mended(net, smaller)) for smaller in smaller_mends(causes[0]))
