"""The public face of a network: read it, make it from DataFrames, write it back."""

import copy
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from clsc_core.network.data.resolved import Resolved
from clsc_core.network.names.vocabulary import Vocabulary
from clsc_core.network.placing import Placer, PlacesError, UnknownPlace
from clsc_core.network.resolve.discounting import period_years
from clsc_core.network.resolve.steps import resolve
from clsc_core.network.scenarios.changes import change_sentence, filled_cells, scenario_names
from clsc_core.network.scenarios.summary import summary_sentences
from clsc_core.places.sites import Placing
from clsc_core.reading.files.choices import Choices, mapping_at
from clsc_core.reading.files.sources import NamedFile, files_at
from clsc_core.reading.reader import Reading, read_frames, read_tables
from clsc_core.reading.vocabulary.versions import for_export, held_back, held_notices, needs_version_2, stated_version
from clsc_core.tables.cells import name_key
from clsc_core.tables.format import FORMAT_VERSION, TABLES
from clsc_core.tables.parse import parse_settings, parse_tables, with_setting
from clsc_core.tables.problems import Findings, InputError, Problem, suggestion
from clsc_core.tables.roles import unify_roles
from clsc_core.tables.write import write_tables
from clsc_core.wording import listing

# The input that is written with a result or a study, and the files by which such a folder is known.
_SAVED_INPUT, _BESIDE_SAVED_INPUT = r"inputs(-[0-9]+)?\.zip", ("summary.json", "study.json")


class Network:
    """A checked network. It never changes: to vary one, edit its `tables` and make another.

    `Network({"sites": sites, "demand": demand, "lanes": lanes})` takes a DataFrame for each table,
    and raises InputError with all that is wrong. One for a greenfield study alone may have `needs_lanes=False`.
    """

    def __init__(self, tables: Mapping[str, pd.DataFrame], *, needs_lanes: bool = True) -> None:
        self._load(read_frames(tables), "Network", needs_lanes)

    def _load(self, reading: Reading, fallback_name: str, needs_lanes: bool) -> None:
        self._needs_lanes = needs_lanes
        self._as_read, self._origins = reading.findings, reading.origins
        findings, located = copy.deepcopy(reading.findings), reading.origins.located
        try:
            if reading.questions:
                # Until they are answered, other errors and notices may come from a wrong guess.
                findings.raise_errors()
            self._frames = parse_tables(reading.tables, findings, needs_lanes)
            findings.notices.extend(held_notices(reading.tables, stated_version(reading.tables)))
            unify_roles(self._frames, findings)
            settings = parse_settings(self._frames["settings"], findings)
            placer = Placer(self._frames, reading)
            self._resolved, scenario = placer.resolve(settings, findings)
        except InputError as error:
            problems = located([*findings.errors, *error.problems])
            notices, guesses = located(findings.notices), located(findings.guesses)
            if any(isinstance(each, UnknownPlace) for each in problems):
                raise PlacesError(problems, notices, guesses).about(placer.placing) from None
            raise InputError(problems, notices, guesses) from None
        self._placing = placer.placing
        self._settings, self._words, self._effects = scenario.settings, scenario.words, scenario.effects
        self._notices, self._guesses = tuple(located(findings.notices)), tuple(located(findings.guesses))
        self._unused = tuple(findings.unused)
        self._name = self._settings.name or fallback_name

    @property
    def name(self) -> str:
        return self._name

    @property
    def currency(self) -> str:
        return self._settings.currency or ""

    @property
    def unit(self) -> str:
        return self._settings.unit or ""

    @property
    def co2_unit(self) -> str:
        return self._settings.co2_unit or ""

    @property
    def discount_rate(self) -> float:
        """A year."""
        return self._settings.discount_rate

    @property
    def notices(self) -> tuple[Problem, ...]:
        """What is legal but may not be meant."""
        return self._notices

    @property
    def guesses(self) -> tuple[Problem, ...]:
        """The account of the reading: how files, headers, units and numbers were taken, where that is not plain."""
        return self._guesses

    @property
    def unused(self) -> tuple[str, ...]:
        """The files and columns of numbers that were given and count in no cost."""
        return self._unused

    @property
    def scenarios(self) -> tuple[str, ...]:
        """The names in the table `scenarios`."""
        return scenario_names(self._frames["scenarios"])

    @property
    def scenario(self) -> str | None:
        """The scenario whose changes are in force; None for the base network."""
        asked = self._settings.scenario
        return asked and next(name for name in self.scenarios if name_key(name) == name_key(asked))

    def with_scenario(self, name: str | None) -> "Network":
        """The base network with that scenario's changes in force, or with none."""
        if name == self.scenario:
            return self
        if name is not None and not name.strip():
            raise InputError(f"Give the scenario's name. {suggestion(name, self.scenarios)}")
        given: dict[str, pd.DataFrame | None] = {table: frame for table, frame in self._frames.items() if len(frame)}
        given["settings"] = with_setting(self._frames["settings"], "scenario", name)
        # What was noticed in the files is not in the tables, and holds for each scenario too.
        return network_of(Reading(given, self._as_read, self._origins), self._name, self._needs_lanes)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """A copy of the tables and columns that have anything in them, with `format_version` where it is needed."""
        frames = {name: self._frames[name] for name in TABLES if len(self._frames[name])}
        return for_export(
            {name: each.dropna(axis=1, how="all").reset_index(drop=True) for name, each in frames.items()}
        )

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a workbook (`.xlsx`), a zip (`.zip`) or a folder of CSV files (any other path)."""
        tables = self.tables
        write_tables(tables, Path(path), stated_version(tables) or FORMAT_VERSION)

    def __repr__(self) -> str:
        sites, products, periods = self._resolved.shape
        return f"<Network {self.name!r}: {sites} sites, {products} products, {periods} periods>"


def read_network(
    path: str | os.PathLike[str],
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    mapping: str | os.PathLike[str] | None = None,
    needs_lanes: bool = True,
) -> Network:
    """Read a folder of CSV files, a zip of one, or a workbook. Raises InputError with all that is wrong.

    Where the files leave doubt, `decimal` ("point" or "comma") says what 1,234 is, `encoding` names the code page
    of files that are not Unicode, and `mapping` is the path of a file that says what files and columns mean.
    """
    place = Path(path)
    choices = Choices(decimal, encoding, () if mapping is None else mapping_at(Path(mapping)))
    if re.fullmatch(_SAVED_INPUT, place.name) and any((place.parent / name).exists() for name in _BESIDE_SAVED_INPUT):
        return network_of(_read_saved_input(place, replace(choices, is_saved_input=True)), place.stem, needs_lanes)
    return read_files(files_at(place), place.resolve().name if place.is_dir() else place.stem, choices, needs_lanes)


def _read_saved_input(path: Path, choices: Choices) -> Reading:
    """This program states version 2 wherever it is needed. So what seems to need it unstated is from before it."""
    reading = read_tables(files_at(path), choices)
    tables = {name: frame for name, frame in reading.tables.items() if frame is not None}
    if stated_version(tables) is None and (needs_version_2(tables) or reading.findings.guesses or reading.questions):
        return read_tables(files_at(path), replace(choices, version=1))
    return reading


def read_files(
    files: Iterable[NamedFile], name: str, choices: Choices | None = None, needs_lanes: bool = True
) -> Network:
    return network_of(read_tables(files, choices or Choices()), name, needs_lanes)


def network_as_typed(tables: Mapping[str, pd.DataFrame], needs_lanes: bool = True) -> Network:
    """From tables that are in the format's own words already, so that nothing is guessed."""
    tables = held_back(tables)
    return network_of(
        Reading({name: frame.set_axis(frame.index + 2) for name, frame in tables.items()}), "Network", needs_lanes
    )


