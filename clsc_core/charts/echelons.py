"""Put the roles in columns: toward the customers on their left, and the way back on their right."""

import networkx as nx
import numpy as np

from clsc_core.network.data.resolved import Resolved
from clsc_core.network.presolve.reachability import is_reverse
from clsc_core.tables.format import CUSTOMER


def echelons(net: Resolved) -> list[list[str]]:
    """From the lanes that exist, not those in use, so that closed roles keep their place."""
    forward, every = nx.DiGraph(), nx.DiGraph()
    for graph, arcs in ((forward, ~is_reverse(net, np.arange(len(net.arcs)))), (every, slice(None))):
        linked = np.zeros((len(net.role_names),) * 2, bool)
        linked[net.sites.role[net.arcs.origin[arcs]], net.sites.role[net.arcs.destination[arcs]]] = True
        graph.add_nodes_from(net.role_names)
        graph.add_edges_from((net.role_names[start], net.role_names[end]) for start, end in np.argwhere(linked))
    before = nx.ancestors(forward, CUSTOMER)
    after = set(net.role_names) - before - {CUSTOMER}
    columns = [*_layers(forward.subgraph(before).reverse())[::-1], {CUSTOMER}, *_layers(every.subgraph(after))]
    return [[role for role in net.role_names if role in column] for column in columns]


def _layers(graph: nx.DiGraph) -> list[set[str]]:
    """Roles that supply each other share a layer."""
    components = nx.condensation(graph)
    return [
        {role for component in layer for role in components.nodes[component]["members"]}
        for layer in nx.topological_generations(components)
    ]
