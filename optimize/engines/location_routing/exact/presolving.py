"""Presolve: drop candidates that no plan can open, and spot plain reasons for there being none.

Everything here holds however retailers get their goods, by van routes too.
"""

import numpy as np

from ....model.arrays import Bools, Floats, Ints, blocks
from ..problem import Problem
from .legs import shortest_paths, tour_limits
from .tuning import TOLERANCES


def presolve(problem: Problem) -> Problem | None:
    """Drop candidates that no plan can open. Return None where it is plain that no plan exists."""
    candidates = problem.candidates[_can_be_supplied(problem) & _can_serve_own_retailer(problem)]
    new = len(np.setdiff1d(candidates, problem.current_dcs))
    may_move = new if problem.max_moved is None else min(new, problem.max_moved)
    most = min(problem.max_dcs, len(candidates) - new + may_move)
    if (
        most < max(problem.min_dcs, len(problem.must_open))
        or not np.isin(problem.must_open, candidates).all()
        or len(np.setdiff1d(problem.must_open, problem.current_dcs)) > may_move
    ):
        return None
    reduced = problem.unchecked(candidates=candidates, max_dcs=most)
    return reduced if _facilities_have_room(reduced) and _reaches_everyone(reduced) else None


def greatest_loads(problem: Problem) -> Floats:
    """The most that each of `problem.servers` can hand to retailers, with the slack allowed."""
    room = problem.capacity[problem.servers]
    dcs = room[: len(problem.candidates)]
    np.minimum(dcs, problem.tour_capacity, out=dcs)
    return room + problem.load_slack


def _can_be_supplied(problem: Problem) -> Bools:
    """Whether a truck can reach each candidate and return, as far as each limit alone tells."""
    sites = problem.candidates
    if problem.supply == "direct":
        return np.asarray(problem.direct_supply(sites).allowed.any(axis=0))
    if problem.supply == "none":
        return np.ones(len(sites), np.bool_)
    supplied = np.zeros(len(sites), np.bool_)
    homes = problem.facilities[problem.vehicles[problem.facilities] > 0]
    for detours in (False, True):  # A detour may beat the direct leg, but is dear to look for.
        for home in homes:
            if not supplied.all():
                supplied |= _within_limits(problem, home, detours=detours)
    return supplied


def _within_limits(problem: Problem, home: int, *, detours: bool) -> Bools:
    """Whether the way from `home` to each candidate and back keeps every limit on a tour."""
    sites = problem.candidates
    within = np.ones(len(sites), np.bool_)
    for measure, limit in tour_limits(problem).items():

        def outward(start: int, measure: str = measure) -> Floats:
            return np.asarray(getattr(problem.truck_legs(np.array([start]), sites), measure))

        def inward(end: int, measure: str = measure) -> Floats:
            return np.asarray(getattr(problem.truck_legs(sites, np.array([end])), measure))

        out, back = outward(home), inward(home)
        if detours:
            out = shortest_paths(out, lambda site: outward(sites[site]))
            back = shortest_paths(back, lambda site: inward(sites[site]))
        within &= out + back <= limit
    return within


def _can_serve_own_retailer(problem: Problem) -> Bools:
    sites = problem.candidates
    fits = problem.demand[sites] <= greatest_loads(problem)[: len(sites)]
    return ~np.isin(sites, problem.retailers) | (fits & problem.model.service(sites, sites).allowed)


def _facilities_have_room(problem: Problem) -> bool:
    """Whether the facilities can hold the total demand, where all of it passes through them."""
    room = (problem.capacity[problem.facilities] + problem.load_slack).sum()
    demand = problem.demand[problem.retailers].sum()
    return problem.supply == "none" or bool(demand <= room * (1 + TOLERANCES.long_sum_rounding))


def _reaches_everyone(problem: Problem) -> bool:
    """Whether each retailer has a server with room for it, and DCs can hold all who need one."""
    dc_room, facility_room = np.split(greatest_loads(problem), [len(problem.candidates)])
    left = _unserved(problem, problem.retailers, problem.facilities, facility_room)
    room = np.sort(dc_room)[::-1][: problem.max_dcs].sum()
    if problem.supply == "tours":
        trucks = problem.vehicles[problem.facilities].sum(dtype=np.float64)
        room = min(room, trucks * (problem.truck_capacity + problem.load_slack) if trucks else 0)
    if problem.demand[left].sum() > room * (1 + TOLERANCES.long_sum_rounding):
        return False
    if problem.max_dcs:
        left = _unserved(problem, left, problem.candidates, dc_room)
    return not len(left)


def _unserved(problem: Problem, retailers: Ints, servers: Ints, room: Floats) -> Ints:
    """Return those of `retailers` that none of `servers` may serve, or has the room for."""
    for block in blocks(len(servers), len(retailers)):
        allowed = problem.model.service(servers[block, None], retailers).allowed
        fits = problem.demand[retailers] <= room[block, None]
        retailers = retailers[~(allowed & fits).any(axis=0)]
    return retailers
