"""The commands that read, make and write networks."""

import shlex
from dataclasses import dataclass
from pathlib import Path

from clsc_core.cli.terminal import say, show_guesses, show_problems
from clsc_core.network.generators.families import generate
from clsc_core.network.horizon import extended_tables
from clsc_core.network.network import Network, arrays_of, change_sentences, full_name, network_as_typed, read_network
from clsc_core.network.overview import size_sentence
from clsc_core.reading.files.sources import files_at
from clsc_core.samples import load_sample
from clsc_core.tables.problems import InputError

_SAMPLE_PREFIX = "sample:"


@dataclass(frozen=True)
class NetworkLocation:
    place: str
    decimal: str | None = None
    encoding: str | None = None
    mapping: Path | None = None
    needs_lanes: bool = True

    def read(self) -> Network:
        if self.place.startswith(_SAMPLE_PREFIX):
            return load_sample(self.place.removeprefix(_SAMPLE_PREFIX))
        try:
            return read_network(
                self.place,
                decimal=self.decimal,
                encoding=self.encoding,
                mapping=self.mapping,
                needs_lanes=self.needs_lanes,
            )
        except InputError:
            from clsc_core.importing.sources.detection import looks_like_history

            if self.mapping is None and looks_like_history(files_at(Path(self.place))):
                command = f"clsc import {shlex.quote(self.place)} --out NETWORK"
                say(f"These files look like shipment history. To make a network of them: {command}", to_errors=True)
            raise


def open_network(source: NetworkLocation, scenario: str | None = None) -> Network:
    network = source.read()
    network = network if scenario is None else network.with_scenario(scenario)
    say(f"{full_name(network)}: {size_sentence(arrays_of(network))}.")
    for sentence in change_sentences(network):
        say(f"  {sentence}")
    show_guesses(network.guesses)
    show_problems(network.notices)
    return network


def refuse_to_overwrite(path: Path, force: bool) -> None:
    if not force and (path.is_file() or any(path.glob("*.csv"))):
        raise InputError(f'"{path}" is there already. Choose another name, or add --force to overwrite it.')


def write_generated(family: str, customers: int | None, sizes: list[str], seed: int, out: Path, force: bool) -> None:
    counts = {} if customers is None else {"customers": customers}
    for size in sizes:
        name, _, number = size.partition("=")
        if not number.strip().isdecimal():
            raise InputError(f'--size takes a name and a whole number, as in plants=4, not "{size}".')
        counts[name.strip()] = int(number)
    refuse_to_overwrite(out, force)
    network = Network(generate(family, seed, counts))
    network.write(out)
    say(f'Wrote "{out}": {size_sentence(arrays_of(network))}.')


def write_extended(
    source: NetworkLocation, periods: int, growth: float, rate: float | None, out: Path, force: bool
) -> None:
    refuse_to_overwrite(out, force)
    network = open_network(source)
    network = network_as_typed(network.tables | extended_tables(network, periods, growth, rate))
    network.write(out)
    say(f'Wrote "{out}": {size_sentence(arrays_of(network))}.')


def write_export(source: NetworkLocation, destination: Path, force: bool) -> None:
    refuse_to_overwrite(destination, force)
    network = open_network(source)
    if destination.suffix.lower() in (".lp", ".mps"):
        from clsc_core.runs.export import export_model

        if not export_model(network, destination):
            say(
                "Part loads, sizes or inventory are priced from below, so this model's optimum is a lower bound.",
                "yellow",
            )
    else:
        network.write(destination)
    say(f'Wrote "{destination}".')
