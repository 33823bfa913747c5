"""What opens and closes when, as a board reads it."""

import pandas as pd

from clsc_core.network.network import arrays_of
from clsc_core.plan.options_run import options_by_site, resized_since_today
from clsc_core.plan.result import Result
from clsc_core.plan.site_decisions import (
    CLOSED,
    IDLE,
    KEPT,
    NOT_OPENED,
    OPENED,
    decision_texts,
    is_there_today,
    site_decisions,
    standing,
)
from clsc_core.reports.section import Shown, sentence_table
from clsc_core.wording import capitalised

SHUT = "–"
_MOST_PERIODS = 8
_ORDER = {OPENED: 0, CLOSED: 1, KEPT: 3, IDLE: 4}
_RESIZED = 2


def decision_table(result: Result) -> Shown:
    """Every site but the candidates that are left out, those that change first. A cell has the option, if any."""
    net, decisions, stands = arrays_of(result.network), site_decisions(result), standing(result)
    rank = decisions["decision"].map(_ORDER)
    texts = decision_texts(result)
    is_resized = decisions.index.isin(resized_since_today(result)) & (decisions["decision"] == KEPT)
    table = pd.DataFrame({"Role": decisions["role"], "Decision": texts.mask(is_resized, texts + ", resized")})
    table = table.map(capitalised)
    if (today := is_there_today(result)).any():
        current = {
            net.site_names[net.options.site[each]]: net.options.name[each]
            for each in net.options.is_current.nonzero()[0]
        }
        table["Today"] = [current.get(site, "open") if there else SHUT for site, there in today.items()]
    if stands.shape[1] <= _MOST_PERIODS:
        options = result.sites.pivot(index="site", columns="period", values="option").reindex_like(stands)
        cells = options.mask(options == "", "open").where(stands, SHUT)
        for period in stands:
            table[
                "The plan"
                if stands.shape[1] == 1
                else f"{'Period' if period.isdigit() and len(period) < 4 else 'In'} {period}"
            ] = cells[period]
    elif len(options := options_by_site(result)):
        table["Options"] = options.reindex(table.index, fill_value="")
    order = rank.mask(is_resized, _RESIZED)[decisions["decision"] != NOT_OPENED].sort_values(kind="stable").index
    return sentence_table(table.loc[order].rename_axis("Site").reset_index())
