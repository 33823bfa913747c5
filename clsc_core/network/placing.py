"""Resolve a network whose sites may be given by their addresses, and give an account of the places found."""

import copy
from collections.abc import Collection, Iterable

from clsc_core.network.data.resolved import Resolved
from clsc_core.network.resolve.distances import NO_DISTANCE
from clsc_core.network.resolve.steps import resolve
from clsc_core.network.scenarios.application import Scenario
from clsc_core.places.addresses import CREDIT
from clsc_core.places.sites import Placing, place_sites
from clsc_core.reading.reader import Reading
from clsc_core.tables.cells import header_key
from clsc_core.tables.parse import Frames, Settings
from clsc_core.tables.problems import MOST_LINES_A_CHECK, Findings, InputError, Problem
from clsc_core.wording import count, listing

_CITY_HEADERS = ("city", "town", "stadt", "ort", "ville", "ciudad")


class UnknownPlace(Problem):
    """A site whose distances are needed, and whose address fits no place or several."""


class PlacesError(InputError):
    """Among its problems are unknown places."""

    placing: Placing

    def about(self, placing: Placing) -> "PlacesError":
        self.placing = placing
        return self


class Placer:
    """Fills the coordinates in `frames`. `placing` tells what it found, also after an error."""

    def __init__(self, frames: Frames, reading: Reading) -> None:
        self._frames, self._reading, self._given = frames, reading, frames["sites"]
        self.placing = Placing(self._given)

    def resolve(self, settings: Settings, findings: Findings) -> tuple[Resolved, Scenario]:
        try:
            before = copy.deepcopy(findings)
            try:
                return self._resolve(settings, findings, place_sites(self._given))
            except InputError:
                needed = findings.lacking_distances
                wider = place_sites(self._given, needed, self._towns()) if needed else self.placing
                if wider.matches.keys() <= self.placing.matches.keys():
                    raise
            vars(findings).update(vars(before))
            return self._resolve(settings, findings, wider)
        except InputError as error:
            if not (unknown := [name for name in self.placing.unplaced if name in findings.lacking_distances]):
                raise
            # An end that has no address at all gets its error once these are settled.
            others = [each for each in (*findings.errors, *error.problems) if NO_DISTANCE not in each.message]
            findings.errors[:] = [*self._questions(unknown), *others]
            raise InputError(findings.errors) from None
        finally:
            self._give_account(findings)

    def _resolve(self, settings: Settings, findings: Findings, placing: Placing) -> tuple[Resolved, Scenario]:
        self.placing, self._frames["sites"] = placing, placing.table
        return resolve(self._frames, settings, findings)

    def _towns(self) -> Collection[str]:
        return {
            name
            for meaning in self._reading.meanings
            for column in ("site", "customer")
            if (at := meaning.position_of(column)) is not None
            and header_key(meaning.sheet.headers[at]) in _CITY_HEADERS
            for name in meaning.labels_in(at)
        }

    def _questions(self, names: list[str]) -> Iterable[Problem]:
        for name in names[:MOST_LINES_A_CHECK]:
            match, address = self.placing.matches[name], self.placing.address_of(name)
            advice = "Add the region or the country" if len(match.candidates) > 1 else "Correct the address"
            example = next((f" ({p.latitude}, {p.longitude} for {p.label})" for p in match.candidates), "")
            yield self._problem(
                UnknownPlace,
                name,
                f"{match.doubt} The distances of {name} depend on it. "
                f"{advice if address.city else 'Give the city'}, or fill latitude and longitude{example}, "
                "or choose the place on the dashboard's Networks page.",
            )
        if rest := names[MOST_LINES_A_CHECK:]:
            yield UnknownPlace(f"The same goes for {listing(rest)}.", "sites")

    def _problem(self, kind: type[Problem], site: str, message: str) -> Problem:
        column, value = next(cell for cell in vars(self.placing.address_of(site)).items() if cell[1])
        return kind(message, "sites", self.placing.row_of(site), column, value)

    def _give_account(self, findings: Findings) -> None:
        placing = self.placing
        if found := [name for name, match in placing.matches.items() if match.place]:
            text = f"The coordinates of {count(len(found), 'site')} were found by address. {CREDIT}"
            findings.guesses.add(text, "sites")
        for name in [name for name in found if placing.matches[name].doubt][:MOST_LINES_A_CHECK]:
            match = placing.matches[name]
            assert match.place is not None
            findings.guesses.append(
                self._problem(Problem, name, f"{name} is put at {match.place.label}. {match.doubt}")
            )
        if doubtful := placing.doubtful:
            findings.notices.add(
                f"The coordinates found for {listing(doubtful)} are doubtful. Confirm them on the dashboard's Networks "
                "page, or correct the address, or fill latitude and longitude.",
                "sites",
            )
        if placing.unplaced and not findings.errors:
            text = f"No single place fits the address of {listing(placing.unplaced)}. Only maps and distances lack it."
            findings.guesses.add(text, "sites")
