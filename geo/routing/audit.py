"""Warn, by name, of the sites whose distances deserve a second look."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.messages import counted, listed, log
from ...config.scenario import KM_PER_MILE
from ..network import earth
from ..network.arrays import Bools, Floats, Ints
from ..sites.faults import RowsError, describe, place_of
from .selection import MeasuredPairs
from .settings import SETTINGS
from .snapping import PassedOver, Snapping

_MOST_NAMED, _MOST_REFUSED = 10, 50
#: Beyond this, a distance to the nearest road is given to one decimal and not to three.
_ROUGH_KM = 10
_WHY = {
    PassedOver.TUNNEL: "is a tunnel",
    PassedOver.MOTORWAY_OR_BRIDGE: "is a motorway or a bridge",
    PassedOver.CUT_OFF: "lacks a way to or from the other sites",
}


class TooFarError(RowsError):
    """Some sites have no road within the limit. The destinations follow the sites in `sites`."""


class Measured(NamedTuple):
    """A table of km, with the numbers of the sites in its rows and columns."""

    rows: Ints
    columns: Ints
    #: Gives the cells at some rows and columns, which it broadcasts.
    km: Callable[[Ints, Ints], Floats]
    #: Marks the cells with no route. It may be empty if there are none.
    no_route: Bools

    @classmethod
    def of(cls, rows: Ints, columns: Ints, km: Floats) -> "Measured":
        return cls(rows, columns, lambda row, column: km[row, column], np.isnan(km))

    def transposed(self) -> "Measured":
        km = self.km
        return Measured(
            self.columns, self.rows, lambda row, column: km(column, row), self.no_route.T
        )


class Audit:
    """Words the errors and warnings about some sites, with distances in `km` or `miles`."""

    def __init__(self, sites: pd.DataFrame, units: str, *, closed_areas: bool = False) -> None:
        self._sites, self._units, self._closed_areas = sites, units, closed_areas
        self._km_per_unit = KM_PER_MILE if units == "miles" else 1.0

    @cached_property
    def names(self) -> list[str]:
        """What to call each site."""
        both = zip(self._sites["id"].tolist(), self._sites["name"].tolist(), strict=True)
        return [f"{name} ({site})" if name and name != site else site for site, name in both]

    def require_roads(self, snapping: Snapping, max_snap_km: float) -> None:
        """Refuse sites that are farther than the limit from every road."""
        rows = np.flatnonzero(snapping.nearest_m > 1000 * max_snap_km).tolist()
        if not rows:
            return
        faults = {row: [self._too_far(snapping, row, max_snap_km)] for row in rows}
        if snapping.fits_swapped[rows].all():
            remedy = (
                "Swap the two values, or name the columns with --column lat=... --column lon=.."
            )
        elif len(rows) == len(self._sites):
            remedy = "No site is on this map. Use a map that covers them, or raise --max-snap"
        else:
            remedy = "Check each position, use a map that covers it, or raise --max-snap"
        lines = [
            f"{describe(self._sites, row)}, id {self._sites['id'].iloc[row]}: {faults[row][0]}."
            for row in rows[:_MOST_REFUSED]
        ]
        more = [f"and {len(rows) - len(lines):,} more"] if len(rows) > len(lines) else []
        heading = f"{counted(len(rows), 'site')} cannot be joined to the roads:"
        file, row = place_of(self._sites, rows[0])
        message = "\n".join([heading, *lines, *more, f"{remedy}."])
        error = TooFarError(message, file=file, row=row, key="max_snap")
        error.sites, error.faults, error.remedy = self._sites, faults, remedy
        raise error

    def snaps(self, snapping: Snapping) -> list[str]:
        """Warn of sites that did not take their nearest road, or lie far from it.

        Returns a note for each site, which is empty unless a nearer road was passed over.
        """
        sites = np.arange(len(self._sites))
        metres, why = snapping.distance_m[sites], snapping.passed_over
        usual_m = np.where(why == PassedOver.CUT_OFF, SETTINGS.moved_m, SETTINGS.passed_over_m)
        is_moved = (why != PassedOver.NOTHING) & (metres > snapping.nearest_m + usual_m)
        is_bridged = metres > snapping.distance_m[snapping.own_point] + SETTINGS.long_leg_m
        notes = [""] * len(sites)
        for site in sites[is_moved].tolist():
            notes[site] = (
                f"the nearest road, {self._short(snapping.nearest_m[site])} away, {_WHY[why[site]]}"
            )
            notes[site] += "; the straight leg may cross water" if is_bridged[site] else ""

        if moved := _greatest_first(metres, is_moved & ~is_bridged):
            lines = [
                f"{self.names[s]}: joined {self._short(metres[s])} away; {notes[s]}" for s in moved
            ]
            log.warning(
                f"Passed over the nearest road for {counted(len(moved), 'site')}:\n"
                + listed(lines, _MOST_NAMED, "\n")
            )
        if bridged := _greatest_first(metres, is_bridged):
            log.warning(
                f"The roads at {counted(len(bridged), 'site')} are cut off from the others, as on "
                "an island. Trips to the others include a straight leg that follows no road, and "
                f"may cross water: {self._with_legs(bridged, metres)}. Use a map that has the "
                f"road, bridge or ferry{self._forbidding(metres[bridged], snapping)}."
            )
        if far := _greatest_first(metres, (metres > 1000 * SETTINGS.far_snap_km) & ~is_bridged):
            log.warning(
                f"Snapped {counted(len(far), 'site')} to a road more than "
                f"{self._length(SETTINGS.far_snap_km)} away: {self._with_legs(far, metres)}. "
                "The straight leg counts as driven, even across water; --max-snap limits it. "
                "Check their positions, and that the map has their roads."
            )
        return notes

    def distances(self, tables: Sequence[Measured]) -> None:
        """Name the sites that lack routes, and those with long detours to most neighbours."""
        tables = [table for table in tables if len(table.rows) and len(table.columns)]
        gaps = [(table.rows, table.columns, table.no_route) for table in tables]
        self._gaps(*most_affected(gaps, len(self._sites)))
        self._detours(tables)

    def pairs(self, pairs: MeasuredPairs, origins: Ints) -> None:
        """Name the pairs that lack a route or go far round, and the `origins` that have no pair."""
        gaps = np.isnan(pairs.km)
        self._gaps(int(gaps.sum()), most_affected_by_pairs(pairs, gaps))
        if alone := [self.names[site] for site in np.setdiff1d(origins, pairs.start).tolist()]:
            log.warning(
                f"No destination is within reach of {counted(len(alone), 'origin')}, which "
                f"therefore get no row: {listed(alone)}."
            )
        in_space = earth.in_space(self._sites[["lon", "lat"]].to_numpy(float))
        straight = earth.over_ground_m(in_space[pairs.end] - in_space[pairs.start]) / 1000
        is_long = pairs.km > SETTINGS.detour_factor * straight + SETTINGS.detour_km
        if long := _greatest_first(pairs.km - straight, is_long):
            lines = [
                f"{self.names[pairs.start[one]]}: {self._length(pairs.km[one])} to "
                f"{self.names[pairs.end[one]]}, which is {self._length(straight[one])} away"
                for one in long[:_MOST_NAMED]
            ]
            _warn_of_detours(counted(len(long), "pair"), lines)

    def _forbidding(self, legs_m: Floats, snapping: Snapping) -> str:
        """Advise the `max_snap` that forbids most of these legs, and still refuses no site."""
        unit_m = 1000 * self._km_per_unit
        limits = (np.ceil(100 * legs_m / unit_m) - 1) / 100
        limits = limits[limits * unit_m >= snapping.nearest_m.max()]
        if not len(limits):
            return ". A --max-snap that forbids these legs would refuse other sites"
        which = "such legs" if len(limits) == len(legs_m) else f"the {len(limits):,} longest"
        return (
            f", or forbid {which} with --max-snap {limits.min():g}, which leaves those trips "
            "without a route"
        )

    def _too_far(self, snapping: Snapping, site: int, max_snap_km: float) -> str:
        km, limit = snapping.nearest_m[site] / 1000, max_snap_km / self._km_per_unit
        away = self._length(km, 1 if km > _ROUGH_KM else 3)
        hint = ". Its latitude and longitude seem swapped" if snapping.fits_swapped[site] else ""
        return f"the nearest road is {away} away; the limit is {limit:g} {self._units}{hint}"

    def _gaps(self, pairs: int, worst: list[int]) -> None:
        if pairs:
            log.warning(
                f"There is no route for {counted(pairs, 'pair')} of sites; their cells are empty. "
                f"Cut off from others: {listed([self.names[site] for site in worst])}. The map "
                "may lack a road or a ferry, or the vehicle may not use it."
                + " Or the only way crosses a closed area."
                * self._closed_areas
            )

    def _detours(self, tables: Sequence[Measured]) -> None:
        in_space = earth.in_space(self._sites[["lon", "lat"]].to_numpy(float))
        found: dict[int, tuple[float, str]] = {}
        for table in tables:
            for (sites, others, km, _), word in ((table, "to"), (table.transposed(), "from")):
                suspects = _detours(in_space[sites], in_space[others], km)
                for site, other, road, straight in zip(*suspects, strict=True):
                    text = (
                        f"{self.names[sites[site]]}: {self._length(road)} {word} "
                        f"{self.names[others[other]]}, which is {self._length(straight)} away"
                    )
                    found.setdefault(sites[site], (road - straight, text))
        if found:
            lines = [line for _, line in sorted(found.values(), reverse=True)]
            _warn_of_detours(counted(len(lines), "site"), lines)

    def _with_legs(self, sites: list[int], metres: Floats) -> str:
        legs = [f"{self.names[site]} {self._length(metres[site] / 1000)}" for site in sites]
        return listed(legs, _MOST_NAMED, "; ")

    def _short(self, metres: float) -> str:
        return f"{metres / 0.3048:,.0f} ft" if self._units == "miles" else f"{metres:,.0f} m"

    def _length(self, km: float, decimals: int = 1) -> str:
        return f"{km / self._km_per_unit:,.{decimals}f} {self._units}"


def most_affected(tables: Sequence[tuple[Ints, Ints, Bools]], sites: int) -> tuple[int, list[int]]:
    """Count the marked cells of tables, and find the sites that have most of theirs marked.

    Each table comes after the sites of its rows and of its columns. Every site lacks a road to an
    island, but only the island's own sites lack one to most others.
    """
    share, pairs = np.zeros(sites), 0
    for rows, columns, marked in tables:
        if count := int(np.count_nonzero(marked)):
            pairs += count
            np.maximum.at(share, rows, marked.mean(axis=1))
            np.maximum.at(share, columns, marked.mean(axis=0))
    return pairs, _greatest_first(share, share >= min(0.5, share.max())) if pairs else []


def most_affected_by_pairs(pairs: MeasuredPairs, marked: Bools) -> list[int]:
    """Find the sites that have most of their pairs marked, those with the most marked first."""
    if not marked.any():
        return []
    ends = np.concatenate([pairs.start, pairs.end])
    count = np.bincount(ends, np.tile(marked, 2))
    share = count / np.maximum(np.bincount(ends), 1)
    return _greatest_first(count, share >= min(0.5, share.max()))


def _warn_of_detours(how_many: str, lines: list[str]) -> None:
    log.warning(
        f"Road distances are implausibly long beside the straight line for {how_many}. "
        "Look for water, a missing road or a wrong position:\n" + listed(lines, _MOST_NAMED, "\n")
    )


def _greatest_first(values: Floats | Ints, chosen: Bools) -> list[int]:
    sites = np.flatnonzero(chosen)
    return list(sites[np.argsort(-values[sites], kind="stable")].tolist())


def _detours(
    here: Floats, there: Floats, km: Callable[[Ints, Ints], Floats]
) -> tuple[Ints, Ints, Floats, Floats]:
    """Return the suspect rows, and each one's worst neighbour, road km and straight km."""
    from scipy.spatial import KDTree

    ranks = list(range(1, min(SETTINGS.neighbours + 1, len(there)) + 1))
    near = np.asarray(KDTree(there).query(here, k=ranks)[1])
    straight = earth.over_ground_m(there[near] - here[:, None]) / 1000
    road = km(np.arange(len(here))[:, None], near)
    excess = np.nan_to_num(road - SETTINGS.detour_factor * straight - SETTINGS.detour_km, nan=-1)
    site = np.flatnonzero(2 * (excess > 0).sum(axis=1) > (road > 0).sum(axis=1))
    worst = excess[site].argmax(axis=1)
    return site, near[site, worst], road[site, worst], straight[site, worst]
