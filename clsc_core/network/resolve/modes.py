"""Resolve the table `modes`."""

import numpy as np

from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Modes, Products
from clsc_core.network.resolve.cover import positions
from clsc_core.network.scenarios.application import Scenario
from clsc_core.tables.format import MEASURES, MODES
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import Findings

_KG, _T, _M3 = (MEASURES.index(name) for name in ("kg", "t", "m3"))


def resolve_modes(frames: Frames, scenario: Scenario, findings: Findings) -> tuple[Modes, dict[str, Floats]]:
    """With every numeric column by mode, since lanes take in most of them."""
    words, frame = scenario.words, frames["modes"]
    listed, keys = positions(frame["mode"], words.modes).clip(0), {"mode": np.arange(len(words.modes))}
    values = {}
    for column in (each for each in MODES.columns if each.is_numeric):
        by_mode = np.full(len(words.modes), column.default, float)
        given = frame[column.name].to_numpy(float)
        by_mode[listed[~np.isnan(given)]] = given[~np.isnan(given)]
        values[column.name] = scenario.numbers("modes", column.name, keys, by_mode)
    measure, named = np.full(len(words.modes), -1), positions(frame["measure"], MEASURES)
    measure[listed[named >= 0]] = named[named >= 0]
    measure = scenario.choices("modes", "measure", keys, measure, MEASURES).clip(0)
    by_weight = np.isin(measure, [_KG, _T])
    if not np.isnan(values["kg_per_m3"]).all():
        idle = frame["kg_per_m3"][frame["kg_per_m3"].notna() & ~by_weight[listed]]
        findings.notices.add_cells("modes", idle, "This counts only with the measure kg or t, so it is ignored.")
    kg_per_m3 = np.where(by_weight, values["kg_per_m3"], np.nan)
    return Modes(measure, kg_per_m3, values["vehicle_capacity"], values["load_base"], values["load_slope"]), values


def counts_by_mode(modes: Modes, products: Products) -> Floats:
    """By mode and product, what a unit counts. Where it is light, that is its volumetric weight."""
    per_m3 = modes.kg_per_m3 / np.where(modes.measure == _T, 1000.0, 1.0)
    return np.fmax(products.counts[modes.measure], np.outer(per_m3, products.counts[_M3]))
