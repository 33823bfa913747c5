"""The sites that a change's filter stands for, and the groups that a form can offer as one."""

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.resolved import Resolved
from clsc_core.tables.cells import name_key
from clsc_core.tables.roles import role_and_group


def find_place(net: Resolved, typed: str) -> tuple[str, Flags] | None:
    """A site, role, group or `ROLE in GROUP`, however it is typed: its spelling and its sites. None if unknown."""
    roles = {role: net.sites.role == place for place, role in enumerate(net.role_names)}
    groups = dict(zip(net.groups.site_names, net.groups.sites, strict=True))
    several = roles | groups
    if typed in several:
        return typed, several[typed]
    spelled = {name_key(name): name for name in (*several, *net.site_names)}
    if name := spelled.get(name_key(typed)):
        return name, several[name] if name in several else np.array([each == name for each in net.site_names])
    parts = role_and_group(typed, set(map(name_key, groups)))
    if parts and (role := spelled.get(name_key(parts[0]))) in roles:
        group = spelled[name_key(parts[1])]
        return f"{role} in {group}", roles[role] & several[group]
    return None


def sites_meant(net: Resolved, place: str | None) -> Flags:
    """All for no place, and none for an unknown one, which the scenario's own check reports."""
    if place is None:
        return np.ones(net.shape[0], bool)
    found = find_place(net, place)
    return found[1] if found else np.zeros(net.shape[0], bool)


def groups_among(net: Resolved, sites: Flags) -> list[str]:
    """The groups that hold any of these sites, each followed by `ROLE in GROUP` if those have several roles."""
    names, keys = [], set(map(name_key, net.groups.site_names))
    for group, members in zip(net.groups.site_names, net.groups.sites, strict=True):
        parts = role_and_group(group, keys)
        if parts and parts[0] in net.role_names:
            continue
        roles = np.unique(net.sites.role[members & sites])
        if len(roles):
            names.append(group)
        if len(roles) > 1:
            names += [f"{net.role_names[role]} in {group}" for role in roles]
    return names
