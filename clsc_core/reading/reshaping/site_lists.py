"""Sites that come in lists of one role each, or only by their demand."""

from collections.abc import Mapping, Sequence

import pandas as pd

from clsc_core.reading.recognition.meaning import Meaning, Rank, Shape
from clsc_core.reading.recognition.names import keys_in
from clsc_core.reading.recognition.role_words import roles_in
from clsc_core.reading.recognition.tables import set_aside
from clsc_core.reading.rows.merging import joined
from clsc_core.reading.rows.parts import FIRST_ID, Part
from clsc_core.reading.rows.totals import is_total
from clsc_core.tables.cells import name_key
from clsc_core.tables.format import CUSTOMER, SITES
from clsc_core.tables.problems import Findings
from clsc_core.tables.roles import families_of, family_of

_SITES_ACROSS = ("destination across", "origin across")


def _column(meaning: Meaning, name: str) -> pd.Series:
    place = meaning.position_of(name)
    return pd.Series(dtype="str") if place is None else meaning.sheet.text(place).dropna()


def drop_stray_lists(meanings: Sequence[Meaning], findings: Findings) -> None:
    """A sheet of addresses called Warehouses must not add sites to a network that lists its own."""
    for whole in (each for each in meanings if each.shape == Shape("sites")):
        families = {family_of(role) for role in _column(whole, "role").unique()}
        for meaning in meanings:
            role = meaning.shape and meaning.shape.role
            if not role or meaning.rank is Rank.BY_MAPPING:
                continue
            if family_of(role) not in families:
                if not _is_named(meaning, role, meanings):
                    set_aside(
                        meaning, f'no lane leads to or from its sites, and "{whole.label}" lists the others.', findings
                    )
            elif not keys_in(_column(meaning, "site")) <= keys_in(_column(whole, "site")):
                set_aside(
                    meaning, f'"{whole.label}" lists the sites of the role {role}, and not all of these.', findings
                )


def _is_named(meaning: Meaning, role: str, meanings: Sequence[Meaning]) -> bool:
    ends = [each for other in meanings for end in ("origin", "destination") for each in _column(other, end).unique()]
    ends += [use.label for other in meanings for use in other.uses if use.means in _SITES_ACROSS]
    sites = keys_in(_column(meaning, "site"))
    return any(name_key(end) in sites or family_of(end) == family_of(role) for end in ends)


def add_missing_customers(parts: list[Part], kept: Mapping[str, pd.DataFrame], infers: bool) -> list[Part]:
    """Where no site is a customer, those that have demand are; with no demand, those that have returns."""
    sites = [part.frame for part in parts if part.table == "sites" and {"site", "role"} <= set(part.frame)]
    roles = {role for frame in sites for role in frame["role"].dropna().unique()}
    source = "demand" if any(part.table == "demand" for part in parts) else "returns"
    demand = next((part for part in parts if part.table == source and "customer" in part.frame), None)
    if not sites or "sites" in kept or demand is None or CUSTOMER in families_of(list(roles)).values():
        return parts
    names = demand.frame["customer"]
    declared = set().union(*(keys_in(frame["site"]) for frame in sites))
    if (
        names.isna().all()
        or (keys_in(names) & declared and not (infers and _are_namesakes(demand, pd.concat(sites))))
        or any(family_of(name) for name in names.dropna().unique()[:100])
    ):
        return parts
    is_total_row = names.map(is_total, na_action="ignore").eq(True)
    once = (names.notna() & ~names.duplicated() & ~is_total_row).to_numpy()
    frame = pd.DataFrame({"site": names[once], "role": CUSTOMER})
    demand.grid.guess("No site has the role customer, so each name here is taken to be one.")
    return [*parts, Part("sites", demand.grid, frame, demand.rows[once], {"site": demand.headers.get("customer", "")})]


def _are_namesakes(demand: Part, sites: pd.DataFrame) -> bool:
    """Whether customers share names with other sites, as against a demand that is given for warehouses."""
    wanted = keys_in(demand.frame["customer"])
    sites = sites.dropna(subset="role")
    is_source = sites["role"].map(family_of).isin(("supplier", "plant"))
    if sites["role"].map(name_key).nunique() == 1 or 2 * len(wanted & keys_in(sites["site"][~is_source])) < len(wanted):
        return True
    return all(map(str.isdecimal, wanted)) and roles_in(demand.headers.get("customer", "")) == [CUSTOMER]


def joined_sites(parts: Sequence[Part], kept: pd.DataFrame | None) -> pd.DataFrame:
    """A file of figures replaces just those figures of a network's sites."""
    lists = [part for part in parts if not part.only_figures]
    if kept is None or "site" not in kept or not all(part.role for part in lists):
        return joined("sites", [part.frame for part in parts])
    sites = kept.set_axis(kept.index + 2)
    if lists:
        sites = _with_other_roles(joined("sites", [part.frame for part in lists]), lists, kept)
    figures = [part.frame for part in parts if part.only_figures]
    for frame in (each for each in figures if "site" in each):
        is_replaced = sites["site"].map(name_key, na_action="ignore").isin(keys_in(frame["site"])) & (
            sites.index < FIRST_ID
        )
        if "period" in sites and "period" not in frame:
            is_replaced &= sites["period"].isna()
        names = [name for name in frame if name in sites and name not in SITES.keys]
        sites = sites.assign(**{name: sites[name].mask(is_replaced) for name in names})
    return joined("sites", [sites.dropna(axis=1, how="all"), *figures]) if figures else sites


def _with_other_roles(sites: pd.DataFrame, parts: Sequence[Part], kept: pd.DataFrame) -> pd.DataFrame:
    """A list of one role's sites replaces just that role."""
    if "role" not in kept:
        return sites
    families = {family_of(part.role or "") or part.role for part in parts}
    is_replaced = kept["role"].map(lambda role: (family_of(role) or role) in families, na_action="ignore").eq(True)
    replaced = kept["site"][is_replaced]
    others = kept[~kept["site"].isin(replaced)]
    return pd.concat([others.set_axis(others.index + 2), sites])
