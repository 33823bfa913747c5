"""The networks that ship with the product."""

import tomllib
from dataclasses import dataclass
from functools import cache

from clsc_core.locations import SAMPLE_FOLDER
from clsc_core.network.network import Network, read_files
from clsc_core.reading.files.sources import files_at
from clsc_core.tables.problems import InputError


@dataclass(frozen=True)
class SampleNetwork:
    title: str
    shows: str


@cache
def samples() -> dict[str, SampleNetwork]:
    """By name, the first being the one that the dashboard opens on."""
    listed = tomllib.loads((SAMPLE_FOLDER / "samples.toml").read_text(encoding="utf-8"))
    return {name: SampleNetwork(entry["title"], " ".join(entry["shows"].split())) for name, entry in listed.items()}


def load_sample(name: str) -> Network:
    """One of the shipped networks; `clsc samples` lists them."""
    if name not in samples():
        raise InputError(f'There is no sample "{name}". Choose one of: {", ".join(samples())}.')
    return read_files(files_at(SAMPLE_FOLDER / name), samples()[name].title)
