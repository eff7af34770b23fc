"""Warn, by name, of the sites whose distances deserve a second look."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ...config.messages import counted, listed, log
from ..network import earth
from ..network.arrays import Floats, Ints

FAR_SNAP_KM = 0.5
#: A route is implausible if it is longer than this many straight lines, plus `DETOUR_KM`.
DETOUR_FACTOR = 4
DETOUR_KM = 2

_NEIGHBOURS = 8


def audit_snaps(sites: pd.DataFrame, snaps: pd.DataFrame) -> None:
    """Name the sites that did not take their nearest road, and those far from any."""
    km, notes = snaps["snap_km"].to_numpy(), snaps["note"].tolist()
    order = np.argsort(-km, kind="stable").tolist()
    names = _names(sites)
    if moved := [
        f"{names[site]}: joined {1000 * km[site]:,.0f} m away; {notes[site]}"
        for site in order
        if notes[site]
    ]:
        log.warning(
            f"Passed over the nearest road for {counted(len(moved), 'site')}:\n"
            + listed(moved, 10, "\n")
        )
    if far := [f"{names[site]} {km[site]:,.1f} km" for site in order if km[site] > FAR_SNAP_KM]:
        log.warning(
            f"Snapped {counted(len(far), 'site')} to a road more than {FAR_SNAP_KM} km away: "
            f"{listed(far, 10, '; ')}. Check their positions, and that the map has their roads."
        )


def audit_distances(origins: pd.DataFrame, destinations: pd.DataFrame, km: Floats) -> None:
    """Name the sites that lack routes, and those with long detours to most of their neighbours."""
    if km.size:
        _audit_gaps(origins, destinations, km)
        _audit_detours(origins, destinations, km)


def _names(sites: pd.DataFrame) -> list[str]:
    return [
        f"{name} ({site})" if name and name != site else site
        for site, name in zip(sites["id"].tolist(), sites["name"].tolist(), strict=True)
    ]


def _audit_gaps(origins: pd.DataFrame, destinations: pd.DataFrame, km: Floats) -> None:
    gaps = np.isnan(km)
    if not (pairs := int(np.count_nonzero(gaps))):
        return
    shares: dict[str, float] = {}
    for sites, share in ((origins, gaps.mean(axis=1)), (destinations, gaps.mean(axis=0))):
        for name, value in zip(_names(sites), share.tolist(), strict=True):
            shares[name] = max(shares.get(name, 0), value)
    # Every site lacks a route to an island. Name the island's own sites, which lack most.
    least = min(0.5, max(shares.values()))
    worst = sorted((name for name in shares if shares[name] >= least), key=lambda n: -shares[n])
    log.warning(
        f"There is no route for {counted(pairs, 'pair')} of sites; their cells are empty. "
        f"Cut off from others: {listed(worst)}. The map may lack a road or a ferry, or the "
        "vehicle may not use it."
    )


def _audit_detours(origins: pd.DataFrame, destinations: pd.DataFrame, km: Floats) -> None:
    found: dict[str, tuple[float, str]] = {}
    sides = (origins, destinations, km, "to"), (destinations, origins, km.T, "from")
    for sites, others, table, word in sides:
        names, other_names = _names(sites), _names(others)
        for site, other, road, straight in zip(*_detours(sites, others, table), strict=True):
            text = f"{road:,.1f} km {word} {other_names[other]}, which is {straight:,.1f} km away"
            found.setdefault(names[site], (road - straight, f"{names[site]}: {text}"))
    if found:
        lines = [line for _, line in sorted(found.values(), reverse=True)]
        log.warning(
            f"Road distances are implausibly long beside the straight line for "
            f"{counted(len(lines), 'site')}. Look for water, a missing road or a wrong position:\n"
            + listed(lines, 10, "\n")
        )


def _detours(
    sites: pd.DataFrame, others: pd.DataFrame, km: Floats
) -> tuple[Ints, Ints, Floats, Floats]:
    """Return the suspect sites, and each one's worst neighbour, road km and straight km."""
    here, there = (earth.in_space(one[["lon", "lat"]].to_numpy(float)) for one in (sites, others))
    ranks = list(range(1, min(_NEIGHBOURS + 1, len(there)) + 1))
    near = np.asarray(KDTree(there).query(here, k=ranks)[1])
    straight = earth.over_ground_m(there[near] - here[:, None]) / 1000
    road = np.take_along_axis(km, near, axis=1)
    excess = np.nan_to_num(road - DETOUR_FACTOR * straight - DETOUR_KM, nan=-1)
    site = np.flatnonzero(2 * (excess > 0).sum(axis=1) > (road > 0).sum(axis=1))
    worst = excess[site].argmax(axis=1)
    return site, near[site, worst], road[site, worst], straight[site, worst]
