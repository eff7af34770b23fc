"""Reasons for there being no plan that take no search to see."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import SLACK, Floats, Ints
from ..problem import Problem
from .legs import shortest_km


def narrow(problem: Problem) -> Problem | None:
    """Drop candidates that no plan can open. Return None where it is plain that no plan exists."""
    candidates = problem.candidates[_supplied(problem) & _holds_own_demand(problem)]
    new = len(np.setdiff1d(candidates, problem.current_dcs))
    may_move = new if problem.max_moved is None else min(new, problem.max_moved)
    most = min(problem.max_dcs, len(candidates) - new + may_move)
    if (
        most < max(problem.min_dcs, len(problem.must_open))
        or not np.isin(problem.must_open, candidates).all()
        or len(np.setdiff1d(problem.must_open, problem.current_dcs)) > may_move
    ):
        return None
    narrowed = problem.but(candidates=candidates, max_dcs=most)
    return narrowed if _has_room(narrowed) and _reaches_everyone(narrowed) else None


def _supplied(problem: Problem) -> NDArray[np.bool_]:
    """Whether a facility with a vehicle can reach each candidate and return within the limit."""
    homes = problem.facilities[problem.vehicles[problem.facilities] > 0]
    longest = min(problem.max_tour_km + SLACK, np.finfo(np.float64).max)
    trips = problem.but(retailers=problem.candidates).round_trips(homes)
    supplied = np.asarray((trips <= longest).any(axis=0))
    if supplied.all() or not len(homes):
        return supplied
    for home in homes:
        out, back = (
            shortest_km(km, home[None], problem.candidates) for km in (problem.km, problem.km.T)
        )
        supplied |= out + back <= longest
    return supplied


def _holds_own_demand(problem: Problem) -> NDArray[np.bool_]:
    sites = problem.candidates
    room = np.minimum(problem.capacity[sites], problem.truck_capacity)
    return ~np.isin(sites, problem.retailers) | (problem.demand[sites] <= room + SLACK)


def _has_room(problem: Problem) -> bool:
    """Whether the facilities can hold the total demand. They serve any amount of it themselves."""
    room = (problem.capacity[problem.facilities] + SLACK).sum()
    return bool(problem.demand[problem.retailers].sum() <= room * (1 + 1e-12))


def _reaches_everyone(problem: Problem) -> bool:
    """Whether each retailer has a server with room for it, and DCs can hold all who need one."""
    left = _unserved(problem, problem.facilities, problem.capacity[problem.facilities])
    room = np.minimum(problem.capacity[problem.candidates], problem.truck_capacity)
    trucks = problem.vehicles[problem.facilities].sum(dtype=np.float64)
    in_dcs = (np.sort(room)[::-1][: problem.max_dcs] + SLACK).sum()
    in_trucks = trucks * (problem.truck_capacity + SLACK) if trucks else 0
    if problem.demand[left].sum() > min(in_dcs, in_trucks) * (1 + 1e-12):
        return False
    for start in range(0, len(room) if problem.max_dcs else 0, 256):
        block = slice(start, start + 256)
        left = _unserved(problem.but(retailers=left), problem.candidates[block], room[block])
    return not len(left)


def _unserved(problem: Problem, servers: Ints, room: Floats) -> Ints:
    fits = problem.demand[problem.retailers] <= room[:, None] + SLACK
    return problem.retailers[~(fits & np.isfinite(problem.service_cost(servers))).any(axis=0)]
