"""The legs that tours may drive. Stops are numbered candidates first, then facilities."""

from typing import NamedTuple

import numpy as np

from ..arrays import SLACK, Floats, Ints
from ..problem import Problem

#: Beyond this many legs, all facilities share one layer.
_MOST_LAYERED_LEGS = 500_000


class Legs(NamedTuple):
    """Each leg belongs to a layer, and each layer to the facilities whose tours may use it.

    Where distances are symmetric a leg has no direction, and a tour with one stop is a single leg
    that is driven two `times`. `km` counts both.
    """

    tail: Ints
    head: Ints
    layer: Ints
    times: Ints
    km: Floats
    directed: bool
    facility_layer: Ints


def free_supplier(problem: Problem) -> int | None:
    """Return a facility that can supply any DCs in any order for nothing, so tours don't matter."""
    total = problem.demand[problem.retailers].sum()
    if problem.tour_rate or problem.max_tour_km < np.inf or problem.truck_capacity < total:
        return None
    for site in problem.facilities.tolist():
        if problem.vehicles[site] and problem.capacity[site] >= total:
            stops = np.append(problem.candidates, site)
            if np.isfinite(problem.km)[np.ix_(stops, stops)].all():
                return int(site)
    return None


def no_legs(problem: Problem) -> Legs:
    none = np.zeros(0, np.int64)
    return Legs(none, none, none, none, np.zeros(0), False, np.zeros_like(problem.facilities))


def list_legs(problem: Problem) -> Legs:
    """List every leg that lies on some tour within the greatest length."""
    count, facilities = len(problem.candidates), len(problem.facilities)
    stops = np.concatenate([problem.candidates, problem.facilities])
    km = problem.km[np.ix_(stops, stops)]
    np.fill_diagonal(km, np.inf)
    km[count:, count:] = np.inf
    idle = count + np.flatnonzero(problem.vehicles[problem.facilities] == 0)
    km[idle] = km[:, idle] = np.inf
    directed = not np.array_equal(km, km.T)
    layered = facilities * count**2 / (1 if directed else 2) <= _MOST_LAYERED_LEGS
    facility_layer = np.arange(facilities) * layered
    longest = min(problem.max_tour_km + SLACK, np.finfo(np.float64).max)

    parts = []
    for layer in range(facility_layer.max() + 1):
        homes = count + np.flatnonzero(facility_layer == layer)
        at_home = np.where(facility_layer == layer, 0, np.inf)
        out, back = (
            np.append(shortest_km(matrix, homes, np.arange(count)), at_home)
            for matrix in (km, km.T)
        )
        usable = out[:, None] + km + back <= longest
        tail, head = np.nonzero(usable if directed else np.triu(usable))
        times = np.ones_like(tail)
        if not directed:
            lone = (head >= count) & (2 * km[tail, head] <= longest)
            tail, head = np.append(tail, tail[lone]), np.append(head, head[lone])
            times = np.append(times, 2 * times[lone])
        parts.append((tail, head, np.full_like(tail, layer), times))
    tail, head, layers, times = map(np.concatenate, zip(*parts, strict=True))
    return Legs(tail, head, layers, times, times * km[tail, head], directed, facility_layer)


def shortest_km(km: Floats, homes: Ints, sites: Ints) -> Floats:
    """Dijkstra from `homes` to `sites`, by way of `sites`: a detour may beat the direct leg."""
    reached: Floats = km[np.ix_(homes, sites)].min(axis=0)
    done = np.zeros(len(sites))
    for _ in sites:
        nearest = (reached + done).argmin()
        done[nearest] = np.inf
        np.minimum(reached, reached[nearest] + km[sites[nearest], sites], out=reached)
    return reached
