"""Read plans off a point of the flow relaxation."""

import numpy as np

from depotwise.optimize.model.design import Visits

from ...plan import Plan
from ...totals import build_plan
from ..rounding import plan_of_sites, round_sites
from .network import Point, StopNetwork


def rounded_plan(network: StopNetwork, point: Point) -> Plan | None:
    """Open the sites that are most open, for a search to repair and improve."""
    share = np.zeros(network.stops)
    share[point.stops] = point.opened
    return plan_of_sites(network.problem, round_sites(network.problem, share[: network.candidates]))


def nearest_plan(network: StopNetwork, point: Point) -> Plan | None:
    """Round every value, and return the plan if that gives tours. It may still break a rule."""
    problem, stops = network.problem, point.stops[point.opened > 0.5]
    dcs = problem.servers[stops[stops < network.candidates]]
    if not problem.min_dcs <= len(dcs) <= problem.max_dcs:
        return None
    if not network.has_tours:
        return plan_of_sites(problem, dcs)
    tours = _tours(network, point)
    if tours is None or sum(len(sites) for _, sites in tours) != len(dcs):
        return None
    servers = problem.model.cheapest_servers(
        np.array([dc for _, sites in tours for dc in sites], int)
    )
    with np.errstate(invalid="ignore"):  # A missing route may meet a rate of 0.
        return build_plan(problem, tours, servers)


def _tours(network: StopNetwork, point: Point) -> list[Visits] | None:
    """Follow the edges from each facility back to it, and drive each tour the cheaper way round."""
    problem, count = network.problem, network.candidates
    edges = np.repeat(point.edges, np.rint(2 * point.driven).astype(np.int64))
    tail, head = network.tail[edges], network.head[edges]
    degree = np.bincount(np.append(tail, head), minlength=network.stops)
    if not np.isin(degree[:count], (0, 2)).all():
        return None
    neighbours: list[list[int]] = [[] for _ in range(network.stops)]
    for one, other in zip(tail.tolist(), head.tolist(), strict=True):
        neighbours[one].append(other)
        neighbours[other].append(one)
    tours: list[Visits] = []
    for home in range(count, network.stops):
        while neighbours[home]:
            walk = [home]
            while len(walk) == 1 or walk[-1] < count:
                following = neighbours[walk[-1]].pop()
                neighbours[following].remove(walk[-1])
                walk.append(following)
            if walk[-1] != home:
                return None
            sites = problem.servers[walk]
            onward, back = (
                problem.truck_legs(way[:-1], way[1:]).cost.sum() for way in (sites, sites[::-1])
            )
            tours.append((sites[0], sites[1:-1] if onward <= back else sites[-2:0:-1]))
    return tours
