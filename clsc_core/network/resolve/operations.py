"""Resolve the tables `operations`, `recipes` and `discounts`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Flags, Floats, Ints, join
from clsc_core.network.data.resolved import Arcs, Discounts, Operation, Operations, Returns, Terms
from clsc_core.network.names.vocabulary import Vocabulary
from clsc_core.network.resolve.cover import Cover, Settled
from clsc_core.network.resolve.overrides import notice_overrides
from clsc_core.network.resolve.pools import resolve_pools
from clsc_core.network.resolve.products import counted, sold_as
from clsc_core.network.scenarios.application import Scenario
from clsc_core.tables.distinct import among
from clsc_core.tables.format import CUSTOMER, OPERATION_NAMES, SPECIAL_ROLES
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import NO_ROW, Findings, Problem
from clsc_core.wording import listing

_KEYS = ("site", "operation", "product", "period")


@dataclass(frozen=True)
class Capabilities:
    operations: Operations
    takes: Flags  # site, product
    sends: Flags
    # Where a returned product would be recovered by default, but no recipe says into what.
    lacks_recipe: Flags


def resolve_operations(
    frames: Frames, scenario: Scenario, returns: Returns, is_returned: Flags, counts: Floats, findings: Findings
) -> Capabilities:
    """`counts` has what a unit counts, by site and product."""
    words = scenario.words
    recipes = _recipes(frames, scenario, is_returned, findings)
    is_made = np.zeros(len(words.products), bool)
    is_made[recipes["product"][recipes["operation"] == Operation.MAKE]] = True
    # A default name such as "used bike" is no product if every return was given another name.
    exists = words.is_sold | is_returned
    exists[recipes["product"]] = exists[recipes["component"]] = True
    when_empty = np.stack([exists & ~is_returned & ~is_made, is_made, exists, is_returned, exists])

    given = frames["operations"]
    defaults = _default_rows(frames, words, is_made)
    has_rows = np.zeros(len(words.sites), bool)
    has_rows[Cover("operations", given, scenario, ["site"])["site"]] = True
    cover = Cover("operations", pd.concat([given, defaults]), scenario, ["site"])
    cover.add_key("operation", OPERATION_NAMES)
    cover.spread_products(when_empty, cover["operation"])
    is_default = (cover.frame.index == NO_ROW)[cover.row]
    _notice_rows(cover, is_default, has_rows, is_returned, findings)
    cover.keep(~(is_default & has_rows[cover["site"]]))
    cover.spread_periods()
    cells = cover.settle(*_KEYS)

    restored = sold_as(returns, len(words.products))
    lacks_recipe = _drop_undefined(cells, recipes, restored, findings)
    notice_overrides(cells, findings)
    inputs, outputs = _terms(cells, recipes, restored)
    operations = Operations(
        site=cells["site"],
        product=cells["product"],
        period=cells["period"],
        kind=cells["operation"],
        by_default=~has_rows[cells["site"]],
        counts=counted(counts, cells["site"], cells["product"]),
        unit_cost=cells.numbers("unit_cost"),
        co2=cells.numbers("co2"),
        inputs=inputs,
        outputs=outputs,
        pools=resolve_pools(cells),
    )
    takes, sends = lacks_recipe.copy(), np.zeros_like(lacks_recipe)
    takes[operations.site[inputs.operation], inputs.product] = True
    sends[operations.site[outputs.operation], outputs.product] = True
    return Capabilities(operations, takes, sends, lacks_recipe)


def _recipes(frames: Frames, scenario: Scenario, is_returned: Flags, findings: Findings) -> Settled:
    words = scenario.words
    cover = Cover("recipes", frames["recipes"], scenario, ["site"])
    cover.add_key("operation", OPERATION_NAMES)
    cover.add_key("component", words.products)
    makes = cover["operation"] == Operation.MAKE
    cover.spread_products(np.stack([is_returned, words.is_sold]), makes.astype(np.int64))
    makes = cover["operation"] == Operation.MAKE
    is_component = np.isin(cover["product"], cover["component"])
    # Any product can be recovered, or made to be disposed of, where a row of operations names it.
    is_wanted = is_component | _named_in(frames, words, "recover")[cover["product"]]
    is_wanted |= makes & _named_in(frames, words, "dispose")[cover["product"]]
    for idle, sold_or_returned, kind in ((makes, words.is_sold, "sold"), (~makes, is_returned, "returned")):
        rows = cover.row[idle & ~is_wanted & ~sold_or_returned[cover["product"]]]
        names = listing([f'"{name}"' for name in np.array(words.products)[sold_or_returned]]) or "nothing"
        message = f"This product is not {kind} and is no component, so the recipe is idle. What is {kind}: {names}."
        findings.notices.add_cells("recipes", cover.cells_at("product", rows), message)
    rows = cover.row[makes & (cover["product"] == cover["component"])]
    message = "A product cannot be made from itself. Name another component."
    findings.errors.add_cells("recipes", cover.cells_at("component", rows), message)
    cover.spread_periods()
    cells = cover.settle(*_KEYS, "component")
    notice_overrides(cells, findings)
    return cells


def _named_in(frames: Frames, words: Vocabulary, operation: str) -> Flags:
    """For each product, whether a row of `operations` names it with this operation."""
    rows = frames["operations"]
    named = pd.Index(words.goods).isin(rows["product"][rows["operation"] == operation])
    return named[: len(words.products)] | words.group_products[named[len(words.products) :]].any(axis=0)


def _default_rows(frames: Frames, words: Vocabulary, is_made: Flags) -> pd.DataFrame:
    """What each role does by default, as rows of `operations`."""
    recyclers = ["recycling", *np.array(words.sites)[words.has_role("recycling")]]
    recyclers += np.array(words.site_groups)[words.group_sites[:, words.has_role("recycling")].any(axis=1)].tolist()
    source = "handle" if "supplier" in words.roles else "supply"
    unmade = np.array(words.products)[words.is_sold & ~is_made]
    by_role: dict[str, list[tuple[str, str | None]]] = {
        "supplier": [("supply", None)],
        "plant": [("make", None), ("recover", None), *((source, product) for product in unmade)],
        "repair": [("recover", None)],
        "recycling": [("handle" if among(frames["lanes"]["origin"], recyclers).any() else "dispose", None)],
        "disposal": [("dispose", None)],
        CUSTOMER: [],
    }
    assert by_role.keys() == set(SPECIAL_ROLES)
    rows = [(role, *row) for role in words.roles for row in by_role.get(role, [("handle", None)])]
    return pd.DataFrame(rows, [NO_ROW] * len(rows), ["site", "operation", "product"], dtype="str")


def _notice_rows(cover: Cover, is_default: Flags, has_rows: Flags, is_returned: Flags, findings: Findings) -> None:
    words = cover.words
    idle = cover.idle_rows() & (cover.frame.index != NO_ROW)
    meant = {"make": 'No product has a make recipe. Add one in recipes, or write "supply".',
             "recover": "No product is returned. Add a table returns."}  # fmt: skip
    findings.notices.add_cells(
        "operations",
        cover.cells_at("operation", idle),
        lambda name: f"The row covers nothing. {meant.get(name, 'Name the product that is meant.')}",
    )
    doing = cover["site"] * len(Operation) + cover["operation"]
    is_lost = is_default & has_rows[cover["site"]]
    wholly = is_lost & ~np.isin(doing, doing[~is_default])
    task = doing * len(words.products) + cover["product"]
    # A warehouse with a row for each sold product is not meant to take components too.
    sort = 3 * doing + np.where(words.is_sold, 0, 1 + is_returned)[cover["product"]]
    partly = is_lost & ~np.isin(task, task[~is_default]) & np.isin(sort, sort[~is_default])
    for lost in (wholly, partly):
        for kind in np.unique(cover["operation"][lost]):
            these, verb = lost & (cover["operation"] == kind), OPERATION_NAMES[kind]
            sites = np.unique(cover["site"][these])
            row = cover.frame.index[cover.row[~is_default & (cover["site"] == sites[0])]].min()
            products = listing([words.products[each] for each in np.unique(cover["product"][these])])
            names = listing([words.sites[each] for each in sites])
            what = f" {products}" if lost is partly else ""
            which_row = " and no product" if lost is partly else ""
            message = (
                f"A site with a row here has only the operations listed here, so {names} can no longer {verb}{what}. "
                f'To keep that, add a row with "{verb}"{which_row}.'
            )
            findings.notices.append(Problem(message, "operations", None if pd.isna(row) else int(row), "operation"))


def _cell_numbers(cells: Settled) -> Ints:
    words = cells.cover.words
    shape = (len(words.sites), len(Operation), len(words.products), len(words.periods))
    return np.ravel_multi_index([cells[key] for key in _KEYS], shape)


def _drop_undefined(cells: Settled, recipes: Settled, restored: Ints, findings: Findings) -> Flags:
    """Drop each `make` and `recover` whose outcome is unknown. Returns where a default `recover` went."""
    cover, words = cells.cover, cells.cover.words
    kind, site, product = cells["operation"], cells["site"], cells["product"]
    undefined = ~np.isin(_cell_numbers(cells), _cell_numbers(recipes)) & (
        (kind == Operation.MAKE) | ((kind == Operation.RECOVER) & (restored[product] < 0))
    )
    row = cells.winners()
    # A recover that names no product is an error only if a lane brings the product there.
    deferred = undefined & (kind == Operation.RECOVER) & cover.frame["product"].isna().to_numpy()[row]
    wrong = undefined & ~deferred
    for what, which in sorted(set(zip(kind[wrong], product[wrong], strict=True))):
        here = wrong & (kind == what) & (product == which)
        sites = listing([words.sites[each] for each in np.unique(site[here])])
        number = int(cover.frame.index[row[here]].max())
        message = (
            f"No recipe says how {sites} would {OPERATION_NAMES[what]} this product (in every period). Add rows to "
            "recipes, or list in operations just what the site does."
        )
        table, line = ("recipes", None) if number == NO_ROW else ("operations", number)
        findings.errors.append(Problem(message, table, line, "product", words.products[which]))
    lacks_recipe = np.zeros((len(words.sites), len(words.products)), bool)
    lacks_recipe[site[deferred], product[deferred]] = True
    cells.keep(~undefined)
    return lacks_recipe


def _terms(cells: Settled, recipes: Settled, restored: Ints) -> tuple[Terms, Terms]:
    """What each operation takes in, and what it gives out."""
    kind, product = cells["operation"], cells["product"]
    with_recipe, line = join(_cell_numbers(cells), _cell_numbers(recipes))
    component, quantity = recipes["component"][line], recipes.numbers("quantity")[line]
    restores = kind == Operation.RECOVER
    restores[with_recipe] = False

    def terms(whole: Flags, whole_product: Ints, by_recipe: Operation) -> Terms:
        lines = (kind[with_recipe] == by_recipe) & (quantity > 0)
        return Terms(
            operation=np.concatenate([np.flatnonzero(whole), with_recipe[lines]]),
            product=np.concatenate([whole_product[whole], component[lines]]),
            quantity=np.concatenate([np.ones(whole.sum()), quantity[lines]]),
        )

    takes_whole = np.isin(kind, [Operation.HANDLE, Operation.RECOVER, Operation.DISPOSE])
    gives_whole = np.isin(kind, [Operation.SUPPLY, Operation.MAKE, Operation.HANDLE]) | restores
    return (
        terms(takes_whole, product, Operation.MAKE),
        terms(gives_whole, np.where(restores, restored[product], product), Operation.RECOVER),
    )


def notice_free_sources(operations: Operations, arcs: Arcs, words: Vocabulary, findings: Findings) -> None:
    """Reading lets warehouses supply where nothing else does. A plant that is added later would go unused."""
    is_source = words.has_role("supplier") | words.has_role("plant")
    is_free = (operations.kind == Operation.SUPPLY) & (operations.unit_cost == 0) & ~is_source[operations.site]
    if not is_source.any() or not is_free.any():
        return
    # Product by product: a warehouse may be the source of one, and get another from a plant.
    products, is_inbound = len(words.products), is_source[arcs.origin]
    made = operations.site * products + operations.product
    both = np.intersect1d(made[is_free], made[operations.kind == Operation.HANDLE])
    sites = np.unique(
        np.intersect1d(both, arcs.destination[is_inbound] * products + arcs.product[is_inbound]) // products
    )
    if len(sites):
        message = (
            f"Goods start at no cost at {listing([words.sites[each] for each in sites])}, so the lanes there from "
            'suppliers and plants need not be used. If that is not meant, remove the rows with "supply".'
        )
        findings.notices.add(message, "operations", "operation")


def resolve_discounts(frames: Frames, scenario: Scenario, operations: Operations, findings: Findings) -> Discounts:
    words = scenario.words
    cover = Cover("discounts", frames["discounts"], scenario, ["site"])
    thresholds, level = np.unique(cover.frame["from_quantity"].to_numpy(float), return_inverse=True)
    cover.keys["level"] = level[cover.row]
    cover.spread_products(np.ones(len(words.products), bool))
    cover.spread_periods()
    supplies = np.flatnonzero(operations.kind == Operation.SUPPLY)
    supply_at = np.full((len(words.sites), len(words.products), len(words.periods)), -1)
    supply_at[operations.site[supplies], operations.product[supplies], operations.period[supplies]] = supplies
    cover.keys["operation"] = supply_at[cover["site"], cover["product"], cover["period"]]
    cover.keep(cover["operation"] >= 0)
    message = "The row covers nothing: discounts apply only to what a site supplies."
    findings.notices.add_cells("discounts", cover.cells_at("site", cover.idle_rows()), message)
    cells = cover.settle("operation", "level", "site", "product", "period")
    notice_overrides(cells, findings)
    from_quantity = cells.changed("from_quantity", thresholds[cells["level"]])
    return Discounts(cells["operation"], from_quantity, cells.numbers("unit_cost"))
