"""A row of `limits` in words, with the names of its network."""

from collections.abc import Mapping

from clsc_core.network.data.resolved import Resolved
from clsc_core.tables.limit_sentences import limit_sentence


def rule_in_words(cells: Mapping[str, str | float], net: Resolved, currency: str = "", unit: str = "") -> str:
    return limit_sentence(cells, currency, unit, roles=net.role_names, sites=net.site_names, periods=net.period_names)
