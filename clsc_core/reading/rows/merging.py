"""Join the parts of a table that came in several files."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from clsc_core.reading.rows.parts import Part
from clsc_core.tables.cells import clean_text, name_key, out_of_range
from clsc_core.tables.format import LANES, TABLES
from clsc_core.tables.problems import Findings, Problem
from clsc_core.tables.roles import family_of
from clsc_core.wording import count

_ENDS = ["origin", "destination"]
_COVERAGE = ["mode", "product", "period"]
# The format has no word for "no lane", but a lane that is longer than its limit does not exist.
_CLOSED = {"distance": 1.0, "max_distance": 0.0}


def joined(table: str, frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Rows of different files about one thing become one row, unless they disagree."""
    if len(frames) == 1:
        return frames[0]
    declared = TABLES[table].by_name
    is_text = {name for frame in frames for name in frame if frame[name].dtype != float}
    frames = [frame.assign(**{name: clean_text(frame[name]) for name in is_text & set(frame)}) for frame in frames]
    whole = pd.concat(frames)
    keys = [key for key in TABLES[table].keys if key in whole]
    numeric = [name for name in whole if name in declared and declared[name].is_numeric]
    # A wrong cell keeps its own row, so that its error names the right file.
    has_wrong_cell = any(
        name in is_text or out_of_range(declared[name], whole[name].to_numpy()).any() for name in numeric
    )
    if table == "demand" or not keys or has_wrong_cell:
        return whole
    shared = whole.duplicated(keys, keep=False).to_numpy()
    rows = whole[shared]
    file = pd.Series(np.repeat(np.arange(len(frames)), [len(frame) for frame in frames])[shared], rows.index)
    group = rows.groupby(keys, dropna=False, sort=False).ngroup()
    values = rows[[name for name in rows if name in declared and name not in keys]]
    agree = values.groupby(group).transform("nunique").le(1).all(axis=1)
    agree &= file.groupby(group).transform("nunique") == file.groupby(group).transform("size")
    merged = rows[agree].groupby(group[agree]).transform("first")
    is_later = group[agree].duplicated()
    return pd.concat([whole.drop(merged.index), merged[~is_later]]).sort_index()


def joined_lanes(parts: Sequence[Part], tables: Mapping[str, pd.DataFrame | None], findings: Findings) -> pd.DataFrame:
    """A list of distances makes no lanes where others do, and a blank in a matrix is no lane."""
    is_one_list = len(parts) == 1 and not parts[0].spread
    lacks_an_end = any(end not in part.frame for part in parts for end in _ENDS)
    if is_one_list or lacks_an_end:
        return joined("lanes", [part.frame for part in parts])
    blank = [part.frame[part.spread[1]].isna() if part.spread else pd.Series(False, part.frame.index) for part in parts]
    makers = [part.frame[~empty] for part, empty in zip(parts, blank, strict=True) if not part.only_annotates]
    lanes = LaneCoverage(makers, tables.get("sites"), tables.get("groups"))
    frames = []
    for part, empty in zip(parts, blank, strict=True):
        filled = part.frame[~empty]
        if part.only_annotates and len(covered := lanes.covering(filled)):
            if unused := len(filled) - covered.index.nunique():
                part.grid.guess(f"Left out, since no lane joins the two sites: {count(unused, 'distance')}.")
            filled = covered
        frames.append(filled)
        if empty.any():
            gaps = part.frame[empty].dropna(subset=_ENDS)
            closed = lanes.covering(gaps[_ENDS], by_rule_only=True).assign(**_CLOSED)
            if len(closed):
                frames.append(closed)
            _notice_blanks(part, gaps[~gaps.index.isin(lanes.named(gaps))], len(closed) > 0, findings)
    return joined("lanes", _with_distinct_ids(frames))


def _notice_blanks(part: Part, gaps: pd.DataFrame, overrules: bool, findings: Findings) -> None:
    if len(gaps):
        how = " A rule would cover such pairs, so they get a row with a max_distance of 0." if overrules else ""
        origin, destination = gaps[_ENDS].iloc[0]
        message = f"A blank cell means no lane: {count(len(gaps), 'pair')}, such as {origin} to {destination}.{how}"
        findings.notices.append(Problem(message, "lanes", gaps.index[0], "destination"))


