"""Read back the files that a result wrote."""

import io
import json
from collections.abc import Mapping
from dataclasses import fields

import pandas as pd

from clsc_core.network.network import Network
from clsc_core.plan.result import TABLE_NAMES, Result, result_from
from clsc_core.tables.csv_files import unguarded

_PLACES = ("origin", "destination", "site", "customer", "role", "source")
_KINDS = ("direction", "operation", "item", "limit", "open", "measure", "status", "held")
_TEXT = (*_PLACES, *_KINDS, "mode", "product", "period", "arrival", "option", "stream", "rule")


def read_table(content: bytes) -> pd.DataFrame:
    cells = pd.read_csv(io.BytesIO(content), dtype="str", keep_default_na=False, encoding="utf-8-sig")
    table = cells.apply(unguarded) if len(cells) else cells
    numbers = {name: table[name].replace("", "nan").astype(float) for name in table if name not in _TEXT}
    table = table.assign(**numbers)
    if "open" in table:
        table["open"] = table["open"] == "yes"
    return table


def read_result(files: Mapping[str, bytes], network: Network) -> Result:
    summary = json.loads(files["summary.json"])
    known = {each.name for each in fields(Result)} - {"network"}
    figures = {name: value for name, value in summary.items() if name in known}
    tables = {name: read_table(files[f"{name}.csv"]) for name in TABLE_NAMES if f"{name}.csv" in files}
    tables["iterations"] = tables["iterations"].astype({"iteration": int, "evaluations": int})
    return result_from(figures, network, tables)
