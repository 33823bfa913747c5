"""Refuse a network in which goods can pass where they would be counted by a figure that they lack."""

from collections.abc import Iterator

import numpy as np

from clsc_core.network.data.arrays import Flags, Ints
from clsc_core.network.data.flow_limits import base_arcs, has_share, matching_arcs
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.presolve.reachability import can_move
from clsc_core.tables.format import MEASURES
from clsc_core.tables.measures import FIGURES
from clsc_core.tables.problems import MOST_LINES_A_CHECK, Findings, Problem

_VOLUME = MEASURES.index("m3")
# A measure, the products that are counted in it, and why.
_Use = tuple[int, Ints, str]


def check_measures(net: Resolved, findings: Findings) -> None:
    is_unknown = np.isnan(net.products.counts)
    measures = [net.sites.measure, net.modes.measure, net.limits.rules.measure]
    if not np.isnan(net.modes.kg_per_m3).all():
        measures.append(np.array([_VOLUME]))
    if not is_unknown[np.concatenate(measures)].any():
        return
    moves = can_move(Nodes(net))
    lacking: dict[tuple[int, str], str] = {}
    for measure, products, reason in (*_on_lanes(net, moves.flow > 0), *_at_sites(net, moves.operation, moves.stock)):
        for product in np.unique(products[is_unknown[measure, products]]):
            lacking.setdefault((product, FIGURES[MEASURES[measure]]), reason)
    for (product, figure), reason in sorted(lacking.items())[:MOST_LINES_A_CHECK]:
        message = f"{reason}, and this product has no {figure}. Give it one in products."
        findings.errors.append(Problem(message, "products", column=figure, value=net.product_names[product]))
    if len(lacking) > MOST_LINES_A_CHECK:
        findings.errors.add(f"{len(lacking) - MOST_LINES_A_CHECK:,} more figures are missing like those.", "products")


def _on_lanes(net: Resolved, moves: Flags) -> Iterator[_Use]:
    arcs, rules = net.arcs, net.limits.rules
    for mode in np.flatnonzero(net.modes.measure):
        products, measure = arcs.product[moves & (arcs.mode == mode)], net.modes.measure[mode]
        lanes = f'Lanes by "{net.mode_names[mode]}"' if mode else "Lanes with no mode"
        yield measure, products, f"{lanes} count {MEASURES[measure]}"
        if not np.isnan(net.modes.kg_per_m3[mode]):
            yield _VOLUME, products, f"{lanes} have a kg_per_m3"
    for rule in np.flatnonzero(rules.measure).tolist():
        counted = matching_arcs(arcs, rules, rule)
        if has_share(net.limits)[net.limits.rule == rule].any():
            counted = np.append(counted, base_arcs(net, rule))
        measure = rules.measure[rule]
        yield (
            measure,
            arcs.product[counted[moves[counted]]],
            f'The rule "{rules.name[rule]}" counts {MEASURES[measure]}',
        )


def _at_sites(net: Resolved, operation: np.ndarray, stock: np.ndarray) -> Iterator[_Use]:
    is_limited = np.zeros(len(net.stock), bool)
    is_limited[net.stock.pools.member] = True
    passes = np.zeros(net.shape[:2], bool)
    for cells, moves in ((net.operations, operation > 0), (net.stock, (stock > 0) & is_limited)):
        passes[cells.site[moves], cells.product[moves]] = True
    for site in np.flatnonzero(net.sites.measure):
        measure = net.sites.measure[site]
        yield measure, np.flatnonzero(passes[site]), f"{net.site_names[site]} counts {MEASURES[measure]}"