def network_of(reading: Reading, fallback_name: str, needs_lanes: bool = True) -> Network:
    network = Network.__new__(Network)
    network._load(reading, fallback_name, needs_lanes)
    return network


def with_unused(network: Network, unused: Iterable[str]) -> Network:
    """For a network remade from saved tables, which no longer hold what the reading left out."""
    other = copy.copy(network)
    other._as_read = replace(network._as_read, unused=list(unused))
    other._unused = tuple(other._as_read.unused)
    return other


def unused_sentence(network: Network) -> str:
    """To stand beside the cost. Empty if all was used."""
    return f"Not used, and so not in this cost: {listing(network.unused, most=8)}." if network.unused else ""


def arrays_of(network: Network) -> Resolved:
    """The resolved arrays. A function, not an attribute, so that they stay out of the public API."""
    return network._resolved


def arrays_with_far_lanes(network: Network) -> Resolved:
    """With the lanes that max_distance cuts. They explain a lack of plans, and are not for solving."""
    frames = network._frames
    if frames["lanes"]["max_distance"].isna().all() and network.scenario is None:
        return network._resolved
    try:
        return resolve(frames, parse_settings(frames["settings"], Findings()), Findings(), keeps_far=True)[0]
    except InputError:
        return network._resolved


def arrays_at_corner(network: Network, corner: int) -> Resolved:
    """With each uncertain value at one of its four corners, from 0 for the least."""
    frames = network._frames
    return resolve(frames, parse_settings(frames["settings"], Findings()), Findings(), corner=corner)[0]


def named_tables(network: Network) -> dict[str, pd.DataFrame]:
    """With its name among the settings, even if that came from its file."""
    tables = network.tables
    return tables | {"settings": with_setting(tables.get("settings"), "name", network.name).reset_index(drop=True)}


def with_changes_in_force(network: Network, name: str, changes: Sequence[Mapping[str, str]]) -> Network:
    """Its only scenario has this name: the changes that are in force, and then these."""
    tables, rows = named_tables(network), [*changes_in_force(network), *changes] or [{}]
    tables["scenarios"] = pd.DataFrame(rows, dtype="str").assign(scenario=name)
    settings = with_setting(tables["settings"], "scenario", name)
    return with_unused(network_as_typed(tables | {"settings": settings.reset_index(drop=True)}), network.unused)


def placing_of(network: Network) -> Placing:
    return network._placing


def table_of(network: Network, name: str) -> pd.DataFrame:
    """With all its columns. It is no copy, and must not be changed."""
    return network._frames[name]


def history_of(network: Network) -> pd.DataFrame:
    return table_of(network, "history")


def circuity_of(network: Network) -> float:
    return network._settings.circuity


def period_years_of(network: Network) -> float | None:
    return period_years(network._resolved.period_names, network._settings)


def words_of(network: Network) -> Vocabulary:
    return network._words


def effects_of(network: Network) -> dict[int, int]:
    """For each row of `scenarios` that is in force, how many values it altered."""
    return network._effects


def changes_in_force(network: Network) -> list[dict[str, str]]:
    return list(filled_cells(network._frames["scenarios"].loc[list(network._effects)]).values())


def change_sentences(network: Network) -> list[str]:
    return [change_sentence(cells) for cells in changes_in_force(network)]


def change_summaries(network: Network) -> list[str]:
    return summary_sentences(changes_in_force(network))


def full_name(network: Network) -> str:
    return f"{network.name}: {network.scenario}" if network.scenario else network.name
