"""Where nothing supplies, as in the classic location problem, the sites at the head of the lanes do."""

from collections.abc import Collection, Sequence

import networkx as nx
import pandas as pd

from clsc_core.reading.inference.site_roles import REVERSE_ROLES, declaring_rows
from clsc_core.reading.recognition.meaning import Meaning
from clsc_core.reading.recognition.tables import role_named
from clsc_core.reading.rows.merging import LaneCoverage
from clsc_core.reading.rows.parts import with_rows
from clsc_core.tables.cells import name_key
from clsc_core.tables.format import CUSTOMER, DEMAND, ENDS
from clsc_core.tables.problems import Findings
from clsc_core.tables.roles import families_of
from clsc_core.wording import listing

_SOURCES = ("supplier", "plant")
Tables = dict[str, pd.DataFrame | None]


def add_sources(meanings: Sequence[Meaning], tables: Tables, given: Collection[str], findings: Findings) -> list[str]:
    """Returns the tables that it has changed."""
    sites, lanes = tables.get("sites"), tables.get("lanes")
    if sites is None or lanes is None or not set(ENDS) <= set(lanes) or "sites" not in given:
        return []
    declared = declaring_rows(sites)
    words = {name_key(word): word for word in declared["role"].unique()[::-1]}
    declared["role"] = declared["role"].map({word: words[name_key(word)] for word in declared["role"].unique()})
    families = families_of(declared["role"].unique().tolist())
    if not _lacks_a_source(set(families.values()), meanings, tables):
        return []
    declared = declared.assign(key=declared["site"].map(name_key), family=declared["role"].map(families))
    declared = declared.drop_duplicates("key")
    sources = _heads(declared, LaneCoverage([lanes], sites, tables.get("groups")).links())
    if sources.empty:
        return []
    # A role stands for its sites, so that one which is added later supplies too.
    whole = [role for role, own in sources.groupby("role", sort=False) if len(own) == (declared["role"] == role).sum()]
    names = [*whole, *sources["site"][~sources["role"].isin(whole)]]
    rows = [(name, operation) for name in names for operation in ("supply", "handle")]
    tables["operations"] = with_rows(None, pd.DataFrame(rows, columns=["site", "operation"], dtype="str"))
    findings.notices.add(
        f"No site is a supplier or a plant, so the goods are taken to start at {listing(sources['site'].tolist())}, at "
        "no cost for getting them there. The table operations says so. Empty it if you add a supplier or a plant."
    )
    return ["operations"]


def _has_any(table: pd.DataFrame | None, *columns: str) -> bool:
    cells = pd.DataFrame(table).reindex(columns=columns)
    return bool((cells.notna() & (cells != 0)).any(axis=None))


def _lacks_a_source(families: set[str | None], meanings: Sequence[Meaning], tables: Tables) -> bool:
    """A network that says anything of where goods come from is left as it is, and is diagnosed if that fails."""
    if families & set(_SOURCES) or any(each.shape is None and role_named(each.sheet) in _SOURCES for each in meanings):
        return False
    if any(
        name in tables and (tables[name] is None or len(pd.DataFrame(tables[name])))
        for name in ("operations", "recipes")
    ):
        return False
    is_repaired = "repair" in families and _has_any(tables.get("returns"), "quantity")
    is_wanted = _has_any(tables.get("demand"), "quantity", *DEMAND.corners)
    return is_wanted and not is_repaired and not _has_any(tables.get("stock"), "initial")


def _heads(declared: pd.DataFrame, links: list[tuple[str, str]]) -> pd.DataFrame:
    """The facilities from which goods can reach a customer, and to which none come from further up."""
    is_facility = ~declared["family"].isin([CUSTOMER, *REVERSE_ROLES])
    facilities = declared[is_facility]
    others = set(declared["key"][~is_facility])
    graph = nx.DiGraph((start, end) for start, end in links if start not in others)
    graph.add_nodes_from(declared["key"])

    def reached(graph: nx.DiGraph, starts: Collection[str]) -> set[str]:
        return {node for layer in nx.bfs_layers(graph, list(starts)) for node in layer}

    graph = graph.subgraph(reached(graph, facilities["key"].tolist()))
    customers = [key for key in declared["key"][declared["family"] == CUSTOMER] if key in graph]
    serving = reached(graph.reverse(copy=False), customers)
    parts = nx.condensation(graph)
    heads = {key for part in parts if parts.in_degree(part) == 0 for key in parts.nodes[part]["members"]}
    is_head = facilities["key"].isin(heads & serving)
    # A regional depot that lacks the lane from the centre, which the others have, is misconnected.
    roles = facilities["role"]
    for role in roles[is_head].unique():
        fed = reached(graph, facilities["key"][is_head & (roles != role)].tolist())
        if facilities["key"][(roles == role) & ~facilities["key"].isin(heads)].isin(fed).any():
            is_head &= roles != role
    return facilities[is_head]