def _with_distinct_ids(frames: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """One distance may serve several modes. The copies get ids that lead to no file."""
    spare = 4 * 10**12
    result = []
    for frame in frames:
        repeated = frame.index.duplicated()
        result.append(frame.set_axis(np.where(repeated, spare + np.arange(len(frame)), frame.index)))
        spare += len(frame)
    return result


class LaneCoverage:
    """Which pairs of sites the rows of lanes cover."""

    def __init__(self, frames: list[pd.DataFrame], sites: pd.DataFrame | None, groups: pd.DataFrame | None) -> None:
        declared = pd.DataFrame(sites).reindex(columns=["site", "role"]).dropna().astype("str")
        self._role = {name_key(site): _role_key(role) for site, role in declared.to_numpy()}
        # For each site, the keys of all that stands for it among others.
        self._sets = {site: [role] for site, role in self._role.items()}
        for table, columns in ((groups, ["member", "group"]), (sites, ["site", "country"])):
            for member, group in pd.DataFrame(table).reindex(columns=columns).dropna().astype("str").to_numpy():
                if (site := name_key(member)) in self._role:
                    self._sets[site] += [_role_key(group), f"{self._role[site]} in {name_key(group)}"]
        rows = pd.concat([pd.DataFrame(), *frames]).reindex(columns=LANES.keys).astype("str").dropna(subset=_ENDS)
        self._rows = rows.assign(**{end: self._keys(rows[end]) for end in _ENDS}).drop_duplicates()

    def _keys(self, names: pd.Series) -> pd.Series:
        keys = {}
        for name in names.dropna().unique():
            key = name_key(name)
            role, _, group = name.casefold().partition(" in ")
            within = f"{_role_key(role)} in {name_key(group)}"
            if key not in self._role:
                key = within if group and any(within in each for each in self._sets.values()) else _role_key(name)
            keys[name] = key
        return names.map(keys).astype("str")

    def _matching(self, pairs: pd.DataFrame, as_role: tuple[bool, ...]) -> pd.DataFrame:
        ends = pd.DataFrame({end: self._keys(pairs[end]) for end in _ENDS}).rename_axis("id").reset_index()
        for end in (end for end, by_role in zip(_ENDS, as_role, strict=True) if by_role):
            named = set(self._rows[end].unique())
            links = [(site, key) for site, keys in self._sets.items() for key in keys if key in named]
            ends = ends.merge(pd.DataFrame(links, columns=[end, "set"], dtype="str"), on=end)
            ends[end] = ends.pop("set")
        return ends.merge(self._rows, on=_ENDS)[["id", *_COVERAGE]]

    def links(self) -> list[tuple[str, str]]:
        """Of the keys of sites. A row for roles or groups leads through nodes of its own, so that few links serve."""
        named = {end: set(self._rows[end].unique()) for end in _ENDS}
        links = [(f"from {start}", f"to {end}") for start, end in self._rows[_ENDS].drop_duplicates().to_numpy()]
        for site, sets in self._sets.items():
            links += [(site, f"from {key}") for key in (site, *sets) if key in named["origin"]]
            links += [(f"to {key}", site) for key in (site, *sets) if key in named["destination"]]
        return links

    def named(self, pairs: pd.DataFrame) -> pd.Series:
        return self._matching(pairs, (False, False))["id"]

    def covering(self, pairs: pd.DataFrame, by_rule_only: bool = False) -> pd.DataFrame:
        """Each pair once for each mode, product and period under which it is a lane."""
        if by_rule_only:
            pairs = pairs[~pairs.index.isin(self.named(pairs))]
        ways = [(False, False), (False, True), (True, False), (True, True)]
        found = pd.concat([self._matching(pairs, way) for way in ways]).drop_duplicates().set_index("id")
        rows = pairs.loc[found.index]
        return rows.assign(**{name: found[name].array for name in _COVERAGE if found[name].notna().any()})


def _role_key(role: str) -> str:
    return f"role {family_of(role) or name_key(role)}"
